import { extremesOf } from '../../../schema/columns/bounds.js';
import { type BinaryColumn, type Column, evenOffsets, type FixedColumn } from '../../../schema/columns/column.js';
import { DistinctValues } from '../../../schema/columns/distinct.js';
import { take } from '../../../schema/columns/select.js';
import { Encoding, Kind, StreamKind } from '../messages.js';
import { ColumnWriter, dense, type WrittenColumn } from './column-writer.js';
import { IntegerEncoder } from './integers.js';
import { MAX_BOUND_BYTES, widen } from './statistics.js';
import { RawStream } from './streams.js';

/** A dictionary is given up when, after so many values, more than this share of them differ. Java's rule is the same. */
const TRIAL_VALUES = 8192;
const MAX_DISTINCT_SHARE = 0.8;
/** A reader holds the whole dictionary. */
const MAX_DICTIONARY_BYTES = 16 << 20;

/** Strings and bytes. */
export class StringWriter extends ColumnWriter {
  readonly #data = new RawStream(StreamKind.DATA, this.stripe.compression);
  readonly #lengths = new IntegerEncoder(StreamKind.LENGTH, this.stripe.compression, false);
  protected override streams: WrittenColumn['streams'] = [this.#data, this.#lengths];
  protected override encoding: WrittenColumn['encoding'] = { kind: Encoding.DIRECT_V2 };

  /** Set while the stripe may yet have a dictionary. */
  #distinct = this.node.kind === Kind.STRING ? new DistinctValues() : undefined;
  /** Until that is known: the indices of each batch, and for each row group the positions that are to be filled in. */
  #held: (Int32Array | number[])[] = [];
  #heldValues = 0;

  override get size(): number {
    const distinct = this.#distinct;
    return distinct ? distinct.byteLength + 24 * distinct.size + 4 * this.#heldValues : super.size;
  }

  protected override mark(positions: number[]): void {
    if (this.#distinct) this.#held.push(positions);
    else super.mark(positions);
  }

  protected writeValues(column: Column, rows: Int32Array | undefined): void {
    const distinct = this.#distinct;
    if (!distinct) {
      const values = asBinary(dense(column, rows) as BinaryColumn | FixedColumn);
      this.#writeDirect(values);
      this.summary.sum += values.offsets[values.length] - values.offsets[0];
      if (this.node.kind === Kind.STRING) this.#widenTo(values);
      return;
    }
    const values = column.layout === 'dictionary' ? (rows ? take(column, rows) : column) : dense(column, rows);
    const indices = distinct.indicesOf(values as BinaryColumn);
    this.#held.push(indices);
    this.#heldValues += indices.length;
    this.#summarise(indices, distinct.values() as BinaryColumn);
    if (distinct.byteLength > MAX_DICTIONARY_BYTES || (this.#heldValues >= TRIAL_VALUES && !this.#pays(distinct))) {
      this.#giveUp(distinct);
    }
  }

  override finish(): WrittenColumn {
    const distinct = this.#distinct;
    if (distinct && this.#pays(distinct)) this.#writeDictionary(distinct.values() as BinaryColumn);
    else if (distinct) this.#giveUp(distinct);
    return super.finish();
  }

  #pays({ size }: DistinctValues): boolean {
    return size > 0 && size <= MAX_DISTINCT_SHARE * this.#heldValues;
  }

  #giveUp(distinct: DistinctValues): void {
    this.#distinct = undefined;
    for (const item of this.#held.splice(0)) {
      if (Array.isArray(item)) super.mark(item);
      else this.#writeDirect(take(distinct.values(), item) as BinaryColumn);
    }
  }

  #writeDirect({ length, offsets, data }: BinaryColumn): void {
    this.#data.add(data.subarray(offsets[0], offsets[length]));
    this.#lengths.addLengths(offsets);
  }

  /** The specification has a dictionary sorted. */
  #writeDictionary(values: BinaryColumn): void {
    const { length, offsets, data } = values;
    // As Latin-1, strings sort in the order of their bytes.
    const keys = Array.from({ length }, (_, i) => data.toString('latin1', offsets[i], offsets[i + 1]));
    const order = Int32Array.from(keys.keys()).sort((a, b) => (keys[a] < keys[b] ? -1 : 1));
    const ranks = new Int32Array(length);
    for (let rank = 0; rank < length; rank++) ranks[order[rank]] = rank;

    const { compression } = this.stripe;
    const indices = new IntegerEncoder(StreamKind.DATA, compression, false);
    for (const item of this.#held) {
      if (Array.isArray(item)) item.push(...indices.position());
      else indices.add(renumbered(item, ranks));
    }
    const sorted = take(values, order) as BinaryColumn;
    const content = new RawStream(StreamKind.DICTIONARY_DATA, compression);
    content.add(sorted.data);
    this.#lengths.addLengths(sorted.offsets);
    this.streams = [indices, this.#lengths, content];
    this.encoding = { kind: Encoding.DICTIONARY_V2, dictionarySize: length };
  }

  /** Compares each of the strings only once. */
  #summarise(indices: Int32Array, dictionary: BinaryColumn): void {
    const { offsets } = dictionary;
    const isSeen = new Uint8Array(dictionary.length);
    const used = new Int32Array(indices.length);
    let count = 0;
    let sum = 0;
    for (let i = 0; i < indices.length; i++) {
      const index = indices[i];
      sum += offsets[index + 1] - offsets[index];
      used[count] = index;
      count += 1 - isSeen[index];
      isSeen[index] = 1;
    }
    this.summary.sum += sum;
    this.#widenTo(take(dictionary, used.subarray(0, count)) as BinaryColumn);
  }

  #widenTo(values: BinaryColumn): void {
    const { offsets, data } = values;
    // One more byte than a bound can have shows that it was cut.
    const [min, max] = (extremesOf(values) as number[]).map((index) =>
      Buffer.from(data.subarray(offsets[index], Math.min(offsets[index + 1], offsets[index] + MAX_BOUND_BYTES + 1))),
    );
    widen(this.summary, min, max);
  }
}

function renumbered(indices: Int32Array, ranks: Int32Array): Int32Array {
  for (let i = 0; i < indices.length; i++) indices[i] = ranks[indices[i]];
  return indices;
}

function asBinary(column: BinaryColumn | FixedColumn): BinaryColumn {
  if (column.layout === 'binary') return column;
  const { length, size, data } = column;
  return { layout: 'binary', length, offsets: evenOffsets(length, size), data };
}
