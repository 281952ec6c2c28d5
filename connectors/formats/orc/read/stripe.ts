import { ChunkReader } from '../../../base/bytes/chunk-reader.js';
import { limitExceeded } from '../../../base/conf/limits.js';
import { type Range, readRanges } from '../../../datasets/input/ranges.js';
import type { BinaryColumn } from '../../../schema/columns/column.js';
import { BLOCK_SIZE, CHUNK_HEADER, contentOf, wholeContent } from '../compression.js';
import { damaged, decoded, Encoding, type IndexEntry, RowIndex, StreamKind, StripeFooter } from '../messages.js';
import type { Node } from '../tree.js';
import { IntegerDecoder } from './integers.js';
import { BooleanDecoder, ByteDecoder, MAX_RUN_BYTES } from './runs.js';
import type { StripeInfo, Tail } from './tail.js';

/** For each column's id, an entry for each row group. */
type Indexes = Map<number, IndexEntry[]>;

/** A stripe whose footer has been read. */
export class Stripe {
  /** By the column's id. A dictionary serves all the row groups. */
  readonly dictionaries = new Map<number, BinaryColumn>();
  readonly #streams = new Map<number, Map<StreamKind, Range>>();

  static async open(tail: Tail, info: StripeInfo): Promise<Stripe> {
    const { file, compression, limits } = tail;
    const start = info.offset + info.indexLength + info.dataLength;
    if (info.footerLength > limits.block) throw limitExceeded(limits, 'block', "The size of a stripe's footer");
    const [stored] = readRanges(file, [{ start, end: start + info.footerLength }]);
    const bytes = await wholeContent(stored, compression, limits);
    return new Stripe(tail, info, decoded(StripeFooter, bytes, "a stripe's footer"));
  }

  private constructor(
    readonly tail: Tail,
    readonly info: StripeInfo,
    readonly footer: StripeFooter,
  ) {
    let start = info.offset;
    for (const { kind = StreamKind.PRESENT, column = 0, length = 0 } of footer.streams) {
      const streams = this.#streams.get(column) ?? new Map();
      this.#streams.set(column, streams.set(kind, { start, end: start + length }));
      start += length;
    }
    if (start > info.offset + info.indexLength + info.dataLength) throw damaged('a stream runs past its stripe');
  }

  rangeOf({ id }: Node, kind: StreamKind): Range | undefined {
    return this.#streams.get(id)?.get(kind);
  }

  encodingOf({ id, path }: Node) {
    const { kind = Encoding.DIRECT, dictionarySize = 0 } = this.footer.encodings[id] ?? { kind: -1 };
    if (!(kind in Encoding)) throw damaged(`the column '${path}' has no known encoding`);
    const hasDictionary = kind === Encoding.DICTIONARY || kind === Encoding.DICTIONARY_V2;
    return { isVersion2: kind >= Encoding.DIRECT_V2, hasDictionary, dictionarySize };
  }

  /** Undefined unless every one of these columns that has data also has an index of `groups` entries. */
  async indexes(nodes: Node[], groups: number): Promise<Indexes | undefined> {
    const { file, compression, limits } = this.tail;
    const stored = nodes.filter((node) => this.#streams.has(node.id));
    const ranges = stored.flatMap((node) => this.rangeOf(node, StreamKind.ROW_INDEX) ?? []);
    if (ranges.length < stored.length || ranges.some(({ start, end }) => start === end)) return undefined;
    const indexes: Indexes = new Map();
    for (const [at, bytes] of readRanges(file, ranges).entries()) {
      const { entries } = decoded(RowIndex, await wholeContent(bytes, compression, limits), 'a row index');
      if (entries.length !== groups) return undefined;
      indexes.set(stored[at].id, entries);
    }
    return indexes;
  }
}

/** The row groups from `from` up to `to`. */
export interface Span {
  indexes: Indexes;
  from: number;
  to: number;
}

/**
 * Opens the streams of a stripe, or their parts for a span of row groups. All are opened before any is read, so that
 * neighbours are fetched together. An index lists a column's positions one after another, so the order matters.
 */
export class Streams {
  readonly #ranges: Range[] = [];
  #fetched?: AsyncIterable<Buffer>[];
  /** For each column's id, how many of its positions have been used. */
  readonly #used = new Map<number, number>();

  constructor(
    readonly stripe: Stripe,
    private readonly span?: Span,
  ) {}

  raw(node: Node): ChunkReader {
    return this.#seek(node, StreamKind.DATA, 0).input;
  }

  bytes(node: Node): ByteDecoder {
    const { input, skip } = this.#seek(node, StreamKind.DATA, 1);
    return new ByteDecoder(input, skip[0]);
  }

  booleans(node: Node, kind: StreamKind): BooleanDecoder {
    const { input, skip } = this.#seek(node, kind, 2);
    return new BooleanDecoder(input, 8 * skip[0] + skip[1]);
  }

  integers(node: Node, kind: StreamKind, signed: boolean, isVersion2 = this.stripe.encodingOf(node).isVersion2) {
    const { input, skip } = this.#seek(node, kind, 1);
    return new IntegerDecoder(input, isVersion2, signed, skip[0]);
  }

  /** A stream of a dictionary, which has no positions. Writers may leave out a stream that is empty. */
  whole(node: Node, kind: StreamKind): ChunkReader {
    const { start, end } = this.stripe.rangeOf(node, kind) ?? { start: 0, end: 0 };
    return this.#open(start, end, end);
  }

  /** A position is an offset, then one within the chunk if there are chunks, and then `counts` within a run. */
  #seek(node: Node, kind: StreamKind, counts: number): { input: ChunkReader; skip: number[] } {
    const { compression } = this.stripe.tail;
    const entries = this.span?.indexes.get(node.id);
    if (!this.span || !entries) return { input: this.whole(node, kind), skip: [0, 0] };
    const first = this.#used.get(node.id) ?? 0;
    const size = (compression ? 2 : 1) + counts;
    this.#used.set(node.id, first + size);
    const position = entries[this.span.from].positions.slice(first, first + size);
    const { start, end } = this.stripe.rangeOf(node, kind) ?? { start: 0, end: 0 };
    if (position.length < size || position[0] > end - start) throw damaged('an index points outside a stream');
    // The last run that is needed starts in the chunk where the next row group does.
    const next = entries[this.span.to]?.positions[first] ?? Infinity;
    const slack = 2 * MAX_RUN_BYTES + (compression ? CHUNK_HEADER + compression.blockSize : 0);
    const likelyEnd = Math.min(end, start + Math.max(next, position[0]) + slack);
    const input = this.#open(start + position[0], likelyEnd, end, compression ? position[1] : 0);
    return { input, skip: position.slice(size - counts) };
  }

  #open(start: number, likelyEnd: number, end: number, skip = 0): ChunkReader {
    const index = start < likelyEnd ? this.#ranges.push({ start, end: likelyEnd }) - 1 : undefined;
    return new ChunkReader(contentOf(this.#stored(index, likelyEnd, end), this.stripe.tail.compression, skip));
  }

  async *#stored(index: number | undefined, likelyEnd: number, end: number): AsyncGenerator<Buffer> {
    const { file } = this.stripe.tail;
    this.#fetched ??= readRanges(file, this.#ranges);
    if (index !== undefined) yield* this.#fetched[index];
    for (let at = likelyEnd; at < end; at += BLOCK_SIZE) yield file.bytes(at, Math.min(at + BLOCK_SIZE, end));
  }
}
