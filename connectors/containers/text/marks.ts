import { Kernels } from '../../base/bytes/kernels.js';
import code from './marks.wat';

const BLOCK = 64 * 1024;
const OUT = BLOCK + 32;
/** No UTF-8 text has this byte. */
const NO_MARK = 0xff;

function load() {
  try {
    const { call, memory } = new Kernels<'mark'>(code);
    return { mark: call.mark, text: Buffer.from(memory.buffer, 0, OUT), words: new Int32Array(memory.buffer, OUT) };
  } catch {
    // There is no WebAssembly under `--jitless` or a low `ulimit -v`, and no SIMD on some old processors.
    return false;
  }
}

let simd: ReturnType<typeof load> | undefined;

/** Finds the bytes that mean something in a format, so that its parser can jump over all others. */
export class Marks {
  /** After `find`: a bit for each byte, and one for the end of the text. */
  bits = new Int32Array(0);
  readonly #wanted: number[];

  /** Marks one to five `wanted` bytes. */
  constructor(wanted: number[]) {
    this.#wanted = Array.from({ length: 5 }, (_, at) => wanted[at] ?? wanted[0]);
  }

  /** Returns how many marks the first `length` bytes have. */
  find(bytes: Buffer, length: number): number {
    const last = length >> 5;
    if (this.bits.length <= last) this.bits = new Int32Array(last + (last >> 2) + 1);
    this.bits[last] = 0;
    simd ??= load();
    let count = 0;
    for (let at = 0; at < length; at += BLOCK) {
      const end = Math.min(at + BLOCK, length);
      if (!simd) count += this.#findSlowly(bytes, at, end);
      else {
        bytes.copy(simd.text, 0, at, end);
        simd.text.fill(NO_MARK, end - at, end - at + 32);
        count += simd.mark(end - at, OUT, ...this.#wanted);
        this.bits.set(simd.words.subarray(0, (end - at + 31) >> 5), at >> 5);
      }
    }
    this.bits[last] |= 1 << (length & 31);
    return count;
  }

  #findSlowly(bytes: Buffer, start: number, end: number): number {
    let count = 0;
    this.bits.fill(0, start >> 5, (end + 31) >> 5);
    for (let at = start; at < end; at++) {
      if (!this.#wanted.includes(bytes[at])) continue;
      this.bits[at >> 5] |= 1 << (at & 31);
      count++;
    }
    return count;
  }
}

/** The first mark at or after `from`, which must not be past the end of the text. */
export function nextMark(bits: Int32Array, from: number): number {
  let word = from >> 5;
  let rest = bits[word] & (-1 << (from & 31));
  while (rest === 0) rest = bits[++word];
  return (word << 5) + 31 - Math.clz32(rest & (-rest | 0));
}
