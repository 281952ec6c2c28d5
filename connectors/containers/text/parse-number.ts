// Reads numbers as JSON spells them, from bytes, with exactly the result of `Number`.
import { POWERS_OF_TEN, productError } from './exact-arithmetic.js';

export const NOT_A_NUMBER = 0;
/** Digits alone, of magnitude under 2^53. */
export const SAFE_INTEGER = 1;
/** With a point or an exponent, and the double keeps all that its digits say. */
export const FRACTION = 2;
/** The same, but the digits say more than a double keeps. */
export const ROUNDED = 3;
/** Digits alone, of magnitude 2^53 or more. No value is given. */
export const BIG_INTEGER = 4;
/** As FRACTION, but with no point and no sign in its exponent, like `12E3`. Programs seldom print a number so. */
export const BARE_EXPONENT = 5;

const ZERO = 0x30;
const MINUS = 0x2d;
const POINT = 0x2e;
const NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;
const MAX_LENGTH = 1100;

/** Says what the bytes from `start` to `end` spell, and puts its value in `values[index]`. */
export function parseNumber(bytes: Buffer, start: number, end: number, values: Float64Array, index: number): number {
  const first = bytes[start] === MINUS ? start + 1 : start;
  let point = -1;
  let at = first;
  // Integers multiply faster than doubles, and hold nine digits.
  let small = 0;
  for (const stop = Math.min(end, first + 9); at < stop; at++) {
    const digit = bytes[at] - ZERO;
    if (digit >>> 0 <= 9) small = (Math.imul(small, 10) + digit) | 0;
    else if (digit === POINT - ZERO && point < 0) point = at;
    else return parseAnyNumber(bytes, start, end, values, index);
  }
  let digits = small;
  // The digits after the first fifteen that count.
  let rest = 0;
  let restCount = 0;
  for (; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit === POINT - ZERO && point < 0) point = at;
    else if (digit >>> 0 > 9 || restCount === 4) return parseAnyNumber(bytes, start, end, values, index);
    else if (digits < 1e14) digits = digits * 10 + digit;
    else {
      rest = rest * 10 + digit;
      restCount++;
    }
  }
  const whole = (point < 0 ? end : point) - first;
  if (whole <= 0 || point === end - 1 || (whole > 1 && bytes[first] === ZERO)) return NOT_A_NUMBER;
  const sign = first > start ? -1 : 1;
  if (point < 0) {
    if (restCount > 0) digits = digits * POWERS_OF_TEN[restCount] + rest;
    values[index] = sign * digits;
    return digits <= Number.MAX_SAFE_INTEGER ? SAFE_INTEGER : BIG_INTEGER;
  }
  const scale = end - point - 1;
  if (scale >= POWERS_OF_TEN.length) return parseAnyNumber(bytes, start, end, values, index);
  // With up to fifteen digits both numbers are exact, so one division rounds rightly.
  values[index] = restCount === 0 ? (sign * digits) / POWERS_OF_TEN[scale] : sign * digits;
  if (restCount === 0 || divideLong(values, index, sign * rest, restCount, scale)) return FRACTION;
  return parseAnyNumber(bytes, start, end, values, index);
}

/**
 * Appends `count` digits to those in `values[index]` and divides by 10^scale, in twice a double's precision. False if
 * that is too close to call, or if the double does not print as those digits.
 */
function divideLong(values: Float64Array, index: number, rest: number, count: number, scale: number): boolean {
  const divisor = POWERS_OF_TEN[scale];
  const high = values[index] * POWERS_OF_TEN[count];
  const low = productError(values[index], POWERS_OF_TEN[count]) + rest;
  const guess = (high + low) / divisor;
  const remainder = high - guess * divisor - productError(guess, divisor) + low;
  const step = remainder / divisor;
  const value = guess + step * (1 + 1e-9);
  values[index] = value;
  return value === guess + step * (1 - 1e-9) && Math.abs(remainder - (value - guess) * divisor) < 0.499;
}

function parseAnyNumber(bytes: Buffer, start: number, end: number, values: Float64Array, index: number): number {
  const lead = bytes[start];
  if (end - start > MAX_LENGTH || (lead !== MINUS && (lead - ZERO) >>> 0 > 9)) return NOT_A_NUMBER;
  const text = bytes.toString('latin1', start, end);
  if (!NUMBER.test(text)) return NOT_A_NUMBER;
  if (!/[.eE]/.test(text)) return BIG_INTEGER;
  const value = Number(text);
  if (!Number.isFinite(value)) return NOT_A_NUMBER;
  values[index] = value;
  if (!(text.length <= 15 && Math.abs(value) > 1e-300) && !printsAs(value, digitsOf(text))) return ROUNDED;
  return /\.|[eE][+-]/.test(text) ? FRACTION : BARE_EXPONENT;
}

/** C, R and NumPy print more digits than are needed: 0.1531 as 0.15310000000000001. */
function printsAs(value: number, digits: string): boolean {
  if (digits === digitsOf(`${value}`)) return true;
  return digits.length > 15 && digits.length <= 100 && digitsOf(value.toPrecision(digits.length)) === digits;
}

const digitsOf = (number: string) => number.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '');
