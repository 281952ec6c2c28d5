// Reads the usual spellings of dates and timestamps from bytes. What is refused here may still be valid.
import type { TimeUnit } from '../../schema/types.js';
import { POWERS_OF_TEN } from './exact-arithmetic.js';

const ZERO = 0x30;
const MINUS = 0x2d;
const POINT = 0x2e;
const COLON = 0x3a;
const MONTH_DAYS = [31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
const UNIT_DIGITS = { millis: 3, micros: 6, nanos: 9 };

/** Up to nine digits, or -1. */
function digitsIn(bytes: Buffer, start: number, end: number): number {
  let value = 0;
  for (let at = start; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit >>> 0 > 9) return -1;
    value = (Math.imul(value, 10) + digit) | 0;
  }
  return value;
}

/** Stores `millions * 10^6 + units` as two 32-bit halves, unless that is near the edge of 64 bits or past it. */
function storeMillions(millions: number, units: number, halves: Int32Array, at: number): boolean {
  const upper = Math.floor(millions / 2 ** 32);
  const lower = (millions - upper * 2 ** 32) * 1e6 + units;
  const carry = Math.floor(lower / 2 ** 32);
  halves[at] = lower - carry * 2 ** 32;
  halves[at + 1] = upper * 1e6 + carry;
  return Math.abs(millions) < 9_223_372_036_854;
}

/** Days since 1970, from the ten bytes of `2026-01-31`. */
export function parseDate(bytes: Buffer, start: number): number | undefined {
  const year = digitsIn(bytes, start, start + 4);
  const month = digitsIn(bytes, start + 5, start + 7);
  const day = digitsIn(bytes, start + 8, start + 10);
  if (bytes[start + 4] !== MINUS || bytes[start + 7] !== MINUS) return undefined;
  if (year < 1 || month < 1 || month > 12 || day < 1 || day > MONTH_DAYS[month - 1]) return undefined;
  if (month === 2 && day === 29 && (year % 4 !== 0 || (year % 100 === 0 && year % 400 !== 0))) return undefined;
  // Years are counted from 1 March, so that a leap day is the last of its year.
  const years = month > 2 ? year : year - 1;
  const leapDays = (years >> 2) - ((years / 100) | 0) + ((years / 400) | 0);
  return years * 365 + leapDays + (((153 * (month > 2 ? month - 3 : month + 9) + 2) / 5) | 0) + day - 719_469;
}

/** `2026-01-31T23:59:59.999`, perhaps with a space for the `T`, and for an instant with `Z` at its end. */
export function parseTimestamp(
  bytes: Buffer,
  start: number,
  stop: number,
  halves: Int32Array,
  at: number,
  unit: TimeUnit,
  utc: boolean,
): boolean {
  const end = utc && bytes[stop - 1] === 0x5a ? stop - 1 : stop;
  const digits = UNIT_DIGITS[unit];
  const given = end - start - 20;
  if (given !== -1 && (given < 1 || given > digits || bytes[start + 19] !== POINT)) return false;
  const isClock = bytes[start + 13] === COLON && bytes[start + 16] === COLON;
  const days =
    isClock && (bytes[start + 10] === 0x54 || bytes[start + 10] === 0x20) ? parseDate(bytes, start) : undefined;
  const hours = digitsIn(bytes, start + 11, start + 13);
  const minutes = digitsIn(bytes, start + 14, start + 16);
  const seconds = digitsIn(bytes, start + 17, start + 19);
  const fraction = given < 0 ? 0 : digitsIn(bytes, start + 20, end) * POWERS_OF_TEN[digits - given];
  if (days === undefined || hours >>> 0 > 23 || minutes >>> 0 > 59 || seconds >>> 0 > 59 || fraction < 0) return false;
  const whole = days * 86_400 + hours * 3600 + minutes * 60 + seconds;
  if (unit === 'millis') return storeMillions(0, whole * 1000 + fraction, halves, at);
  return storeMillions(unit === 'nanos' ? whole * 1000 : whole, fraction, halves, at);
}
