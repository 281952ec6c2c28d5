import type { Limits } from '../../base/conf/limits.js';
import type { BlockCodec } from '../../codecs/blocks.js';
import { type Column, type FlatColumn, nullColumn } from '../../schema/columns/column.js';
import { bitWidth, Cursor, damaged } from './bytes.js';
import { readIndices, readLevels } from './hybrid.js';
import { bitsAtLeast, countAtLeast } from './kernels.js';
import type { Leaf } from './layout.js';
import { Encoding } from './metadata.js';
import { expand, type StoredPage } from './page-frame.js';
import { readValues } from './values.js';

/** Part of a column as Parquet has it, with an entry for each value, null and empty list. */
export interface Entries {
  length: number;
  /** With neither these nor `validity`, every entry is a value. */
  definitions?: Uint8Array;
  /** Read in place of `definitions` that are each 0 or 1 and are in no list, as they take an eighth of the memory. */
  validity?: Uint8Array;
  /** Without them, every entry starts a record. */
  repetitions?: Uint8Array;
  /** With no nulls among them. */
  values: Column;
}

/** Decodes the pages of one column chunk, in order. */
export class PageDecoder {
  dictionary?: FlatColumn;

  /** `finish` turns physical values into those of the column's type. */
  constructor(
    private readonly leaf: Leaf,
    private readonly finish: (values: FlatColumn) => FlatColumn,
    private readonly codec: BlockCodec,
    private readonly limits: Limits,
  ) {}

  /** Gives undefined for a page that holds no entries. */
  decode(page: StoredPage): Entries | undefined {
    const { header, entries: length } = page;
    if (length === 0) return undefined;
    const { levels, content } = expand(page, this.codec);
    if (header.dictionary) {
      this.dictionary = this.#values(content, length, Encoding.PLAIN) as FlatColumn;
      return undefined;
    }
    const { definition, repetition } = this.leaf;
    const cursor = new Cursor(content);
    const { data, dataV2 } = header;
    const split = dataV2?.repetitionSize;
    const repetitions = data
      ? firstVersionLevels(cursor, data.repetitionEncoding, length, repetition, 0)
      : hybridLevels(levels.subarray(0, split), length, repetition, 0);
    const definitions = data
      ? firstVersionLevels(cursor, data.definitionEncoding, length, definition, definition)
      : hybridLevels(levels.subarray(split), length, definition, definition);
    const count = definitions ? countAtLeast(definitions, definition) : length;
    const nulls = count < length ? definitions : undefined;
    const validity = nulls && definition === 1 && repetition === 0 ? bitsAtLeast(nulls, 1) : undefined;
    const values = this.#values(cursor.rest(), count, (data ?? dataV2)?.encoding as Encoding);
    return { length, definitions: validity ? undefined : nulls, validity, repetitions, values };
  }

  #values(bytes: Buffer, length: number, encoding: Encoding): Column {
    if (length === 0) return nullColumn(0);
    if (encoding !== Encoding.PLAIN_DICTIONARY && encoding !== Encoding.RLE_DICTIONARY) {
      return this.finish(readValues(bytes, length, encoding, this.leaf.element, this.limits));
    }
    const indices = readIndices(bytes, length, this.dictionary?.length ?? 0);
    return { layout: 'dictionary', length, validity: undefined, indices, dictionary: this.dictionary as FlatColumn };
  }
}

function hybridLevels(bytes: Buffer, count: number, most: number, usual: number): Uint8Array | undefined {
  return most === 0 ? undefined : readLevels(bytes, count, most, usual);
}

function firstVersionLevels(cursor: Cursor, encoding: Encoding, count: number, most: number, usual: number) {
  if (most === 0) return undefined;
  if (encoding === Encoding.RLE) return readLevels(cursor.sized(), count, most, usual);
  if (encoding !== Encoding.BIT_PACKED) throw damaged('The levels of a page have an unknown encoding.');
  // The first Parquet files packed levels from the high end of each byte.
  const width = bitWidth(most);
  const bytes = cursor.take(Math.ceil((count * width) / 8));
  return new Uint8Array(count).map((_, index) => {
    const bit = index * width;
    const level = (((bytes[bit >> 3] << 8) | bytes[(bit >> 3) + 1]) >> (16 - width - (bit & 7))) & ~(-1 << width);
    if (level > most) throw damaged('A level is higher than the schema allows.');
    return level;
  });
}
