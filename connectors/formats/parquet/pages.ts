import { crc32 } from 'node:zlib';
import type { ChunkReader } from '../../base/bytes/chunk-reader.js';
import { type Limits, limitExceeded } from '../../base/conf/limits.js';
import type { BlockCodec } from '../../codecs/blocks.js';
import { type Longs, type Present, presenter } from '../../schema/present.js';
import { formOfType, type ScalarType } from '../../schema/types.js';
import { bitWidth, Cursor, damaged } from './bytes.js';
import { readHybrid } from './hybrid.js';
import type { Column } from './layout.js';
import { Encoding, PageHeader, PageType } from './metadata.js';
import { type Values, valuesOf } from './values.js';

/** A data page has an entry for each value, null and empty list. A level that can only be 0 has no array. */
export interface Page {
  offset: number;
  entries: number;
  /** The entries that start a record. */
  records: number;
  definitions?: Uint8Array;
  repetitions?: Uint8Array;
  next: Values<unknown>;
}

/** A header is a few dozen bytes, unless it holds statistics of long values. */
const HEADER_SIZES = [256, 16 << 10, 1 << 20, 16 << 20];
/** The most memory that an entry takes while its page is open. */
const ENTRY_BYTES = 8;

/** Decodes the pages of one column chunk, in order. */
export class PageDecoder {
  readonly #column: Column;
  readonly #type: ScalarType;
  readonly #present?: Present;
  readonly #codec: BlockCodec;
  readonly #limits: Limits;
  #dictionary?: unknown[];

  constructor(column: Column, type: ScalarType, codec: BlockCodec, limits: Limits, longs?: Longs) {
    this.#column = column;
    this.#type = type;
    this.#present = presenter(type, longs);
    this.#codec = codec;
    this.#limits = limits;
  }

  /** Reads one page, which may have up to `most` entries. Gives undefined for a page that holds none. */
  async read(reader: ChunkReader, most: number): Promise<Page | undefined> {
    const { offset } = reader;
    const header = await readHeader(reader);
    const { type, data, dataV2, dictionary, uncompressedSize } = header;
    const entries = (dictionary ?? data ?? dataV2)?.values ?? 0;
    if (!dictionary && entries > most) throw damaged('A page has more values than its column.');
    const size = Math.max(header.compressedSize, uncompressedSize, entries * ENTRY_BYTES);
    if (size > this.#limits.block) throw limitExceeded(this.#limits, 'block', `A Parquet page of ${size} bytes`);
    const body = await reader.take(header.compressedSize, 'a Parquet page');
    if (header.checksum !== undefined && (crc32(body) | 0) !== (header.checksum | 0)) {
      throw damaged('The checksum of a page is wrong.');
    }
    if (entries === 0) return undefined;

    const { definition, repetition } = this.#column;
    if (type === PageType.DICTIONARY && dictionary) {
      const next = this.#values(this.#expand(body, uncompressedSize), entries, Encoding.PLAIN);
      const present = this.#isShareable() ? this.#present : undefined;
      this.#dictionary = [];
      while (this.#dictionary.length < entries) this.#dictionary.push(present ? present(next()) : next());
      return undefined;
    }
    if (type === PageType.DATA && data) {
      const cursor = new Cursor(this.#expand(body, uncompressedSize));
      const repetitions = readLevels(cursor, data.repetitionEncoding, repetition, entries);
      const definitions = readLevels(cursor, data.definitionEncoding, definition, entries);
      return this.#page({ offset, entries, repetitions, definitions }, cursor.rest(), data.encoding);
    }
    if (type === PageType.DATA_V2 && dataV2) {
      const cursor = new Cursor(body);
      const repetitions = hybridLevels(cursor.take(dataV2.repetitionSize), repetition, entries);
      const definitions = hybridLevels(cursor.take(dataV2.definitionSize), definition, entries);
      const valuesSize = uncompressedSize - cursor.at;
      const bytes = dataV2.compressed === false ? cursor.rest() : this.#expand(cursor.rest(), valuesSize);
      return this.#page({ offset, entries, repetitions, definitions }, bytes, dataV2.encoding);
    }
    throw damaged('A page is not of the type that its header says.');
  }

  #expand(body: Buffer, size: number): Buffer {
    // Some writers store no bytes at all for a page of nulls, which no codec would accept.
    const bytes = size <= 0 ? body.subarray(0, 0) : this.#codec.decompress(body, size);
    if (bytes.length !== size) throw damaged('A page is not the size that its header says.');
    return bytes;
  }

  #page(levels: Omit<Page, 'records' | 'next'>, bytes: Buffer, encoding: Encoding): Page {
    const { offset, entries, definitions, repetitions } = levels;
    const count = definitions ? occurrences(definitions, this.#column.definition) : entries;
    const records = repetitions ? occurrences(repetitions, 0) : entries;
    const next = count === 0 ? () => null : this.#presented(bytes, count, encoding);
    return { offset, entries, records, definitions, repetitions, next };
  }

  #presented(bytes: Buffer, count: number, encoding: Encoding): Values<unknown> {
    const present = this.#present;
    if (encoding !== Encoding.PLAIN_DICTIONARY && encoding !== Encoding.RLE_DICTIONARY) {
      const next = this.#values(bytes, count, encoding);
      return present ? () => present(next()) : next;
    }
    const dictionary = this.#dictionary ?? [];
    const indexes = readHybrid(bytes.subarray(1), bytes[0], new Int32Array(count));
    let at = 0;
    const next = () => {
      const value = dictionary[indexes[at++]];
      if (value === undefined) throw damaged('A value is not in the dictionary.');
      return value;
    };
    if (this.#isShareable()) return next;
    return present ? () => present(next() as Buffer) : () => Buffer.from(next() as Buffer);
  }

  #values(bytes: Buffer, count: number, encoding: Encoding): Values {
    const asText = this.#type.kind === 'string' || this.#type.kind === 'enum';
    return valuesOf(bytes, count, encoding, this.#column.element, asText);
  }

  /** Records may share a string or a number from the dictionary, but nothing that a user could change. */
  #isShareable(): boolean {
    return !['bytes', 'object'].includes(formOfType(this.#type));
  }
}

async function readHeader(reader: ChunkReader): Promise<PageHeader> {
  for (let attempt = 0; ; attempt++) {
    const hasMore = await reader.fill(HEADER_SIZES[attempt]);
    const cursor = new Cursor(reader.buffer.subarray(reader.at));
    try {
      const header = PageHeader.read(cursor);
      reader.at += cursor.at;
      return header;
    } catch (error) {
      if (!hasMore || attempt === HEADER_SIZES.length - 1) throw error;
    }
  }
}

function hybridLevels(bytes: Buffer, most: number, count: number): Uint8Array | undefined {
  return most === 0 ? undefined : readHybrid(bytes, bitWidth(most), new Uint8Array(count));
}

function readLevels(cursor: Cursor, encoding: Encoding, most: number, count: number): Uint8Array | undefined {
  if (most === 0) return undefined;
  if (encoding === Encoding.RLE) return hybridLevels(cursor.sized(), most, count);
  if (encoding !== Encoding.BIT_PACKED) throw damaged('The levels of a page have an unknown encoding.');
  // The first Parquet files packed levels from the high end of each byte.
  const width = bitWidth(most);
  const bytes = cursor.take(Math.ceil((count * width) / 8));
  return new Uint8Array(count).map((_, index) => {
    const bit = index * width;
    return (((bytes[bit >> 3] << 8) | bytes[(bit >> 3) + 1]) >> (16 - width - (bit & 7))) & ~(-1 << width);
  });
}

function occurrences(levels: Uint8Array, level: number): number {
  let count = 0;
  for (let i = 0; i < levels.length; i++) if (levels[i] === level) count++;
  return count;
}
