import { ByteWriter } from '../../base/bytes/byte-writer.js';
import { copyBits } from '../../schema/columns/bitmap.js';
import {
  type BinaryColumn,
  bytesOf,
  type DictionaryColumn,
  type FlatColumn,
  fromBytes,
} from '../../schema/columns/column.js';
import { grown } from '../../schema/columns/flat-builders.js';
import { flatten } from '../../schema/columns/select.js';

export type Values = FlatColumn | DictionaryColumn;

/**
 * The values of an open page, which are encoded together when it ends. They are copied, so the batches that they came in
 * die young, and a wide table works on one column's dictionary at a time.
 */
export class PageValues {
  length = 0;
  /** Their size with no dictionary. */
  byteLength = 0;
  /** The values, or their indices while all have come with `#dictionary`. */
  readonly #data = new ByteWriter(64);
  #dictionary?: FlatColumn;
  #offsets = new Int32Array(16);
  #layout: FlatColumn['layout'] = 'binary';

  /** Takes one or more values, with no nulls among them. */
  add(values: Values): void {
    const dictionary = values.layout === 'dictionary' ? values.dictionary : undefined;
    if (this.length === 0) this.#dictionary = dictionary;
    if (this.#dictionary && this.#dictionary !== dictionary) {
      const earlier = flatten(this.take() as DictionaryColumn);
      this.#dictionary = undefined;
      this.#addFlat(earlier);
    }
    if (values.layout !== 'dictionary') this.#addFlat(values);
    else if (this.#dictionary) this.#addIndices(values);
    else this.#addFlat(flatten(values));
  }

  /** The values so far, valid until more are added. There must be one. It starts again from empty. */
  take(): Values {
    const { length } = this;
    const [layout, dictionary, data] = [this.#layout, this.#dictionary, this.#data.peek()];
    this.length = this.byteLength = this.#data.length = 0;
    if (dictionary) {
      const indices = new Int32Array(data.buffer, 0, length);
      return { layout: 'dictionary', length, validity: undefined, indices, dictionary };
    }
    if (layout === 'boolean') return { layout, length, validity: undefined, values: data };
    if (layout !== 'binary') return fromBytes(layout, data, data.length / length);
    return { layout, length, validity: undefined, offsets: this.#offsets.subarray(0, length + 1), data };
  }

  #addIndices({ length, indices, dictionary }: DictionaryColumn): void {
    this.#data.bytes(new Uint8Array(indices.buffer, indices.byteOffset, indices.byteLength));
    this.length += length;
    this.byteLength +=
      dictionary.layout === 'binary'
        ? 4 * length + totalLength(dictionary.offsets, indices)
        : length * Math.max(4, bytesOf(dictionary).length / dictionary.length);
  }

  #addFlat(values: FlatColumn): void {
    const data = this.#data;
    if (values.layout === 'binary') this.#addBinary(values);
    else if (values.layout === 'boolean') {
      const start = data.claim(((this.length + values.length + 7) >> 3) - data.length);
      copyBits(values.values, values.length, data.buffer.fill(0, start, data.length), this.length);
    } else data.bytes(bytesOf(values));
    this.#layout = values.layout;
    this.length += values.length;
    this.byteLength = data.length + (values.layout === 'binary' ? 4 * this.length : 0);
  }

  #addBinary({ length, offsets, data }: BinaryColumn): void {
    if (this.length + length >= this.#offsets.length) this.#offsets = grown(this.#offsets, this.length + length + 1);
    copyShifted(offsets, this.#offsets, this.length, this.#data.length - offsets[0]);
    this.#data.bytes(data.subarray(offsets[0], offsets[length]));
  }
}

function copyShifted(offsets: Int32Array, target: Int32Array, at: number, shift: number): void {
  for (let i = 0; i < offsets.length; i++) target[at + i] = offsets[i] + shift;
}

function totalLength(offsets: Int32Array, indices: Int32Array): number {
  let total = 0;
  for (let i = 0; i < indices.length; i++) total += offsets[indices[i] + 1] - offsets[indices[i]];
  return total;
}
