import { ByteWriter } from '../../base/bytes/byte-writer.js';
import { viewOf } from '../../base/bytes/chunks.js';
import { type BooleanColumn, bytesOf, type DictionaryColumn, type FlatColumn, fromBytes } from './column.js';
import { grown } from './flat-builders.js';

type Values = Exclude<FlatColumn, BooleanColumn>;

/**
 * Makes a dictionary from columns of one type, other than boolean. Values are told apart by their bytes, so one table
 * serves every layout, and it holds no JavaScript value for the garbage collector to move.
 */
export class DistinctValues {
  size = 0;

  readonly #data = new ByteWriter(64);
  #offsets = new Int32Array(16);
  /** Open addressing. A slot is two numbers: the value's index plus one, and its hash. */
  #slots = new Int32Array(2 * 16);
  #layout: Values['layout'] = 'binary';
  #width = 0;
  /** The last dictionary that a column came with, and for each of its values our index plus one, once it is used. */
  #source?: { dictionary: FlatColumn; indices: Int32Array };

  /** Of the values alone. */
  get byteLength(): number {
    return this.#data.length;
  }

  /** The index of each value of a column that has no nulls. Those that are new are added. */
  indicesOf(column: FlatColumn | DictionaryColumn): Int32Array {
    const values = (column.layout === 'dictionary' ? column.dictionary : column) as Values;
    const bytes = bytesOf(values);
    const view = viewOf(bytes);
    const offsets = values.layout === 'binary' ? values.offsets : undefined;
    const width = offsets || values.length === 0 ? 0 : bytes.length / values.length;
    const indices = new Int32Array(column.length);
    if (column.length > 0) [this.#layout, this.#width] = [values.layout, width];
    if (column.layout === 'dictionary') this.#translate(column, view, offsets, indices);
    else if (offsets) this.#findRanges(view, offsets, indices);
    else this.#findFixed(view, indices);
    return indices;
  }

  /** The values so far, in the order of their indices. They share this object's memory. */
  values(): FlatColumn {
    const { size: length } = this;
    const data = this.#data.peek();
    if (this.#layout !== 'binary') return fromBytes(this.#layout, data, this.#width);
    return { layout: 'binary', length, offsets: this.#offsets.subarray(0, length + 1), data };
  }

  #findRanges(view: DataView, offsets: Int32Array, indices: Int32Array): void {
    for (let i = 0; i < indices.length; i++) indices[i] = this.#indexOf(view, offsets[i], offsets[i + 1] - offsets[i]);
  }

  #findFixed(view: DataView, indices: Int32Array): void {
    const width = this.#width;
    for (let i = 0; i < indices.length; i++) indices[i] = this.#indexOf(view, i * width, width);
  }

  #translate(column: DictionaryColumn, view: DataView, offsets: Int32Array | undefined, indices: Int32Array): void {
    const { dictionary } = column;
    if (this.#source?.dictionary !== dictionary) {
      this.#source = { dictionary, indices: new Int32Array(dictionary.length) };
    }
    const known = this.#source.indices;
    const width = this.#width;
    for (let i = 0; i < indices.length; i++) {
      const at = column.indices[i];
      if (known[at] === 0) {
        const start = offsets ? offsets[at] : at * width;
        known[at] = 1 + this.#indexOf(view, start, offsets ? offsets[at + 1] - start : width);
      }
      indices[i] = known[at] - 1;
    }
  }

  #indexOf(view: DataView, at: number, length: number): number {
    const hash = hashOf(view, at, length);
    const slots = this.#slots;
    const mask = slots.length - 2;
    let slot = hash & mask;
    for (; slots[slot] !== 0; slot = (slot + 2) & mask) {
      if (slots[slot + 1] !== hash) continue;
      const index = slots[slot] - 1;
      const start = this.#offsets[index];
      if (this.#offsets[index + 1] - start === length && isSame(view, at, this.#data.view, start, length)) return index;
    }
    slots[slot] = ++this.size;
    slots[slot + 1] = hash;
    this.#append(view, at, length);
    return this.size - 1;
  }

  #append(from: DataView, at: number, length: number): void {
    const start = this.#data.claim(length);
    const { view } = this.#data;
    let i = 0;
    for (; i + 4 <= length; i += 4) view.setInt32(start + i, from.getInt32(at + i, true), true);
    for (; i < length; i++) view.setUint8(start + i, from.getUint8(at + i));
    if (this.size === this.#offsets.length) this.#offsets = grown(this.#offsets, 0);
    this.#offsets[this.size] = this.#data.length;
    if (this.size * 4 > this.#slots.length) this.#slots = rehashed(this.#slots);
  }
}

function rehashed(old: Int32Array): Int32Array<ArrayBuffer> {
  const slots = new Int32Array(old.length * 4);
  const mask = slots.length - 2;
  for (let from = 0; from < old.length; from += 2) {
    if (old[from] === 0) continue;
    let slot = old[from + 1] & mask;
    while (slots[slot] !== 0) slot = (slot + 2) & mask;
    slots[slot] = old[from];
    slots[slot + 1] = old[from + 1];
  }
  return slots;
}

// Values are mostly short, so these loops over words beat a call into Buffer's native code.

function hashOf(view: DataView, at: number, length: number): number {
  let hash = length;
  let i = 0;
  for (; i + 4 <= length; i += 4) {
    hash = Math.imul(hash ^ view.getInt32(at + i, true), 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  for (; i < length; i++) hash = Math.imul(hash ^ view.getUint8(at + i), 0x01000193);
  hash = Math.imul(hash ^ (hash >>> 15), 0x85ebca6b);
  return hash ^ (hash >>> 16);
}

function isSame(a: DataView, aAt: number, b: DataView, bAt: number, length: number): boolean {
  let i = 0;
  for (; i + 4 <= length; i += 4) if (a.getInt32(aAt + i, true) !== b.getInt32(bAt + i, true)) return false;
  for (; i < length; i++) if (a.getUint8(aAt + i) !== b.getUint8(bAt + i)) return false;
  return true;
}
