import { viewOf } from '../base/bytes/chunks.js';

const PRIME_1 = 0x9e3779b1 | 0;
const PRIME_2 = 0x85ebca77 | 0;
const PRIME_3 = 0xc2b2ae3d | 0;
const PRIME_4 = 0x27d4eb2f;
const PRIME_5 = 0x165667b1;
const STRIPE = 16;

const rotate = (value: number, bits: number) => (value << bits) | (value >>> (32 - bits));
const round = (lane: number, word: number) => Math.imul(rotate(lane + Math.imul(word, PRIME_2), 13), PRIME_1);

/** XXH32 with a seed of 0, the checksum of LZ4 frames. */
export class XxHash32 {
  readonly #lanes = Int32Array.of(PRIME_1 + PRIME_2, PRIME_2, 0, -PRIME_1);
  #rest: Buffer = Buffer.alloc(0);
  #length = 0;

  update(data: Buffer): this {
    const bytes = this.#rest.length > 0 ? Buffer.concat([this.#rest, data]) : data;
    const view = viewOf(bytes);
    const lanes = this.#lanes;
    const whole = bytes.length - (bytes.length % STRIPE);
    for (let at = 0; at < whole; at += 4) lanes[(at >> 2) & 3] = round(lanes[(at >> 2) & 3], view.getInt32(at, true));
    this.#rest = bytes.subarray(whole);
    this.#length += data.length;
    return this;
  }

  digest(): number {
    const [a, b, c, d] = this.#lanes;
    const rest = this.#rest;
    let hash = this.#length < STRIPE ? PRIME_5 : rotate(a, 1) + rotate(b, 7) + rotate(c, 12) + rotate(d, 18);
    hash = (hash + this.#length) | 0;
    let at = 0;
    for (; at + 4 <= rest.length; at += 4) {
      hash = Math.imul(rotate(hash + Math.imul(rest.readInt32LE(at), PRIME_3), 17), PRIME_4);
    }
    for (; at < rest.length; at++) hash = Math.imul(rotate(hash + Math.imul(rest[at], PRIME_5), 11), PRIME_1);
    hash = Math.imul(hash ^ (hash >>> 15), PRIME_2);
    hash = Math.imul(hash ^ (hash >>> 13), PRIME_3);
    return (hash ^ (hash >>> 16)) >>> 0;
  }
}
