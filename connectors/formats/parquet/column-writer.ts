import { crc32 } from 'node:zlib';
import { ByteWriter } from '../../base/bytes/byte-writer.js';
import type { BlockCodec } from '../../codecs/blocks.js';
import type { Stored } from '../../schema/types.js';
import { bitWidth } from './bytes.js';
import { Dictionary } from './dictionary.js';
import { packBits, writeHybrid } from './hybrid.js';
import type { Column } from './layout.js';
import { type Chunk, type Compression, Encoding, PageHeader, PageType, Physical, valueWidth } from './metadata.js';
import { writePlain } from './plain.js';
import { Bounds } from './statistics.js';

// The sizes at which Spark ends a page, and stops adding to a dictionary.
const PAGE_ENTRIES = 20_000;
const PAGE_BYTES = 1 << 20;
const DICTIONARY_BYTES = 1 << 20;

/** What the columns of one row group share. */
export interface Workspace {
  compression: Compression;
  codec: BlockCodec;
  /** Where a page is put together. */
  page: ByteWriter;
  /** Set whenever a column ends a page. */
  hasNewPage: boolean;
}

/**
 * Encodes one column chunk. Values become bytes as they arrive, so records die young, and all else is done a page at
 * a time in tight loops over those bytes. hyparquet-writer, which keeps a row group as JavaScript values, took several
 * times the CPU time.
 */
export class ColumnWriter {
  readonly #column: Column;
  readonly #type: Physical;
  readonly #width: number;
  readonly #workspace: Workspace;

  // The open page.
  readonly #plain = new ByteWriter(256);
  readonly #definitions = new ByteWriter(64);
  readonly #repetitions = new ByteWriter(64);
  #pageEntries = 0;
  #values = 0;

  readonly #pages: Buffer[] = [];
  readonly #encodings = new Set([Encoding.RLE]);
  readonly #bounds: Bounds;
  #dictionary?: Dictionary;
  #entries = 0;
  #nulls = 0;
  #compressedSize = 0;
  #uncompressedSize = 0;

  constructor(column: Column, workspace: Workspace) {
    this.#column = column;
    this.#type = column.element.type as Physical;
    this.#width = valueWidth(column.element);
    this.#workspace = workspace;
    this.#bounds = new Bounds(column.element);
    // Readers of version 1 pages do not all take a dictionary of fixed-length values.
    if (this.#type !== Physical.BOOLEAN && this.#type !== Physical.FIXED_LEN_BYTE_ARRAY) {
      this.#dictionary = new Dictionary(this.#width);
    }
  }

  /** The bytes held in memory. */
  get size(): number {
    return this.#compressedSize + this.#plain.length + this.#definitions.length + (this.#dictionary?.plain.length ?? 0);
  }

  addValue(value: Stored, repetition: number): void {
    this.#addEntry(repetition);
    writePlain(this.#plain, this.#type, this.#width, value);
    this.#values++;
  }

  /** Adds a null or an empty list. */
  addGap(definition: number, repetition: number): void {
    this.#addEntry(repetition);
    this.#defineUpTo(this.#pageEntries - 1);
    this.#definitions.byte(definition);
  }

  /** The chunk's pages, and its metadata for when they are written at `offset`. */
  finish(offset: number): { pages: Buffer[]; chunk: Chunk } {
    this.#endPage();
    let dataOffset = offset;
    if (this.#dictionary && this.#encodings.has(Encoding.PLAIN_DICTIONARY)) {
      const { plain, size } = this.#dictionary;
      const dictionary = { values: size, encoding: Encoding.PLAIN_DICTIONARY };
      this.#bounds.add(plain);
      this.#pages.unshift(this.#pack(plain.peek(), { type: PageType.DICTIONARY, dictionary }));
      dataOffset += this.#pages[0].length;
    }
    const chunk = {
      type: this.#type,
      encodings: [...this.#encodings],
      path: this.#column.path,
      codec: this.#workspace.compression,
      values: this.#entries,
      uncompressedSize: this.#uncompressedSize,
      compressedSize: this.#compressedSize,
      dataOffset,
      dictionaryOffset: dataOffset > offset ? offset : undefined,
      statistics: { nulls: this.#nulls, ...this.#bounds.finish() },
    };
    return { pages: this.#pages, chunk };
  }

  #addEntry(repetition: number): void {
    // Pages end between records, as readers that skip pages require.
    if (repetition === 0 && (this.#pageEntries >= PAGE_ENTRIES || this.#plain.length >= PAGE_BYTES)) this.#endPage();
    this.#pageEntries++;
    if (this.#column.repetition > 0) this.#repetitions.byte(repetition);
  }

  /** Most entries are values, so their levels are filled in afterwards, a run at a time. */
  #defineUpTo(entries: number): void {
    const from = this.#definitions.claim(entries - this.#definitions.length);
    const { buffer } = this.#definitions;
    const { definition } = this.#column;
    for (let at = from; at < entries; at++) buffer[at] = definition;
  }

  #endPage(): void {
    const { page } = this.#workspace;
    const entries = this.#pageEntries;
    this.#defineUpTo(entries);
    page.length = 0;
    writeLevels(page, this.#repetitions, this.#column.repetition);
    writeLevels(page, this.#definitions, this.#column.definition);
    const encoding = this.#writeIndexes(page) ? Encoding.PLAIN_DICTIONARY : Encoding.PLAIN;
    if (encoding === Encoding.PLAIN) {
      this.#bounds.add(this.#plain);
      if (this.#type === Physical.BOOLEAN) packBits(page, this.#plain.buffer, 0, this.#values, 1);
      else page.bytes(this.#plain.peek());
    }
    const data = { values: entries, encoding, definitionEncoding: Encoding.RLE, repetitionEncoding: Encoding.RLE };
    this.#pages.push(this.#pack(page.peek(), { type: PageType.DATA, data }));
    this.#encodings.add(encoding);
    this.#workspace.hasNewPage = true;
    this.#entries += entries;
    this.#nulls += entries - this.#values;
    this.#plain.length = this.#definitions.length = this.#repetitions.length = 0;
    this.#pageEntries = this.#values = 0;
  }

  /** Spark's rule: use a dictionary if it makes the first page smaller, until it is full. False leaves `page` as it was. */
  #writeIndexes(page: ByteWriter): boolean {
    const dictionary = this.#dictionary;
    if (!dictionary || dictionary.plain.length >= DICTIONARY_BYTES) return false;
    const start = page.length;
    const indexes = dictionary.indexesOf(this.#plain, this.#values);
    const width = bitWidth(Math.max(1, dictionary.size - 1));
    page.byte(width);
    writeHybrid(page, indexes, width);
    if (this.#pages.length > 0 || dictionary.plain.length + page.length - start < this.#plain.length) return true;
    this.#dictionary = undefined;
    page.length = start;
    return false;
  }

  #pack(content: Buffer, header: Pick<PageHeader, 'type' | 'data' | 'dictionary'>): Buffer {
    const body = this.#workspace.codec.compress(content);
    const sizes = { uncompressedSize: content.length, compressedSize: body.length };
    const head = PageHeader.encode({ ...header, ...sizes, checksum: crc32(body) | 0 });
    this.#uncompressedSize += head.length + content.length;
    this.#compressedSize += head.length + body.length;
    return Buffer.concat([head, body]);
  }
}

function writeLevels(page: ByteWriter, levels: ByteWriter, most: number): void {
  if (most === 0) return;
  const at = page.claim(4);
  writeHybrid(page, levels.peek(), bitWidth(most));
  page.view.setInt32(at, page.length - at - 4, true);
}
