import type { ColumnBatch } from '../../../schema/columns/column.js';
import type { RecordType } from '../../../schema/types.js';
import { compressed } from '../compression.js';
import { RowIndex, StreamKind, StripeFooter, type StripeInformation } from '../messages.js';
import type { Node } from '../tree.js';
import type { ColumnWriter, StripeState } from './column-writer.js';
import { writersOf } from './nested.js';
import type { Summary } from './statistics.js';
import { DEFAULT_ZONE } from './timestamps.js';

/** The rows in a row group, which is what a filter can skip within a stripe. */
export const ROW_INDEX_STRIDE = 10_000;
const MAX_ROWS = 1000 * ROW_INDEX_STRIDE;

/** What the footer needs to know of a stripe, as plain data. */
export interface WrittenStripe extends StripeInformation {
  /** One for each column. */
  summaries: Summary[];
}

/** Encodes the rows of one stripe, and holds them until it ends. */
export class StripeWriter {
  rows = 0;
  readonly #state: StripeState;
  readonly #writers: ColumnWriter[];

  constructor(root: Node, type: RecordType, state: StripeState) {
    this.#state = state;
    this.#writers = writersOf(root, type, this.#state);
  }

  /** The memory that it holds. */
  get size(): number {
    return this.#writers.reduce((sum, writer) => sum + writer.size, 0);
  }

  /** Values that take almost no room would otherwise make one stripe, and so one task, of any number of rows. */
  get isFull(): boolean {
    return this.rows >= MAX_ROWS;
  }

  /** The most rows that the next batch may have. */
  get roomInGroup(): number {
    return ROW_INDEX_STRIDE - (this.rows % ROW_INDEX_STRIDE);
  }

  write({ length, columns }: ColumnBatch): void {
    if (this.roomInGroup === ROW_INDEX_STRIDE) for (const writer of this.#writers) writer.startGroup();
    this.#writers[0].write({ layout: 'struct', length, fields: columns });
    this.rows += length;
  }

  /** Its bytes: the indexes, the data and the footer. */
  finish(offset: number): { chunks: Buffer[]; stripe: WrittenStripe } {
    const { compression, timeZone = DEFAULT_ZONE } = this.#state;
    const columns = this.#writers.map((writer) => writer.finish());
    const indexes = columns.map(({ index }, column) => {
      const chunks = [compressed(RowIndex.encode({ entries: index }), compression)];
      return { kind: StreamKind.ROW_INDEX, column, chunks };
    });
    const data = columns.flatMap(({ streams }, column) =>
      streams.map((stream) => ({ kind: stream.kind, column, chunks: stream.finish() })),
    );
    const streams = [...indexes, ...data].map((stream) => ({ ...stream, length: lengthOf([stream]) }));
    const encodings = columns.map(({ encoding }) => encoding);
    const footer = compressed(StripeFooter.encode({ streams, encodings, timeZone }), compression);
    return {
      chunks: [...streams.flatMap(({ chunks }) => chunks), footer],
      stripe: {
        offset,
        indexLength: lengthOf(indexes),
        dataLength: lengthOf(data),
        footerLength: footer.length,
        rows: this.rows,
        summaries: columns.map(({ summary }) => summary),
      },
    };
  }
}

function lengthOf(streams: { chunks: Buffer[] }[]): number {
  return streams.flatMap(({ chunks }) => chunks).reduce((sum, chunk) => sum + chunk.length, 0);
}
