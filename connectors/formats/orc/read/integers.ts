// Both versions of the run-length encoding of integers. A value is two items of an Int32Array, its low and its high
// half, which is also how a BigInt64Array holds it. Arithmetic wraps at 64 bits, as the writers' does.
import type { ChunkReader } from '../../../base/bytes/chunk-reader.js';
import { damaged } from '../messages.js';
import { RunDecoder } from './runs.js';

/** The bits in a value, by the five bits that stand for them. */
const WIDTHS = [...Array.from({ length: 24 }, (_, i) => i + 1), 26, 28, 30, 32, 40, 48, 56, 64];

/** Room for a step or a base, and then for 31 patches. */
const scratch = new Int32Array(64);
const patches = new BigUint64Array(scratch.buffer);

export class IntegerDecoder extends RunDecoder<Int32Array> {
  constructor(
    input: ChunkReader,
    private readonly isVersion2: boolean,
    private readonly signed: boolean,
    skip = 0,
  ) {
    super(input, new Int32Array(0), 2, skip);
  }

  protected readRun(): void {
    const header = this.#byte();
    const count = this.isVersion2 ? this.#readVersion2(header) : this.#readVersion1(header);
    this.end += 2 * count;
  }

  #readVersion1(header: number): number {
    const { values, end } = this;
    if (header >= 128) {
      for (let i = 0; i < 256 - header; i++) this.#varint(values, end + 2 * i, this.signed);
      return 256 - header;
    }
    const step = (this.#byte() << 24) >> 24;
    this.#varint(values, end, this.signed);
    fillSteps(values, end, header + 3, step, step >> 31);
    return header + 3;
  }

  #readVersion2(header: number): number {
    const { input, values, end } = this;
    if (header < 0x40) {
      // A short repeat.
      unpack(input, 8 * ((header >> 3) + 1), values, end, 1);
      if (this.signed) unzigzag(values, end, 1);
      fillSteps(values, end, (header & 7) + 3, 0, 0);
      return (header & 7) + 3;
    }
    const code = (header >> 1) & 31;
    const count = (((header & 1) << 8) | this.#byte()) + 1;
    if (header >= 0xc0) this.#readDeltas(code === 0 ? 0 : WIDTHS[code], count);
    else if (header >= 0x80) this.#readPatched(WIDTHS[code], count);
    else {
      unpack(input, WIDTHS[code], values, end, count);
      if (this.signed) unzigzag(values, end, count);
    }
    return count;
  }

  #readDeltas(width: number, count: number): void {
    const { values, end } = this;
    this.#varint(values, end, this.signed);
    this.#varint(scratch, 0, true);
    fillSteps(values, end, width === 0 ? count : 2, scratch[0], scratch[1]);
    if (width === 0) return;
    if (count < 2) throw damaged('a run of deltas has one value');
    unpack(this.input, width, values, end + 4, count - 2);
    // The later deltas have no sign of their own.
    const isFalling = scratch[1] < 0;
    for (let at = end + 4; at < end + 2 * count; at += 2) {
      if (isFalling) negate(values, at);
      add(values, at, values[at - 2], values[at - 1]);
    }
  }

  /** Values above a base, in few bits. The high bits of those that need more follow in a list. */
  #readPatched(width: number, count: number): void {
    const { input, values, end } = this;
    const [third, fourth] = [this.#byte(), this.#byte()];
    const baseWidth = 8 * ((third >> 5) + 1);
    const patchWidth = WIDTHS[third & 31];
    const entryWidth = WIDTHS.find((bits) => bits >= patchWidth + (fourth >> 5) + 1);
    if (entryWidth === undefined) throw damaged('a patch has more than 64 bits');

    // The base has a sign bit and a magnitude.
    const isNegative = input.buffer[input.at] >= 128;
    unpack(input, baseWidth, scratch, 0, 1);
    if (isNegative) {
      scratch[baseWidth > 32 ? 1 : 0] ^= 1 << (baseWidth - 1);
      negate(scratch, 0);
    }
    unpack(input, width, values, end, count);
    unpack(input, entryWidth, scratch, 2, fourth & 31);
    const longs = new BigUint64Array(values.buffer, 4 * end, count);
    for (let i = 1, index = 0; i <= (fourth & 31); i++) {
      index += Number(patches[i] >> BigInt(patchWidth));
      if (index >= count) throw damaged('a patch is outside its run');
      longs[index] |= BigInt.asUintN(patchWidth, patches[i]) << BigInt(width);
    }
    for (let at = end; at < end + 2 * count; at += 2) add(values, at, scratch[0], scratch[1]);
  }

  #byte(): number {
    return this.input.buffer[this.input.at++] | 0;
  }

  #varint(target: Int32Array, at: number, signed: boolean): void {
    let low = 0;
    let high = 0;
    for (let shift = 0, byte = 128; byte >= 128; shift += 7) {
      if (shift > 63) throw damaged('an integer has more than 64 bits');
      byte = this.#byte();
      if (shift < 32) low |= (byte & 127) << shift;
      if (shift >= 28) high |= shift === 28 ? (byte & 127) >> 4 : (byte & 127) << (shift - 32);
    }
    target[at] = low;
    target[at + 1] = high;
    if (signed) unzigzag(target, at, 1);
  }
}

/** Reads `count` big-endian values of `width` bits, and moves on to the next whole byte. */
function unpack(input: ChunkReader, width: number, values: Int32Array, start: number, count: number): void {
  const { buffer } = input;
  const end = start + 2 * count;
  let from = input.at;
  if (width % 8 === 0) {
    for (let at = start; at < end; at += 2) {
      let low = 0;
      let high = 0;
      for (let bits = width; bits > 32; bits -= 8) high = (high << 8) | buffer[from++];
      for (let bits = Math.min(width, 32); bits > 0; bits -= 8) low = (low << 8) | buffer[from++];
      values[at] = low;
      values[at + 1] = high;
    }
  } else {
    // The widths 26, 28 and 30 are read in two halves, so that the bits in hand always fit in 32.
    const part = width > 24 ? width / 2 : width;
    for (let at = start, held = 0, bits = 0; at < end; at += 2) {
      let low = 0;
      for (let left = width; left > 0; left -= part) {
        for (; bits < part; bits += 8) held = (held << 8) | buffer[from++];
        bits -= part;
        low = (low << part) | ((held >>> bits) & ((1 << part) - 1));
      }
      values[at] = low;
      values[at + 1] = 0;
    }
  }
  input.at = from;
}

function unzigzag(values: Int32Array, start: number, count: number): void {
  for (let at = start; at < start + 2 * count; at += 2) {
    const sign = -(values[at] & 1);
    values[at] = ((values[at] >>> 1) | (values[at + 1] << 31)) ^ sign;
    values[at + 1] = (values[at + 1] >>> 1) ^ sign;
  }
}

/** Makes the value at `start` the first of `count` that are one step apart. */
function fillSteps(values: Int32Array, start: number, count: number, low: number, high: number): void {
  for (let at = start + 2; at < start + 2 * count; at += 2) {
    values[at] = values[at - 2];
    values[at + 1] = values[at - 1];
    add(values, at, low, high);
  }
}

function add(values: Int32Array, at: number, low: number, high: number): void {
  const sum = (values[at] + low) | 0;
  values[at] = sum;
  values[at + 1] += high + (sum >>> 0 < low >>> 0 ? 1 : 0);
}

function negate(values: Int32Array, at: number): void {
  values[at + 1] = ~values[at + 1] + (values[at] === 0 ? 1 : 0);
  values[at] = -values[at];
}
