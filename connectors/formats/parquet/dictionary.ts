import { ByteWriter } from '../../base/bytes/byte-writer.js';

/**
 * The distinct values of a column chunk. It works on plainly encoded bytes, so one table serves every type, and it
 * holds no JavaScript value for the garbage collector to move.
 */
export class Dictionary {
  /** The values, as the dictionary page holds them. */
  readonly plain = new ByteWriter(256);
  size = 0;

  readonly #width: number;
  /** Open addressing. A slot is three numbers: the value's index plus one, its hash, and its place in `plain`. */
  #slots = new Int32Array(3 * 64);

  /** `width` is 0 where each value starts with its length. */
  constructor(width: number) {
    this.#width = width;
  }

  /** The index of each of the `count` values in `page`. Those that are new are added. */
  indexesOf(page: ByteWriter, count: number): Int32Array {
    const { view } = page;
    const indexes = new Int32Array(count);
    for (let i = 0, at = 0; i < count; i++) {
      const length = this.#width || 4 + view.getInt32(at, true);
      indexes[i] = this.#indexOf(view, at, length);
      at += length;
    }
    return indexes;
  }

  #indexOf(view: DataView, at: number, length: number): number {
    const hash = hashOf(view, at, length);
    const slots = this.#slots;
    let slot = firstSlot(hash, slots);
    for (; slots[slot] !== 0; slot = slot + 3 === slots.length ? 0 : slot + 3) {
      if (slots[slot + 1] === hash && isSame(view, at, this.plain.view, slots[slot + 2], length))
        return slots[slot] - 1;
    }
    const start = this.plain.claim(length);
    copy(view, at, this.plain.view, start, length);
    slots[slot] = ++this.size;
    slots[slot + 1] = hash;
    slots[slot + 2] = start;
    if (this.size * 6 > slots.length) this.#grow();
    return this.size - 1;
  }

  #grow(): void {
    const old = this.#slots;
    const slots = new Int32Array(old.length * 4);
    for (let from = 0; from < old.length; from += 3) {
      if (old[from] === 0) continue;
      let slot = firstSlot(old[from + 1], slots);
      while (slots[slot] !== 0) slot = slot + 3 === slots.length ? 0 : slot + 3;
      for (let part = 0; part < 3; part++) slots[slot + part] = old[from + part];
    }
    this.#slots = slots;
  }
}

function firstSlot(hash: number, slots: Int32Array): number {
  return (hash & (slots.length / 3 - 1)) * 3;
}

// Values are mostly short, so these loops over words beat a call into Buffer's native code.

function hashOf(view: DataView, at: number, length: number): number {
  let hash = 0;
  for (let i = 0; i < length; ) {
    const isWord = i + 4 <= length;
    hash = Math.imul(hash ^ (isWord ? view.getInt32(at + i, true) : view.getUint8(at + i)), 0x9e3779b1);
    hash ^= hash >>> 15;
    i += isWord ? 4 : 1;
  }
  hash = Math.imul(hash, 0x85ebca6b);
  return hash ^ (hash >>> 16);
}

/** Values of different lengths differ in their first word, so this never reads past the shorter. */
function isSame(a: DataView, aAt: number, b: DataView, bAt: number, length: number): boolean {
  let i = 0;
  for (; i + 4 <= length; i += 4) if (a.getInt32(aAt + i, true) !== b.getInt32(bAt + i, true)) return false;
  for (; i < length; i++) if (a.getUint8(aAt + i) !== b.getUint8(bAt + i)) return false;
  return true;
}

function copy(from: DataView, fromAt: number, to: DataView, toAt: number, length: number): void {
  let i = 0;
  for (; i + 4 <= length; i += 4) to.setInt32(toAt + i, from.getInt32(fromAt + i, true), true);
  for (; i < length; i++) to.setUint8(toAt + i, from.getUint8(fromAt + i));
}
