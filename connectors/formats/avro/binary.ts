import { corrupt, type HowdahError } from '../../base/errors.js';
import { Tap } from './avsc-internals.js';

/** avsc does the arithmetic of a long in doubles, which is exact only up to here. */
const EXACT = 2 ** 51;
export const MAX_LONG_BYTES = 10;

export function readLong(tap: Tap): number | bigint {
  const start = tap.pos;
  const value = tap.readLong();
  if (value < EXACT && value > -EXACT) return value;
  if (tap.pos - start > MAX_LONG_BYTES) throw damaged('An integer is too long.');
  let zigzag = 0n;
  for (let at = tap.pos - 1; at >= start; at--) zigzag = (zigzag << 7n) | BigInt(tap.buf[at] & 0x7f);
  if (zigzag >> 64n) throw damaged('An integer is too long.');
  return (zigzag >> 1n) ^ -(zigzag & 1n);
}

export function writeLong(tap: Tap, value: number | bigint): void {
  if (typeof value === 'number' && value < EXACT && value > -EXACT) {
    tap.writeLong(value);
    return;
  }
  let zigzag = (BigInt(value) << 1n) ^ (BigInt(value) >> 63n);
  for (; zigzag > 0x7fn; zigzag >>= 7n) tap.buf[tap.pos++] = Number(zigzag & 0x7fn) | 0x80;
  tap.buf[tap.pos++] = Number(zigzag);
}

export type Encode<T> = (tap: Tap, value: T) => void;

/** Encoded values, in a buffer that grows. */
export class Block {
  readonly #tap = new Tap(Buffer.allocUnsafeSlow(4096));

  get length(): number {
    return this.#tap.pos;
  }

  add<T>(encode: Encode<T>, value: T): void {
    const tap = this.#tap;
    const start = tap.pos;
    encode(tap, value);
    if (tap.pos <= tap.buf.length) return;
    // A tap goes on counting past its end, so the first try has measured the value.
    tap.buf = Buffer.concat([tap.buf.subarray(0, start)], tap.pos * 2);
    tap.pos = start;
    encode(tap, value);
  }

  /** The bytes so far, valid until the next `add`. The block starts again from empty. */
  take(): Buffer {
    const bytes = this.#tap.buf.subarray(0, this.#tap.pos);
    this.#tap.pos = 0;
    return bytes;
  }
}

export function damaged(problem: string): HowdahError {
  return corrupt(`The Avro data is damaged. ${problem}`);
}
