import { corrupt, type HowdahError } from '../../base/errors.js';

export function damaged(problem: string): HowdahError {
  return corrupt(`The Parquet data is damaged. ${problem}`);
}

/** A position in a buffer, which refuses to move past the end. */
export class Cursor {
  readonly buffer: Buffer;
  at = 0;

  constructor(buffer: Buffer) {
    this.buffer = buffer;
  }

  /** Moves over `count` bytes, and returns where they start. */
  skip(count: number): number {
    if (!(count >= 0 && count <= this.buffer.length - this.at)) throw damaged('A value runs past the end of its data.');
    this.at += count;
    return this.at - count;
  }

  byte(): number {
    return this.buffer[this.skip(1)];
  }

  take(count: number): Buffer {
    return this.buffer.subarray(this.skip(count), this.at);
  }

  rest(): Buffer {
    return this.take(this.buffer.length - this.at);
  }

  /** Bytes that follow their four-byte length. */
  sized(): Buffer {
    return this.take(this.buffer.readUInt32LE(this.skip(4)));
  }

  /** Exact up to 2^53. */
  varint(): number {
    let value = 0;
    for (let weight = 1; weight < 2 ** 70; weight *= 128) {
      const byte = this.byte();
      value += (byte & 0x7f) * weight;
      if (byte < 0x80) return value;
    }
    throw damaged('An integer is too long.');
  }

  zigzag(): number {
    const value = this.varint();
    return value % 2 === 1 ? -(value + 1) / 2 : value / 2;
  }

  bigZigzag(): bigint {
    const start = this.at;
    this.varint();
    let value = 0n;
    for (let at = this.at - 1; at >= start; at--) value = (value << 7n) | BigInt(this.buffer[at] & 0x7f);
    return (value >> 1n) ^ -(value & 1n);
  }
}

/** The bits needed for the numbers from 0 to `most`. */
export function bitWidth(most: number): number {
  return 32 - Math.clz32(most);
}

/** The `width` bits, at most 32, that start `bit` bits after the byte `start`. Bits fill each byte from its low end. */
export function bitsAt(buffer: Buffer, start: number, bit: number, width: number): number {
  let at = start + Math.floor(bit / 8);
  const shift = bit & 7;
  let value = width === 0 ? 0 : buffer[at++] >>> shift;
  for (let have = 8 - shift; have < width; have += 8) value |= buffer[at++] << have;
  return width === 32 ? value : value & ~(-1 << width);
}
