// Prints dates and timestamps into bytes, as schema/temporal.ts does into strings. Each function returns where it
// stopped, or -1 for a year outside 0 to 9999.
import type { TimeUnit } from '../../schema/types.js';

/** Days from 1970 back to the year 0, and on to the year 10000. */
const FIRST_DAY = -719_528;
const END_DAY = 2_932_897;
const CYCLE_DAYS = 146_097;

/** The four digits of each number under 10,000, as a little-endian word. */
const QUADS = new Int32Array(10_000);
for (let n = 0; n < QUADS.length; n++) {
  QUADS[n] = 0x30303030 + ((n / 1000) | 0) + (((n / 100) % 10) << 8) + (((n / 10) % 10) << 16) + ((n % 10) << 24);
}

/** `value` as exactly `width` digits. It may scribble on three bytes after them. */
function printPadded(view: DataView, at: number, value: number, width: number): number {
  if (width <= 4) view.setInt32(at, QUADS[value] >> (32 - 8 * width), true);
  else view.setInt32(printPadded(view, at, (value / 10_000) | 0, width - 4), QUADS[value % 10_000], true);
  return at + width;
}

function printAfter(view: DataView, at: number, mark: string, value: number, width: number): number {
  view.setUint8(at, mark.charCodeAt(0));
  return printPadded(view, at + 1, value, width);
}

export function printDate(view: DataView, start: number, days: number): number {
  if (!(days >= FIRST_DAY && days < END_DAY)) return -1;
  // Counted from 1 March of the year -400, so that a leap day is the last of its year.
  const count = (days | 0) - FIRST_DAY - 60 + CYCLE_DAYS;
  const centuries = ((4 * count + 3) / CYCLE_DAYS) | 0;
  const ofCentury = count - ((centuries * CYCLE_DAYS) >> 2);
  const years = ((4 * ofCentury + 3) / 1461) | 0;
  const ofYear = ofCentury - ((years * 1461) >> 2);
  const months = ((5 * ofYear + 2) / 153) | 0;
  let at = printPadded(view, start, centuries * 100 + years - (months < 10 ? 400 : 399), 4);
  at = printAfter(view, at, '-', months < 10 ? months + 3 : months - 9, 2);
  return printAfter(view, at, '-', ofYear - (((153 * months + 2) / 5) | 0) + 1, 2);
}

/** From the halves of a count of `unit`s since 1970. The zone is left to the caller. */
export function printTimestamp(view: DataView, start: number, low: number, high: number, unit: TimeUnit): number {
  // 2^32 is 4294 millions and 967,296.
  const units = high * 967_296 + (low >>> 0);
  const millions = high * 4294 + Math.floor(units / 1e6);
  let fraction = (units - Math.floor(units / 1e6) * 1e6) | 0;
  let seconds = millions;
  if (unit === 'millis') {
    seconds = millions * 1000 + ((fraction / 1000) | 0);
    fraction %= 1000;
  } else if (unit === 'nanos') {
    seconds = Math.floor(millions / 1000);
    fraction = (fraction + (millions - seconds * 1000) * 1e6) | 0;
  }
  const days = Math.floor(seconds / 86_400);
  const ofDay = (seconds - days * 86_400) | 0;
  let at = printDate(view, start, days);
  if (at < 0) return at;
  at = printAfter(view, at, 'T', (ofDay / 3600) | 0, 2);
  at = printAfter(view, at, ':', ((ofDay / 60) | 0) % 60, 2);
  at = printAfter(view, at, ':', ofDay % 60, 2);
  return printAfter(view, at, '.', fraction, unit === 'millis' ? 3 : unit === 'micros' ? 6 : 9);
}
