import { ByteWriter } from '../../base/bytes/byte-writer.js';
import type { BlockCodec } from '../../codecs/blocks.js';
import { DistinctValues } from '../../schema/columns/distinct.js';
import { flatten } from '../../schema/columns/select.js';
import { bitWidth } from './bytes.js';
import { ChunkBounds } from './chunk-bounds.js';
import { LevelWriter } from './hybrid.js';
import { pack } from './kernels.js';
import type { Leaf } from './layout.js';
import { type Chunk, type Compression, Encoding, Physical, valueWidth } from './metadata.js';
import { headerFor, type PageHeader, PageType } from './page-frame.js';
import { PageValues, type Values } from './page-values.js';
import type { Entries } from './pages.js';
import { writePlain } from './plain.js';

// The sizes at which Spark ends a page, and stops adding to a dictionary.
const PAGE_ENTRIES = 20_000;
const PAGE_BYTES = 1 << 20;
const DICTIONARY_BYTES = 1 << 20;

/** Where a page is put together. */
const page = new ByteWriter();

/**
 * Encodes one column chunk. Values are compressed a page at a time, so a row group takes no more memory than it will
 * in the file. hyparquet-writer, which keeps a row group as JavaScript values, took several times the CPU time.
 */
export class ColumnWriter {
  // The open page.
  readonly #definitions: LevelWriter;
  readonly #repetitions: LevelWriter;
  readonly #values = new PageValues();
  #pageEntries = 0;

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
    return this.#compressedSize + this.#pageEntries + this.#values.byteLength + (this.#dictionary?.memory ?? 0);
  }

  /** Takes whole records, as readers that skip pages require pages to end between records. */
  add({ length, definitions, repetitions, values }: Entries): void {
    this.#definitions.add(definitions, length);
    this.#repetitions.add(repetitions, length);
    this.#pageEntries += length;
    if (values.length > 0) this.#values.add(values as Values);
    if (this.#pageEntries >= PAGE_ENTRIES || this.#values.byteLength >= PAGE_BYTES) this.#endPage();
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

  #endPage(): void {
    const entries = this.#pageEntries;
    this.#entries += entries;
    this.#nulls += entries - this.#values.length;
    this.#pageEntries = page.length = 0;
    this.#repetitions.writeTo(page);
    this.#definitions.writeTo(page);
    const encoding = this.#values.length > 0 ? this.#writeValues(this.#values.take()) : Encoding.PLAIN;
    const data = { values: entries, encoding, definitionEncoding: Encoding.RLE, repetitionEncoding: Encoding.RLE };
    this.#pages.push(this.#pack({ type: PageType.DATA, data }));
    this.#encodings.add(encoding);
  }

  #writeValues(values: Values): Encoding {
    if (this.#usesDictionary && this.#writeIndices(values)) return Encoding.PLAIN_DICTIONARY;
    const flat = values.layout === 'dictionary' ? flatten(values) : values;
    this.#bounds.add(flat);
    writePlain(page, flat, this.leaf);
    return Encoding.PLAIN;
  }

  /** Spark's rule: use a dictionary if it makes the first page smaller, until it is full. */
  #writeIndices(values: Values): boolean {
    const distinct = this.#dictionary ?? new DistinctValues();
    const indices = distinct.indicesOf(values);
    const start = page.length;
    const width = bitWidth(Math.max(1, distinct.size - 1));
    page.byte(width);
    pack(page, indices, width);
    const each = valueWidth(this.leaf.element) || 4 + distinct.byteLength / distinct.size;
    const pays = this.#dictionary !== undefined || page.length - start < each * (indices.length - distinct.size);
    if (pays) this.#dictionary = distinct;
    else page.length = start;
    this.#usesDictionary = pays && distinct.byteLength < DICTIONARY_BYTES;
    return pays;
  }

  #pack(header: Pick<PageHeader, 'type' | 'data' | 'dictionary'>): Buffer {
    const body = this.codec.compress(page.peek());
    const head = headerFor({ ...header, uncompressedSize: page.length }, body);
    this.#uncompressedSize += head.length + page.length;
    this.#compressedSize += head.length + body.length;
    return Buffer.concat([head, body]);
  }
}
