// Dates and times as ISO 8601 text, in the proleptic Gregorian calendar. A Date would lose microseconds, and ends at
// the year 275760. Each parser returns undefined for text that it cannot take exactly.
import { corrupt } from '../base/errors.js';
import type { TimeUnit } from './types.js';

const DIGITS = { millis: 3, micros: 6, nanos: 9 };
const PER_SECOND = { millis: 1e3, micros: 1e6, nanos: 1e9 };
const DAY_SECONDS = 86_400;
const DAY_MILLIS = 86_400_000;
/** The calendar repeats every 400 years, so any date can be moved into the range of Date and back. */
const CYCLE_DAYS = 146_097;
const TWO_DIGITS = Array.from({ length: 60 }, (_, n) => String(n).padStart(2, '0'));

const DATE = /^(\d{4}|[+-]\d{4,9})-(\d\d)-(\d\d)$/;
const TIME = /^(\d\d):([0-5]\d)(?::([0-5]\d)(?:\.(\d+))?)?$/;
const TIMESTAMP = /^([+-]?\d+-\d\d-\d\d)(?:[T ]([\d:.]+)(Z| UTC|([+-])([01]\d|2[0-3])(?::?([0-5]\d))?)?)?$/;

const scratch = new Date(0);

/** `2026-01-31`, from days since 1970. A year outside 0 to 9999 has a sign and at least six digits. */
export function formatDate(days: number): string {
  const cycles = Math.floor(days / CYCLE_DAYS);
  scratch.setTime((days - cycles * CYCLE_DAYS) * DAY_MILLIS);
  const year = scratch.getUTCFullYear() + cycles * 400;
  const sign = year < 0 ? '-' : year > 9999 ? '+' : '';
  const digits = String(Math.abs(year)).padStart(sign ? 6 : 4, '0');
  return `${sign}${digits}-${TWO_DIGITS[scratch.getUTCMonth() + 1]}-${TWO_DIGITS[scratch.getUTCDate()]}`;
}

export function parseDate(text: string): number | undefined {
  const match = DATE.exec(text);
  if (!match) return undefined;
  const [year, month, day] = [Number(match[1]), Number(match[2]) - 1, Number(match[3])];
  const cycles = Math.floor((year - 2000) / 400);
  scratch.setTime(Date.UTC(year - cycles * 400, month, day));
  return scratch.getUTCMonth() === month ? scratch.getTime() / DAY_MILLIS + cycles * CYCLE_DAYS : undefined;
}

/** `23:59:59.999`, from units since midnight, with every digit of the unit. */
export function formatTime(count: number, unit: TimeUnit): string {
  const perSecond = PER_SECOND[unit];
  if (!(count >= 0 && count <= DAY_SECONDS * perSecond)) {
    throw corrupt(`A time of day is ${count} ${unit} after midnight.`);
  }
  const seconds = Math.floor(count / perSecond);
  const fraction = String(count - seconds * perSecond).padStart(DIGITS[unit], '0');
  const minutes = Math.floor(seconds / 60);
  return `${TWO_DIGITS[Math.floor(minutes / 60)]}:${TWO_DIGITS[minutes % 60]}:${TWO_DIGITS[seconds % 60]}.${fraction}`;
}

export function parseTime(text: string, unit: TimeUnit): number | undefined {
  const match = TIME.exec(text);
  if (!match) return undefined;
  const [, hours, minutes, seconds = '0', fraction = ''] = match;
  if (fraction.length > DIGITS[unit] && /[1-9]/.test(fraction.slice(DIGITS[unit]))) return undefined;
  const whole = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
  const count = whole * PER_SECOND[unit] + Number(fraction.slice(0, DIGITS[unit]).padEnd(DIGITS[unit], '0'));
  return count <= DAY_SECONDS * PER_SECOND[unit] ? count : undefined;
}

/** `2026-01-31T23:59:59.999`, from units since 1970, with `Z` after it when it is an instant in UTC. */
export function formatTimestamp(count: number | bigint, unit: TimeUnit, utc: boolean): string {
  const perDay = DAY_SECONDS * PER_SECOND[unit];
  let rest = typeof count === 'number' ? count % perDay : Number(count % BigInt(perDay));
  let days = typeof count === 'number' ? (count - rest) / perDay : Number(count / BigInt(perDay));
  if (rest < 0) {
    rest += perDay;
    days--;
  }
  return `${formatDate(days)}T${formatTime(rest, unit)}${utc ? 'Z' : ''}`;
}

/** An instant with no offset is in UTC. A local timestamp cannot have an offset. */
export function parseTimestamp(text: string, unit: TimeUnit, utc: boolean): bigint | undefined {
  const match = TIMESTAMP.exec(text);
  if (!match) return undefined;
  const [, date, time = '00:00', zone, sign, hours = '0', minutes = '0'] = match;
  const days = parseDate(date);
  const count = parseTime(time, unit);
  if (days === undefined || count === undefined || (zone && !utc)) return undefined;
  const offset = (sign === '-' ? -60 : 60) * (Number(hours) * 60 + Number(minutes));
  return BigInt(days) * BigInt(DAY_SECONDS * PER_SECOND[unit]) + BigInt(count - offset * PER_SECOND[unit]);
}
