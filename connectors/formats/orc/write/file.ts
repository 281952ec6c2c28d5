import { BatchBuilder } from '../../../schema/columns/builders.js';
import type { ColumnBatch } from '../../../schema/columns/column.js';
import { sliceBatch } from '../../../schema/columns/select.js';
import type { RecordType, Stored } from '../../../schema/types.js';
import type { ByteSink } from '../../../stores/file-system.js';
import type { CodecName, Compression } from '../compression.js';
import type { TypeEntry } from '../messages.js';
import type { Node } from '../tree.js';
import { StripeWriter, type WrittenStripe } from './stripe.js';

/** What all the files of a save have in common. */
export interface FilePlan {
  row: RecordType;
  types: TypeEntry[];
  root: Node;
  codec: CodecName;
  stripeSize: number;
  warn(message: string): void;
}

// Records are gathered into batches, after each of which the stripe may end.
const BATCH_ROWS = 2000;
const BATCH_BYTES = 2 << 20;
/** Adding up the columns after every record would cost a good part of writing it. */
const RECORDS_PER_SIZE_CHECK = 16;

/** Writes stripes to a sink, from records or columns. */
export class FileWriter {
  readonly stripes: WrittenStripe[] = [];
  readonly #records: BatchBuilder;
  #stripe?: StripeWriter;

  /** `offset` is the number of bytes in the sink so far. */
  constructor(
    private readonly plan: FilePlan,
    private readonly compression: Compression,
    private readonly sink: ByteSink,
    public offset: number,
  ) {
    this.#records = new BatchBuilder(plan.row);
  }

  /** True when `flush` should be awaited before the next row. */
  add(row: Stored): boolean {
    const records = this.#records;
    records.add(row);
    if (records.length > RECORDS_PER_SIZE_CHECK && records.length % RECORDS_PER_SIZE_CHECK !== 0) return false;
    return records.length >= BATCH_ROWS || records.byteLength >= BATCH_BYTES;
  }

  /** Encodes the records that are waiting. */
  async flush(): Promise<void> {
    if (this.#records.length > 0) await this.#encode(this.#records.finish());
  }

  async writeColumns(batch: ColumnBatch): Promise<void> {
    await this.flush();
    await this.#encode(batch);
  }

  async finish(): Promise<void> {
    await this.flush();
    await this.#endStripe();
  }

  async #encode(batch: ColumnBatch): Promise<void> {
    const { root, row, stripeSize, warn } = this.plan;
    for (let at = 0; at < batch.length; ) {
      this.#stripe ??= new StripeWriter(root, row, { compression: this.compression, warn });
      const part = sliceBatch(batch, at, at + this.#stripe.roomInGroup);
      this.#stripe.write(part);
      at += part.length;
      if (this.#stripe.size >= stripeSize || this.#stripe.isFull) await this.#endStripe();
    }
  }

  async #endStripe(): Promise<void> {
    if (!this.#stripe) return;
    const { chunks, stripe } = this.#stripe.finish(this.offset);
    this.#stripe = undefined;
    this.stripes.push(stripe);
    for (const chunk of chunks) {
      if (chunk.length > 0) await this.sink.write(chunk);
      this.offset += chunk.length;
    }
  }
}
