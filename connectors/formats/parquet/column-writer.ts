import { ByteWriter } from '../../base/bytes/byte-writer.js';
import type { BlockCodec } from '../../codecs/blocks.js';
import { copyBits } from '../../schema/columns/bitmap.js';
import type { DictionaryColumn, FlatColumn } from '../../schema/columns/column.js';
import { DistinctValues } from '../../schema/columns/distinct.js';
import { grown } from '../../schema/columns/flat-builders.js';
import { flatten } from '../../schema/columns/select.js';
import { bitWidth } from './bytes.js';
import { ChunkBounds } from './chunk-bounds.js';
import { LevelWriter } from './hybrid.js';
import { pack } from './kernels.js';
import type { Leaf } from './layout.js';
import { type Chunk, type Compression, Encoding, Physical, valueWidth } from './metadata.js';
import { headerFor, type PageHeader, PageType } from './page-frame.js';
import type { Entries } from './pages.js';
import { writePlain } from './plain.js';

// The sizes at which Spark ends a page, and stops adding to a dictionary.
const PAGE_ENTRIES = 20_000;
const PAGE_BYTES = 1 << 20;
const DICTIONARY_BYTES = 1 << 20;
/** A dictionary is given up before its first page ends if nearly all of so many values differ. Sooner, it might still pay. */
const TRIAL_VALUES = PAGE_ENTRIES * 0.75;
const MAX_DISTINCT = 0.96;

/** Where a page is put together. */
const page = new ByteWriter();

/**
 * Encodes one column chunk. Values are compressed a page at a time, so a row group takes no more memory than it will
 * in the file. hyparquet-writer, which keeps a row group as JavaScript values, took several times the CPU time.
 */
export class ColumnWriter {
  // The open page. Its values are in `#indices` while a dictionary is in use, and otherwise in `#plain`.
  readonly #definitions: LevelWriter;
  readonly #repetitions: LevelWriter;
  readonly #plain = new ByteWriter(64);
  #indices = new Int32Array(16);
  #pageEntries = 0;
  #values = 0;

  readonly #pages: Buffer[] = [];
  readonly #encodings = new Set([Encoding.RLE]);
  readonly #bounds: ChunkBounds;
  #dictionary?: DistinctValues;
  #usesDictionary: boolean;
  #entries = 0;
  #nulls = 0;
  #compressedSize = 0;
  #uncompressedSize = 0;

  constructor(
    private readonly leaf: Leaf,
    private readonly compression: Compression,
    private readonly codec: BlockCodec,
  ) {
    this.#definitions = new LevelWriter(leaf.definition, leaf.definition);
    this.#repetitions = new LevelWriter(leaf.repetition, 0);
    this.#bounds = new ChunkBounds(leaf);
    // Readers of version 1 pages do not all take a dictionary of fixed-length values.
    this.#usesDictionary = ![Physical.BOOLEAN, Physical.FIXED_LEN_BYTE_ARRAY].includes(leaf.element.type as Physical);
  }

  /** The bytes held in memory. */
  get size(): number {
    const values = this.#usesDictionary ? this.#values * 4 : this.#plain.length;
    return this.#compressedSize + this.#pageEntries + values + (this.#dictionary?.byteLength ?? 0);
  }

  /** Takes whole records, as readers that skip pages require pages to end between records. */
  add({ length, definitions, repetitions, values }: Entries): void {
    this.#definitions.add(definitions, length);
    this.#repetitions.add(repetitions, length);
    this.#pageEntries += length;
    if (values.length > 0 && this.#usesDictionary) this.#addIndices(values as FlatColumn | DictionaryColumn);
    else if (values.length > 0)
      this.#addPlain(values.layout === 'dictionary' ? flatten(values) : (values as FlatColumn));
    if (this.#pageEntries >= PAGE_ENTRIES || this.#plain.length >= PAGE_BYTES || this.#isDictionaryFull())
      this.#endPage();
  }

  /** The chunk's pages, and its metadata for when they are written at `offset`. */
  finish(offset: number): { pages: Buffer[]; chunk: Chunk } {
    if (this.#pageEntries > 0) this.#endPage();
    let dataOffset = offset;
    if (this.#dictionary) {
      const values = this.#dictionary.values();
      this.#bounds.add(values);
      page.length = 0;
      writePlain(page, values, this.leaf);
      const dictionary = { values: values.length, encoding: Encoding.PLAIN_DICTIONARY };
      this.#pages.unshift(this.#pack({ type: PageType.DICTIONARY, dictionary }));
      dataOffset += this.#pages[0].length;
    }
    const chunk = {
      type: this.leaf.element.type as Physical,
      encodings: [...this.#encodings],
      path: this.leaf.path,
      codec: this.compression,
      values: this.#entries,
      uncompressedSize: this.#uncompressedSize,
      compressedSize: this.#compressedSize,
      dataOffset,
      dictionaryOffset: dataOffset > offset ? offset : undefined,
      statistics: { nulls: this.#nulls, ...this.#bounds.finish() },
    };
    return { pages: this.#pages, chunk };
  }

  #isDictionaryFull(): boolean {
    return this.#usesDictionary && (this.#dictionary?.byteLength ?? 0) >= DICTIONARY_BYTES;
  }

  #addIndices(values: FlatColumn | DictionaryColumn): void {
    this.#dictionary ??= new DistinctValues();
    const count = this.#values + values.length;
    if (count > this.#indices.length) this.#indices = grown(this.#indices, count);
    this.#indices.set(this.#dictionary.indicesOf(values), this.#values);
    this.#values = count;
    const isOnTrial = !this.#encodings.has(Encoding.PLAIN_DICTIONARY);
    if (isOnTrial && count >= TRIAL_VALUES && this.#dictionary.size > count * MAX_DISTINCT) this.#dropDictionary();
  }

  #addPlain(values: FlatColumn): void {
    this.#bounds.add(values);
    if (values.layout === 'boolean') {
      const start = this.#plain.claim(((this.#values + values.length + 7) >> 3) - this.#plain.length);
      this.#plain.buffer.fill(0, start, this.#plain.length);
      copyBits(values.values, values.length, this.#plain.buffer, this.#values);
    } else writePlain(this.#plain, values, this.leaf);
    this.#values += values.length;
  }

  #endPage(): void {
    page.length = 0;
    this.#repetitions.writeTo(page);
    this.#definitions.writeTo(page);
    const encoding =
      this.#values > 0 && this.#usesDictionary && this.#writeIndices() ? Encoding.PLAIN_DICTIONARY : Encoding.PLAIN;
    page.bytes(this.#plain.peek());
    const values = this.#pageEntries;
    const data = { values, encoding, definitionEncoding: Encoding.RLE, repetitionEncoding: Encoding.RLE };
    this.#pages.push(this.#pack({ type: PageType.DATA, data }));
    this.#encodings.add(encoding);
    if (this.#isDictionaryFull()) this.#usesDictionary = false;
    this.#entries += values;
    this.#nulls += values - this.#values;
    this.#plain.length = this.#pageEntries = this.#values = 0;
  }

  /** Spark's rule: use a dictionary if it makes the first page smaller, until it is full. If not, the page turns plain. */
  #writeIndices(): boolean {
    const distinct = this.#dictionary as DistinctValues;
    const indices = this.#indices.subarray(0, this.#values);
    const start = page.length;
    const width = bitWidth(Math.max(1, distinct.size - 1));
    page.byte(width);
    pack(page, indices, width);
    if (this.#encodings.has(Encoding.PLAIN_DICTIONARY)) return true;
    const each = valueWidth(this.leaf.element) || 4 + distinct.byteLength / distinct.size;
    if (page.length - start < each * (indices.length - distinct.size)) return true;
    page.length = start;
    this.#dropDictionary();
    return false;
  }

  /** Turns the first page's values plain. */
  #dropDictionary(): void {
    const distinct = this.#dictionary as DistinctValues;
    const indices = this.#indices.subarray(0, this.#values);
    this.#usesDictionary = false;
    this.#dictionary = undefined;
    this.#values = 0;
    const dictionary = distinct.values();
    const { length } = indices;
    this.#addPlain(
      length === distinct.size ? dictionary : flatten({ layout: 'dictionary', length, indices, dictionary }),
    );
  }

  #pack(header: Pick<PageHeader, 'type' | 'data' | 'dictionary'>): Buffer {
    const body = this.codec.compress(page.peek());
    const head = headerFor({ ...header, uncompressedSize: page.length }, body);
    this.#uncompressedSize += head.length + page.length;
    this.#compressedSize += head.length + body.length;
    return Buffer.concat([head, body]);
  }
}
