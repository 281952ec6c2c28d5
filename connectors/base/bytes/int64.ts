import { HowdahError } from '../errors.js';

// DataView's own 64-bit calls are several times slower in Node 20 than these, which V8 compiles to a few instructions.
const whole = new BigInt64Array(1);
const halves = new Int32Array(whole.buffer);

export function getBigInt64BE(view: DataView, at: number): bigint {
  halves[1] = view.getInt32(at);
  halves[0] = view.getInt32(at + 4);
  return whole[0];
}

export function setBigInt64BE(view: DataView, at: number, value: bigint): void {
  whole[0] = value;
  view.setInt32(at, halves[1]);
  view.setInt32(at + 4, halves[0]);
}

/** For the option `longs: 'number'`. */
export function exactNumber(long: number | bigint): number {
  const number = Number(long);
  if (Number.isSafeInteger(number)) return number;
  throw new HowdahError('TYPE_MISMATCH', `The long ${long} is not exact as a number. Leave out longs: 'number'.`);
}
