import type { BlockCodec } from '../../codecs/blocks.js';
import { BatchBuilder } from '../../schema/columns/builders.js';
import { castBatch } from '../../schema/columns/cast.js';
import type { ColumnBatch } from '../../schema/columns/column.js';
import { sliceBatch } from '../../schema/columns/select.js';
import { byteLengthOf } from '../../schema/columns/size.js';
import type { RecordType, Stored } from '../../schema/types.js';
import type { ByteSink } from '../../stores/file-system.js';
import { ColumnWriter } from './column-writer.js';
import { isSameSchema } from './footer.js';
import type { Node } from './layout.js';
import { type Chunk, type Compression, type Element, RowGroup } from './metadata.js';
import type { EncodedGroup } from './recompress.js';
import { shred } from './shred.js';

export interface FilePlan {
  type: RecordType;
  schema: Element[];
  layout: Node;
  compression: Compression;
  rowGroupSize: number;
}

// Rows are encoded in steps, after each of which a page or the row group may end.
const STEP_ROWS = 8192;
const STEP_BYTES = 4 << 20;
/** Adding up a builder's columns after every record would cost a good part of writing it. */
const RECORDS_PER_SIZE_CHECK = 64;

/** Writes row groups to a sink, from records or columns. */
export class RowGroupWriter {
  /** The encoded metadata of the row groups that have ended, and their number of rows. */
  readonly rowGroups: Buffer[] = [];
  rows = 0;

  readonly #stepBytes: number;
  readonly #records: BatchBuilder;
  #nextSizeCheck = 1;
  #writers?: ColumnWriter[];
  #openRows = 0;

  /** `offset` is the number of bytes in the sink so far. */
  constructor(
    private readonly plan: FilePlan,
    private readonly codec: BlockCodec,
    private readonly sink: ByteSink,
    public offset: number,
  ) {
    this.#stepBytes = Math.min(STEP_BYTES, plan.rowGroupSize / 8);
    this.#records = new BatchBuilder(plan.type);
  }

  /** True when `flush` should be awaited before the next row. */
  add(row: Stored): boolean {
    const records = this.#records;
    records.add(row);
    if (records.length < this.#nextSizeCheck) return false;
    const rowsLeft = Math.min(STEP_ROWS, (this.#stepBytes / records.byteLength) * records.length) - records.length;
    this.#nextSizeCheck += Math.min(RECORDS_PER_SIZE_CHECK, records.length, Math.ceil(rowsLeft));
    return rowsLeft < 1;
  }

  /** Encodes the rows that are waiting. */
  async flush(): Promise<void> {
    this.#nextSizeCheck = 1;
    if (this.#records.length > 0) await this.#encode(this.#records.finish());
  }

  async writeColumns(batch: ColumnBatch): Promise<void> {
    if (batch.length === 0) return;
    if (batch.encoded) return this.#copy(batch.length, batch.encoded as EncodedGroup);
    await this.flush();
    await this.#encode(batch);
  }

  /** Ends the last row group. */
  async finish(): Promise<void> {
    await this.flush();
    await this.#endGroup();
  }

  async #encode(batch: ColumnBatch): Promise<void> {
    const { layout, compression, rowGroupSize } = this.plan;
    const steps = Math.ceil(Math.max(batch.length / STEP_ROWS, bytesIn(batch) / this.#stepBytes / 2));
    if (steps > 1 && batch.length > 1) {
      const rows = Math.ceil(batch.length / steps);
      for (let at = 0; at < batch.length; at += rows) await this.#encode(sliceBatch(batch, at, at + rows));
      return;
    }
    this.#writers ??= layout.leaves.map((leaf) => new ColumnWriter(leaf, compression, this.codec));
    const writers = this.#writers;
    shred(layout, batch.length, batch.columns, (leaf, entries) => writers[leaf.index].add(entries));
    this.#openRows += batch.length;
    if (writers.reduce((size, writer) => size + writer.size, 0) >= rowGroupSize) await this.#endGroup();
  }

  async #endGroup(): Promise<void> {
    if (!this.#writers) return;
    const chunks = [];
    const writers = this.#writers.reverse();
    this.#writers = undefined;
    // Each column's memory is let go as soon as it has been written.
    for (let writer = writers.pop(); writer; writer = writers.pop()) {
      const { pages, chunk } = writer.finish(this.offset);
      for (const page of pages) await this.#write(page);
      chunks.push(chunk);
    }
    this.#addGroup(this.#openRows, chunks);
    this.#openRows = 0;
  }

  async #copy(rows: number, group: EncodedGroup): Promise<void> {
    const { type, schema, layout, compression } = this.plan;
    if (!isSameSchema(group.schema, schema)) {
      for await (const batch of group.decode()) await this.writeColumns(castBatch(batch, type));
      return;
    }
    await this.finish();
    const chunks = [];
    const write = (bytes: Buffer) => this.#write(bytes);
    for (const leaf of layout.leaves) {
      chunks.push(await group.copy(leaf, { compression, codec: this.codec, offset: this.offset, write }));
    }
    this.#addGroup(rows, chunks);
  }

  async #write(bytes: Buffer): Promise<void> {
    this.offset += bytes.length;
    await this.sink.write(bytes);
  }

  #addGroup(rows: number, chunks: Chunk[]): void {
    const compressedSize = chunks.reduce((sum, chunk) => sum + chunk.compressedSize, 0);
    const uncompressedSize = chunks.reduce((sum, chunk) => sum + chunk.uncompressedSize, 0);
    const columns = chunks.map((chunk) => ({ offset: 0, chunk }));
    const offset = this.offset - compressedSize;
    this.rowGroups.push(RowGroup.encode({ columns, rows, uncompressedSize, offset, compressedSize }));
    this.rows += rows;
  }
}

function bytesIn({ columns }: ColumnBatch): number {
  return columns.reduce((sum, column) => sum + byteLengthOf(column), 0);
}
