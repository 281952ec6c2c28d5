// Version 2 of the run-length encoding of integers, with values as pairs of halves. Like Java's writer when it is set
// for speed, it packs only into widths that fit bytes, which codecs also compress better. It writes no patched runs.
import type { ByteWriter } from '../../../base/bytes/byte-writer.js';
import type { Compression } from '../compression.js';
import type { StreamKind } from '../messages.js';
import { MIN_ENCODED, OutputStream } from './streams.js';

const MAX_RUN = 512;
/** A shorter run of equal steps saves less than the headers around it cost. */
const MIN_RUN = 16;
/** Stands for a step of more than 30 bits. */
const FAR = -(2 ** 31);
const [DIRECT, DELTA] = [0x40, 0xc0];
/** The five bits that stand for each width. */
const CODES: Record<number, number> = {
  0: 0,
  1: 0,
  2: 1,
  4: 3,
  8: 7,
  16: 15,
  24: 23,
  32: 27,
  40: 28,
  48: 29,
  56: 30,
  64: 31,
};

/** One run's values as they are packed. */
const packed = new Int32Array(2 * MAX_RUN);
/** How far each value is from the one before it. */
let steps = new Int32Array(0);

export class IntegerEncoder extends OutputStream {
  #held = new Int32Array(0);
  #count = 0;

  constructor(
    kind: StreamKind,
    compression: Compression,
    private readonly signed: boolean,
  ) {
    super(kind, compression);
  }

  /** Adds `count` values, whose low and high halves the caller then fills in. */
  claim(count: number): Int32Array {
    if (this.#count >= MIN_ENCODED) this.flush();
    const start = 2 * this.#count;
    this.#count += count;
    if (2 * this.#count > this.#held.length) {
      const larger = new Int32Array(Math.max(2 * this.#count, 2 * start));
      larger.set(this.#held.subarray(0, start));
      this.#held = larger;
    }
    return this.#held.subarray(start, 2 * this.#count);
  }

  add(values: Int32Array): void {
    const halves = this.claim(values.length);
    for (let i = 0; i < values.length; i++) {
      halves[2 * i] = values[i];
      halves[2 * i + 1] = values[i] >> 31;
    }
  }

  /** Adds the length of each range. */
  addLengths(offsets: Int32Array): void {
    const halves = this.claim(offsets.length - 1);
    for (let i = 0; i < offsets.length - 1; i++) {
      halves[2 * i] = offsets[i + 1] - offsets[i];
      halves[2 * i + 1] = 0;
    }
  }

  /** A run ends at each position, so none of its values come before it. */
  override position(): number[] {
    return [...super.position(), 0];
  }

  protected override flush(): void {
    const count = this.#count;
    measureSteps(this.#held, count);
    for (let start = 0; start < count; ) {
      const limit = Math.min(count, start + MAX_RUN);
      let end = nextRun(start, limit);
      if (end > start) this.#writeVaried(start, end);
      else {
        for (end += 2; end < limit && steps[end] === steps[start + 1]; ) end++;
        this.#startDeltas(start, end - start, 0);
      }
      start = end;
    }
    this.#count = 0;
    this.spill();
  }

  #writeVaried(start: number, end: number): void {
    const count = end - start;
    const width = load(this.#held, start, count, this.signed);
    const deltaWidth = count > MIN_RUN ? widthOfDeltas(start, end) : width;
    if (deltaWidth < width) {
      this.#startDeltas(start, count, deltaWidth);
      for (let i = 2; i < count; i++) packed[2 * i - 4] = Math.abs(steps[start + i]);
      pack(this.out, count - 2, deltaWidth);
    } else {
      writeHeader(this.out, DIRECT, width, count);
      pack(this.out, count, width);
    }
  }

  /** With a width of 0, every step is the first one. */
  #startDeltas(start: number, count: number, width: number): void {
    const step = steps[start + 1];
    writeHeader(this.out, DELTA, width, count);
    load(this.#held, start, 1, this.signed);
    writeHalves(this.out, packed[0], packed[1]);
    writeHalves(this.out, (step << 1) ^ (step >> 31), 0);
  }
}

function measureSteps(halves: Int32Array, count: number): void {
  if (steps.length < count) steps = new Int32Array(count);
  const found = steps;
  for (let i = 1; i < count; i++) {
    const step = (halves[2 * i] - halves[2 * i - 2]) | 0;
    const borrow = +(halves[2 * i] >>> 0 < halves[2 * i - 2] >>> 0);
    // The high halves do not wrap here, as a step across the end of the range would overflow in a reader.
    found[i] = halves[2 * i + 1] - halves[2 * i - 1] - borrow === step >> 31 && step === (step << 1) >> 1 ? step : FAR;
  }
}

/** Where the first run of equal steps starts, or else `end`. */
function nextRun(start: number, end: number): number {
  const found = steps;
  for (let i = start + 2, first = start; i < end; i++) {
    if (found[i] !== found[i - 1]) first = i - 1;
    else if (i - first >= MIN_RUN - 1 && found[i] !== FAR) return first;
  }
  return end;
}

/** Infinity unless the values only rise or only fall, as the first step alone has a sign. */
function widthOfDeltas(start: number, end: number): number {
  const sign = Math.sign(steps[start + 1]);
  // A width of 1 cannot be written, as its code means 0 here.
  let bits = 2;
  for (let i = start + 1; i < end; i++) {
    if (sign === 0 || steps[i] === FAR || steps[i] * sign < 0) return Infinity;
    bits |= Math.abs(steps[i]);
  }
  return widthOf(bits, 0);
}

/** Copies values to `packed`, and returns the width that they need. */
function load(halves: Int32Array, start: number, count: number, signed: boolean): number {
  let lowBits = 0;
  let highBits = 0;
  for (let i = 0; i < 2 * count; i += 2) {
    let low = halves[2 * start + i];
    let high = halves[2 * start + i + 1];
    if (signed) {
      const sign = high >> 31;
      high = ((high << 1) | (low >>> 31)) ^ sign;
      low = (low << 1) ^ sign;
    }
    packed[i] = low;
    packed[i + 1] = high;
    lowBits |= low;
    highBits |= high;
  }
  return widthOf(lowBits, highBits);
}

function widthOf(low: number, high: number): number {
  const bits = high === 0 ? 32 - Math.clz32(low) : 64 - Math.clz32(high);
  return bits <= 1 ? 1 : bits === 2 ? 2 : bits <= 4 ? 4 : (bits + 7) & ~7;
}

function writeHeader(out: ByteWriter, kind: number, width: number, count: number): void {
  out.byte(kind | (CODES[width] << 1) | ((count - 1) >> 8));
  out.byte((count - 1) & 255);
}

/** As a varint. */
function writeHalves(out: ByteWriter, lowHalf: number, highHalf: number): void {
  let [low, high] = [lowHalf, highHalf];
  for (; high !== 0 || low >>> 7 !== 0; high >>>= 7) {
    out.byte((low & 127) | 128);
    low = (low >>> 7) | (high << 25);
  }
  out.byte(low);
}

function pack(out: ByteWriter, count: number, width: number): void {
  let to = out.claim((count * width + 7) >> 3);
  const { buffer } = out;
  if (width < 8) {
    for (let i = 0; i < count; to++) {
      let byte = 0;
      for (let shift = 8 - width; shift >= 0 && i < count; shift -= width) byte |= packed[2 * i++] << shift;
      buffer[to] = byte;
    }
  } else {
    for (let i = 0; i < count; i++) {
      for (let shift = width - 8; shift >= 0; shift -= 8) buffer[to++] = packed[2 * i + (shift >> 5)] >>> (shift & 31);
    }
  }
}
