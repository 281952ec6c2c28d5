import { ChunkReader } from '../../base/bytes/chunk-reader.js';
import { type Limits, limitExceeded } from '../../base/conf/limits.js';
import { asSentence, HowdahError, located } from '../../base/errors.js';
import type { Longs } from '../../schema/present.js';
import type { ScalarType } from '../../schema/types.js';
import { damaged } from './bytes.js';
import { pageCodec } from './codecs.js';
import type { Column } from './layout.js';
import type { Chunk } from './metadata.js';
import { type Page, PageDecoder } from './pages.js';

/** The levels after a column's last entry, or before its next page has been fetched. */
const END = -1;

/** Steps through the entries of one column. `fill` fetches pages, so that records can be assembled without waiting. */
export class ColumnReader {
  readonly column: Column;
  /** The levels of the next entry. */
  definition = END;
  repetition = END;

  readonly #type: ScalarType;
  readonly #uri: string;
  readonly #limits: Limits;
  readonly #longs?: Longs;
  #source!: { reader: ChunkReader; decoder: PageDecoder };
  #pages: Page[] = [];
  #index = 0;
  #offset = 0;
  #entriesLeft = 0;
  #recordsFetched = 0;

  constructor(column: Column, type: ScalarType, uri: string, limits: Limits, longs?: Longs) {
    this.column = column;
    this.#type = type;
    this.#uri = uri;
    this.#limits = limits;
    this.#longs = longs;
  }

  /** Starts on the column's chunk in a row group. */
  async open(chunk: Chunk, bytes: AsyncIterable<Buffer>, offset: number): Promise<void> {
    const codec = await pageCodec(chunk.codec, this.#limits);
    const decoder = new PageDecoder(this.column, this.#type, codec, this.#limits, this.#longs);
    this.#source = { reader: new ChunkReader(bytes, offset), decoder };
    this.#offset = offset;
    this.#entriesLeft = chunk.values;
    this.#recordsFetched = 0;
  }

  /** Whether a page is needed to have the chunk's first `records`. A list may go on in the next page. */
  lacks(records: number): boolean {
    return this.#entriesLeft > 0 && this.#recordsFetched < records + (this.column.repetition > 0 ? 1 : 0);
  }

  async fill(records: number): Promise<void> {
    const { reader, decoder } = this.#source;
    let size = 0;
    while (this.lacks(records)) {
      const { offset } = reader;
      try {
        if (size > this.#limits.record)
          throw limitExceeded(this.#limits, 'record', 'The memory for the lists of a record');
        const page = await decoder.read(reader, this.#entriesLeft);
        if (!page) continue;
        this.#pages.push(page);
        this.#entriesLeft -= page.entries;
        this.#recordsFetched += page.records;
        size += page.entries * 8;
      } catch (error) {
        throw this.#located(error, offset);
      }
    }
    this.#peek();
  }

  /** Takes an entry that holds a value. The levels that the record calls for are checked, so columns stay in step. */
  value(repetition: number): unknown {
    if (this.definition !== this.column.definition || this.repetition !== repetition) throw this.#outOfStep();
    let value: unknown;
    try {
      value = this.#pages[0].next();
    } catch (error) {
      throw this.#located(error, this.#offset);
    }
    this.#advance();
    return value;
  }

  /** Takes an entry that stands for a null or an empty list. */
  skip(definition: number, repetition: number): void {
    if (this.definition !== definition || this.repetition !== repetition) throw this.#outOfStep();
    this.#advance();
  }

  /** Checks that the row group's records have used up the chunk. */
  finish(): void {
    if (this.#pages.length > 0 || this.#entriesLeft > 0) throw this.#outOfStep();
  }

  #advance(): void {
    if (++this.#index === this.#pages[0].entries) {
      this.#pages.shift();
      this.#index = 0;
    }
    this.#peek();
  }

  #peek(): void {
    if (this.#pages.length === 0) {
      this.definition = this.repetition = END;
      return;
    }
    const { definitions, repetitions, offset } = this.#pages[0];
    this.definition = definitions ? definitions[this.#index] : 0;
    this.repetition = repetitions ? repetitions[this.#index] : 0;
    this.#offset = offset;
  }

  #outOfStep(): HowdahError {
    return this.#located(damaged('A column is out of step with the records of its row group.'), this.#offset);
  }

  #located(error: unknown, offset: number): HowdahError {
    if (error instanceof HowdahError && error.uri !== undefined) return error;
    const { code, message, cause } = located(error, {});
    const column = `The column is '${this.column.path.join('.')}'.`;
    return new HowdahError(code, `${asSentence(message)} ${column}`, { uri: this.#uri, offset, cause });
  }
}
