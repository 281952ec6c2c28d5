import { ByteWriter } from '../../base/bytes/byte-writer.js';
import { viewOf } from '../../base/bytes/chunks.js';
import {
  type BooleanColumn,
  bytesOf,
  type DictionaryColumn,
  evenOffsets,
  type FlatColumn,
  fromBytes,
} from './column.js';
import { grown } from './flat-builders.js';

type Values = Exclude<FlatColumn, BooleanColumn>;

/**
 * Makes a dictionary from columns of one type, other than boolean. Values are told apart by their bytes, so one table
 * serves every layout, and it holds no JavaScript value for the garbage collector to move.
 */
export class DistinctValues {
  readonly #data = new ByteWriter(64);
  /** The number of values, in an array so that `lookUp` can change it. */
  readonly #size = new Int32Array(1);
  #offsets = new Int32Array(20);
  /** Open addressing, at most five eighths full. A slot is two numbers: the value's index plus one, and its hash. */
  #slots = new Int32Array(4 * 16);
  #layout: Values['layout'] = 'binary';
  #width = 0;
  /** The last dictionary that a column came with, and for each of its values our index plus one, once it is used. */
  #source?: { dictionary: FlatColumn; known: Int32Array };

  get size(): number {
    return this.#size[0];
  }

  /** Of the values alone. */
  get byteLength(): number {
    return this.#data.length;
  }

  /** With the table by which they are found. */
  get memory(): number {
    return this.#data.length + this.#offsets.byteLength + this.#slots.byteLength;
  }

  /** The index of each value of a column that has no nulls. Those that are new are added. */
  indicesOf(column: FlatColumn | DictionaryColumn): Int32Array {
    if (column.length === 0) return new Int32Array(0);
    const values = (column.layout === 'dictionary' ? column.dictionary : column) as Values;
    const bytes = bytesOf(values);
    this.#layout = values.layout;
    this.#width = values.layout === 'binary' ? 0 : bytes.length / values.length;
    const offsets = values.layout === 'binary' ? values.offsets : undefined;
    if (column.layout !== 'dictionary') {
      const starts = offsets ?? evenOffsets(values.length, this.#width);
      return this.#find(bytes, starts, starts.subarray(1));
    }
    if (this.#source?.dictionary !== values)
      this.#source = { dictionary: values, known: new Int32Array(values.length) };
    const { known } = this.#source;
    const fresh = firstUses(column.indices, known);
    const startOf = (at: number) => (offsets ? offsets[at] : at * this.#width);
    const found = this.#find(
      bytes,
      fresh.map(startOf),
      fresh.map((at) => startOf(at + 1)),
    );
    for (let i = 0; i < fresh.length; i++) known[fresh[i]] = found[i] + 1;
    return translated(column.indices, known);
  }

  /** The values so far, in the order of their indices. They share this object's memory. */
  values(): FlatColumn {
    const { size: length } = this;
    const data = this.#data.peek();
    if (this.#layout !== 'binary') return fromBytes(this.#layout, data, this.#width);
    return { layout: 'binary', length, validity: undefined, offsets: this.#offsets.subarray(0, length + 1), data };
  }

  #find(bytes: Buffer, starts: Int32Array, ends: Int32Array): Int32Array {
    const indices = new Int32Array(ends.length);
    const view = viewOf(bytes);
    const data = this.#data;
    for (let done = 0; done < ends.length; ) {
      data.reserve(ends[done] - starts[done]);
      if (this.size + 1 === this.#offsets.length) {
        // Long steps lead to room for the 20,000 values of a page, after which most dictionaries are given up.
        const factor = this.size < 20_000 ? 4 : 2;
        this.#offsets = grown(this.#offsets, this.#offsets.length * factor);
        this.#slots = rehashed(this.#slots, this.#slots.length * factor);
      }
      done = lookUp(
        view,
        starts,
        ends,
        done,
        indices,
        this.#slots,
        this.#offsets,
        data.view,
        data.buffer.length,
        this.#size,
      );
      data.length = this.#offsets[this.size];
    }
    return indices;
  }
}

/**
 * Finds values from the one numbered `from` until there is no room for a new one, and returns how far it came. It sees
 * only arrays and has no rare path, so V8 compiles it once. Values are short, and words beat calls into native code.
 */
function lookUp(
  view: DataView,
  starts: Int32Array,
  ends: Int32Array,
  from: number,
  indices: Int32Array,
  slots: Int32Array,
  offsets: Int32Array,
  data: DataView,
  capacity: number,
  size: Int32Array,
): number {
  const mask = slots.length - 2;
  let i = from;
  for (; i < ends.length; i++) {
    const at = starts[i];
    const length = ends[i] - at;
    const words = length & ~3;
    let hash = length;
    let tail = 0;
    for (let j = words; j < length; j++) tail = (tail << 8) | view.getUint8(at + j);
    for (let j = 0; j <= words; j += 4) {
      hash = Math.imul(hash ^ (j < words ? view.getInt32(at + j, true) : tail), 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    let slot = hash & mask;
    for (; slots[slot] !== 0; slot = (slot + 2) & mask) {
      if (slots[slot + 1] !== hash) continue;
      const start = offsets[slots[slot] - 1];
      let difference = (offsets[slots[slot]] - start) ^ length;
      // With the same words and length, the same hash means the same tail.
      for (let j = 0; j < words && difference === 0; j += 4) {
        difference = view.getInt32(at + j, true) ^ data.getInt32(start + j, true);
      }
      if (difference === 0) break;
    }
    if (slots[slot] === 0) {
      const start = offsets[size[0]];
      if (size[0] + 1 === offsets.length || start + length > capacity) break;
      for (let j = 0; j < words; j += 4) data.setInt32(start + j, view.getInt32(at + j, true), true);
      for (let j = words; j < length; j++) data.setUint8(start + j, view.getUint8(at + j));
      slots[slot] = ++size[0];
      slots[slot + 1] = hash;
      offsets[size[0]] = start + length;
    }
    indices[i] = slots[slot] - 1;
  }
  return i;
}

function rehashed(old: Int32Array, length: number): Int32Array<ArrayBuffer> {
  const slots = new Int32Array(length);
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

/** The indices that are not yet `known`, each once. */
function firstUses(indices: Int32Array, known: Int32Array): Int32Array {
  const fresh: number[] = [];
  for (let i = 0; i < indices.length; i++) if (known[indices[i]] === 0) known[indices[i]] = -fresh.push(indices[i]);
  return new Int32Array(fresh);
}

function translated(indices: Int32Array, known: Int32Array): Int32Array {
  const ours = new Int32Array(indices.length);
  for (let i = 0; i < ours.length; i++) ours[i] = known[indices[i]] - 1;
  return ours;
}
