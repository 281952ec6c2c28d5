// Prints numbers into bytes, exactly as `numberText` and `String` would. Each function returns where it stopped, and
// may scribble on a few bytes after that. Doubles come in arrays, because V8 would box one that is an argument.
import { numberText } from '../../base/json/stringify.js';
import { POWERS_OF_TEN, productError } from './exact-arithmetic.js';

/** Room for any number, with what is scribbled after it. */
export const NUMBER_ROOM = 32;

const ZERO = 0x30;
const MINUS = 0x2d;
const POINT = 0x2e;

/** The four digits of each number under 10,000, as a little-endian word. */
const QUADS = new Int32Array(10_000);
for (let n = 0; n < QUADS.length; n++) {
  QUADS[n] = 0x30303030 + ((n / 1000) | 0) + (((n / 100) % 10) << 8) + (((n / 10) % 10) << 16) + ((n % 10) << 24);
}

const double = new Float64Array(1);
const doubleWords = new Int32Array(double.buffer);

export function printAscii(view: DataView, at: number, text: string): number {
  for (let i = 0; i < text.length; i++) view.setUint8(at + i, text.charCodeAt(i));
  return at + text.length;
}

/** `value` as exactly `width` digits, for a width from 1 to 9. */
export function printPadded(view: DataView, at: number, value: number, width: number): number {
  if (width <= 4) view.setInt32(at, QUADS[value] >> (32 - 8 * width), true);
  else {
    const high = (value / 10_000) | 0;
    if (width <= 8) view.setInt32(at, QUADS[high] >> (64 - 8 * width), true);
    else {
      view.setUint8(at, ZERO + ((high / 10_000) | 0));
      view.setInt32(at + 1, QUADS[high % 10_000], true);
    }
    view.setInt32(at + width - 4, QUADS[value - high * 10_000], true);
  }
  return at + width;
}

/** A number under 10^8. */
function printSmall(view: DataView, at: number, value: number): number {
  if (value < 10_000) return printPadded(view, at, value, value < 100 ? (value < 10 ? 1 : 2) : value < 1000 ? 3 : 4);
  return printPadded(view, at, value, value < 1e6 ? (value < 1e5 ? 5 : 6) : value < 1e7 ? 7 : 8);
}

/** A whole number from 0 to 2^53. */
function printWhole(view: DataView, at: number, value: number): number {
  if (value < 1e8) return printSmall(view, at, value | 0);
  const high = Math.floor(value / 1e8);
  return printPadded(view, printSmall(view, at, high | 0), (value - high * 1e8) | 0, 8);
}

/** A signed 64-bit integer, from its halves. */
export function printLong(view: DataView, start: number, lowHalf: number, highHalf: number): number {
  let at = start;
  let low = lowHalf >>> 0;
  let high = highHalf;
  if (high < 0) {
    view.setUint8(at++, MINUS);
    high = low === 0 ? -high : ~high;
    low = -low >>> 0;
  }
  if (high < 2 ** 20) return printWhole(view, at, high * 2 ** 32 + low);
  // 2^32 is 4294 millions and 967,296.
  const units = high * 967_296 + low;
  const millions = Math.floor(units / 1e6);
  return printPadded(view, printWhole(view, at, high * 4294 + millions), (units - millions * 1e6) | 0, 6);
}

/** The shortest digits that read back as `values[index]`. */
export function printDouble(view: DataView, start: number, values: Float64Array, index: number): number {
  const value = values[index];
  const size = Math.abs(value);
  if (!(size >= 1e-5 && size < 1e15)) return printAscii(view, start, numberText(value));
  if (value < 0) view.setUint8(start, MINUS);
  const whole = Math.floor(size);
  const point = printWhole(view, value < 0 ? start + 1 : start, whole);
  if (whole === size) return point;
  view.setUint8(point, POINT);
  // No two decimals of up to fifteen digits are the same double, so one that reads back is the shortest.
  const scaled = Math.floor(size * 1e4 + 0.5);
  let end = point + 5;
  if (size < 1e11 && scaled / 1e4 === size) view.setInt32(point + 1, QUADS[(scaled - whole * 1e4) | 0], true);
  else end = printFraction(view, point + 1, values, index);
  if (end < 0) return printAscii(view, start, numberText(value));
  while (view.getUint8(end - 1) === ZERO) end--;
  return end;
}

/** The digits after the point, perhaps with zeros at their end; or -1 where the choice is too close to call. */
function printFraction(view: DataView, start: number, values: Float64Array, index: number): number {
  const size = Math.abs(values[index]);
  let scale = size < 1e3 ? 12 : 0;
  while (size * POWERS_OF_TEN[scale] < 1e14) scale++;
  const power = POWERS_OF_TEN[scale];
  let digits = Math.floor(size * power + 0.5);
  let tail = 0;
  let tailWidth = 0;
  if (digits / power !== size) {
    double[0] = size;
    // Below a power of two, doubles are closer together than above it.
    if (doubleWords[0] === 0 && (doubleWords[1] & 0xfffff) === 0) return -1;
    doubleWords[0] = 0;
    doubleWords[1] = (doubleWords[1] & 0x7ff00000) - (53 << 20);
    // In units of the sixteenth digit: how far a decimal may be from the double, and how far `digits` is.
    const reach = double[0] * power * 10;
    let rest = (size * power - digits + productError(size, power)) * 10;
    const miss = Math.abs(rest - Math.floor(rest + 0.5));
    tailWidth = miss < reach ? 1 : 2;
    if (tailWidth === 2) rest *= 10;
    tail = Math.floor(rest + 0.5);
    if (Math.abs(miss - reach) < 1e-6 || Math.abs(rest - tail) > 0.499999) return -1;
    if (tail < 0) {
      digits--;
      tail += POWERS_OF_TEN[tailWidth];
    }
    if (digits < 1e14 || digits >= 1e15) return -1;
  }
  digits -= Math.floor(size) * power;
  let at = start;
  for (; scale > 16; scale--) view.setUint8(at++, ZERO);
  const high = Math.floor(digits / 1e8);
  if (scale > 8) at = printPadded(view, at, high | 0, scale - 8);
  if (scale > 0) at = printPadded(view, at, (digits - high * 1e8) | 0, Math.min(scale, 8));
  return tailWidth > 0 ? printPadded(view, at, tail | 0, tailWidth) : at;
}
