import { ChunkReader } from '../../base/bytes/chunk-reader.js';
import { type Limits, limitExceeded } from '../../base/conf/limits.js';
import { asSentence, HowdahError, located } from '../../base/errors.js';
import { countBits, sliceBits } from '../../schema/columns/bitmap.js';
import { concat, joinValidity } from '../../schema/columns/concat.js';
import { slice } from '../../schema/columns/select.js';
import { longestIn } from '../../schema/columns/size.js';
import type { ScalarType } from '../../schema/types.js';
import { damaged } from './bytes.js';
import { countAtLeast } from './kernels.js';
import type { Leaf } from './layout.js';
import { ENTRY_BYTES, readPage } from './page-frame.js';
import type { Entries, PageDecoder } from './pages.js';

/** Once a column holds this much, the batch is made shorter, so that a stretch of large values takes no more. */
const MAX_HELD = 16 << 20;

/** A decoded page, and how much of it has been taken. */
interface Page extends Entries {
  offset: number;
  size: number;
  entriesTaken: number;
  valuesTaken: number;
}

export interface ChunkSource {
  uri: string;
  offset: number;
  entries: number;
  bytes: AsyncIterable<Buffer>;
}

/** Hands out the entries of one column chunk, some records at a time. `fill` fetches the pages that `take` needs. */
export class ColumnReader {
  /** It is let go after the last page, and with it the compressed bytes. */
  #reader?: ChunkReader;
  readonly #uri: string;
  readonly #pages: Page[] = [];
  /** Of the page that was last taken from. */
  #offset: number;
  #entriesLeft: number;
  /** The records that start in what is left of the pages. */
  #records = 0;

  constructor(
    readonly leaf: Leaf,
    private readonly type: ScalarType,
    private readonly decoder: PageDecoder,
    private readonly limits: Limits,
    { uri, offset, entries, bytes }: ChunkSource,
  ) {
    this.#reader = new ChunkReader(bytes, offset);
    this.#uri = uri;
    this.#offset = offset;
    this.#entriesLeft = entries;
  }

  /** How many records can be taken now. A dictionary's long values count as if each use were a copy. */
  get available(): number {
    const { dictionary } = this.decoder;
    return dictionary ? Math.min(this.#whole, Math.ceil(MAX_HELD / longestIn(dictionary))) : this.#whole;
  }

  /** A list may go on in the next page. */
  get #whole(): number {
    return this.leaf.repetition > 0 && this.#entriesLeft > 0 ? Math.max(0, this.#records - 1) : this.#records;
  }

  lacks(records: number): boolean {
    if (this.#entriesLeft === 0 || this.#whole >= records) return false;
    return this.#whole === 0 || this.#pages.slice(1).reduce((sum, page) => sum + page.size, 0) < MAX_HELD;
  }

  async fill(records: number): Promise<void> {
    while (this.lacks(records)) await this.#next(0);
    if (this.#whole === 0) throw this.outOfStep();
  }

  /** Passes over records. Whole pages are not decoded, unless the column is in a list. */
  async skip(records: number): Promise<void> {
    let left = records;
    while (left > 0 && this.leaf.repetition === 0 && this.#records === 0) left -= await this.#next(left);
    while (left > 0) {
      await this.fill(1);
      const count = Math.min(left, this.available);
      this.take(count);
      left -= count;
    }
  }

  /** Reads a page. If it has no more than `unwanted` entries, it is dropped, and their number is returned. */
  async #next(unwanted: number): Promise<number> {
    const reader = this.#reader;
    if (!reader) throw this.outOfStep();
    const { offset } = reader;
    try {
      const held = this.#whole > 0 ? 0 : this.#pages.reduce((sum, page) => sum + page.length - page.entriesTaken, 0);
      if (held * ENTRY_BYTES > this.limits.record) {
        throw limitExceeded(this.limits, 'record', 'The memory for the lists of a record');
      }
      const stored = await readPage(reader, this.#entriesLeft, this.limits);
      if (!stored.header.dictionary) this.#entriesLeft -= stored.entries;
      if (this.#entriesLeft === 0) this.#reader = undefined;
      if (!stored.header.dictionary && stored.entries <= unwanted) return stored.entries;
      const entries = this.decoder.decode(stored);
      if (!entries) return 0;
      const { length, definitions, validity, repetitions, values } = entries;
      const size = length * ENTRY_BYTES + ('data' in values ? values.data.length : 0);
      this.#pages.push({
        length,
        definitions,
        validity,
        repetitions,
        values,
        offset,
        size,
        entriesTaken: 0,
        valuesTaken: 0,
      });
      this.#records += length - (repetitions ? countAtLeast(repetitions, 1) : 0);
      return 0;
    } catch (error) {
      throw inColumn(error, this.leaf, this.#uri, offset);
    }
  }

  /** The entries of the next `records`, which are available. */
  take(records: number): Entries {
    const parts: Entries[] = [];
    for (let left = records; this.#pages.length > 0; this.#pages.shift()) {
      const page = this.#pages[0];
      const { repetitions, entriesTaken: from } = page;
      let to = from;
      if (repetitions) {
        for (; to < page.length && (left > 0 || repetitions[to] > 0); to++) if (repetitions[to] === 0) left--;
      } else {
        to = Math.min(from + left, page.length);
        left -= to - from;
      }
      if (to > from) parts.push(this.#takeFrom(page, to));
      if (to < page.length) break;
    }
    this.#records -= records;
    if (parts[0].repetitions?.[0]) throw this.outOfStep();
    return parts.length === 1 ? parts[0] : this.#joined(parts);
  }

  #takeFrom(page: Page, to: number): Entries {
    const { definitions, repetitions, entriesTaken: from, valuesTaken } = page;
    const validity = page.validity && sliceBits(page.validity, from, to);
    let count = to - from;
    if (validity) count = countBits(validity, count);
    if (definitions) count = countAtLeast(definitions.subarray(from, to), this.leaf.definition);
    page.entriesTaken = to;
    page.valuesTaken += count;
    this.#offset = page.offset;
    return {
      length: to - from,
      definitions: count < to - from ? definitions?.subarray(from, to) : undefined,
      validity: count < to - from ? validity : undefined,
      repetitions: repetitions?.subarray(from, to),
      values: slice(page.values, valuesTaken, valuesTaken + count),
    };
  }

  #joined(parts: Entries[]): Entries {
    const levels = (name: 'definitions' | 'repetitions', usual: number) =>
      parts.some((part) => part[name])
        ? new Uint8Array(Buffer.concat(parts.map((part) => part[name] ?? Buffer.alloc(part.length, usual))))
        : undefined;
    const values = parts.map((part) => part.values).filter((column) => column.length > 0);
    return {
      length: parts.reduce((sum, part) => sum + part.length, 0),
      definitions: levels('definitions', this.leaf.definition),
      validity: joinValidity(parts),
      repetitions: levels('repetitions', 0),
      values: concat(this.type, values),
    };
  }

  /** Checks that the row group's records have used up the chunk. */
  finish(): void {
    if (this.#pages.length > 0 || this.#entriesLeft > 0) throw this.outOfStep();
  }

  outOfStep(): HowdahError {
    const error = damaged('A column is out of step with the records of its row group.');
    return inColumn(error, this.leaf, this.#uri, this.#offset);
  }
}

/** Gives a failure its file, its column and the offset of its page. */
export function inColumn(error: unknown, { path }: Leaf, uri: string, offset: number): HowdahError {
  if (error instanceof HowdahError && error.uri !== undefined) return error;
  const { code, message, cause } = located(error, {});
  return new HowdahError(code, `${asSentence(message)} The column is '${path.join('.')}'.`, { uri, offset, cause });
}
