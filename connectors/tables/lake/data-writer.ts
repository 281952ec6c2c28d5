// A task's data files. They go straight to their places, since nothing reads them before a commit names them.
import { randomBytes } from 'node:crypto';
import type { RecordWriter, WriteJob } from '../../datasets/format.js';
import { PartitionWriter } from '../../datasets/output/partition-writer.js';
import { ParquetOutputFormat } from '../../formats/parquet/output.js';
import type { ParquetReceipt } from '../../formats/parquet/receipt.js';
import { castBatch } from '../../schema/columns/cast.js';
import type { ColumnBatch } from '../../schema/columns/column.js';
import { parseSchema } from '../../schema/parse.js';
import { schemaJson, typeOfText } from '../../schema/serialize.js';
import type { RecordType } from '../../schema/types.js';
import type { ByteSink } from '../../stores/file-system.js';
import { openStore, type StorePath } from '../../stores/registry.js';
import { childOf } from '../../stores/uri.js';
import { rowBatcher } from '../row-batches.js';
import type { DataFile, PartitionField, Transform } from './contract.js';
import { filePrefixOf } from './data-folder.js';
import type { LakePlan } from './layout.js';
import { Partitions } from './partitions.js';

/** A merge rewrites whole files, so none should be huge. */
const FILE_BYTES = 128 * 1024 * 1024;
const PARTITION = { name: 'partition number', type: parseSchema('int', 'avro'), attributes: {} };

const parquet = new ParquetOutputFormat();

interface OpenFile {
  uri: string;
  writer: RecordWriter<unknown>;
  isFull(): boolean;
}

export class DataWriter implements RecordWriter<unknown, DataFile[]> {
  readonly write: (records: unknown[]) => Promise<void>;
  readonly writeColumns: (batch: ColumnBatch) => Promise<void>;
  readonly #job: WriteJob;
  readonly #plan: LakePlan;
  readonly #type: RecordType;
  /** Which of the table's columns the files hold, and as what. */
  readonly #stored: { indices: number[]; type: RecordType; numbered: RecordType };
  readonly #partitions: Partitions;
  readonly #router: RecordWriter<unknown, void>;
  readonly #name: string;
  readonly #opened: { file: StorePath; sink: ByteSink }[] = [];
  readonly #written: DataFile[] = [];

  constructor(job: WriteJob, plan: LakePlan, transformOf: (field: PartitionField) => Transform | undefined) {
    const batcher = rowBatcher(plan, job, (batch) => this.writeRows(batch));
    [this.write, this.writeColumns] = [batcher.write, batcher.writeColumns];
    this.#job = job;
    this.#plan = plan;
    this.#name = `${filePrefixOf(job)}${randomBytes(6).toString('hex')}`;
    this.#type = typeOfText(plan.type) as RecordType;
    const fields = plan.partitioning.map((field) => ({ ...field, type: typeOfText(field.type) }));
    this.#partitions = new Partitions(fields.map((field) => ({ ...field, apply: transformOf(field) })));

    const omitted = plan.storesPartitionColumns ? [] : fields.map(({ source }) => source[0]);
    const indices = this.#type.fields.flatMap(({ name }, at) => (omitted.includes(name) ? [] : at));
    const whole = typeOfText(plan.fileType) as RecordType;
    const type = { ...whole, fields: indices.map((at) => whole.fields[at]) };
    this.#stored = { indices, type, numbered: { ...type, fields: [...type.fields, PARTITION] } };
    this.#router =
      fields.length === 0
        ? this.#filesOf(undefined)
        : new PartitionWriter([PARTITION.name], job, async (folder) => this.#filesOf(Number(folder.split('=')[1])));
  }

  /** Takes a batch that has no column which the table lacks. */
  async writeRows(given: ColumnBatch): Promise<void> {
    if (given.length === 0) return;
    const batch = castBatch(given, this.#type);
    const { length } = batch;
    const { indices, type, numbered } = this.#stored;
    const columns = indices.map((at) => batch.columns[at]);
    if (this.#plan.partitioning.length === 0) return this.#router.writeColumns?.({ type, length, columns });
    columns.push({ layout: 'int32', length, values: this.#partitions.numbersOf(batch) });
    return this.#router.writeColumns?.({ type: numbered, length, columns });
  }

  async close(): Promise<DataFile[]> {
    await this.#router.close();
    return this.#written;
  }

  async abort(): Promise<void> {
    for (const { file, sink } of this.#opened) {
      await sink.abort();
      await file.fs.delete(file.path).catch(() => {});
    }
  }

  /** Writes the rows of one partition, to as many files as they fill. */
  #filesOf(partition: number | undefined): RecordWriter<unknown, void> {
    let current: OpenFile | undefined;
    const close = async () => {
      if (!current) return;
      const { rows, bytes: size, columns } = (await current.writer.close()) as ParquetReceipt;
      const partitionValues = partition === undefined ? [] : this.#partitions.values[partition];
      this.#written.push({ uri: current.uri, size, rows, partitionValues, columns });
      current = undefined;
    };
    return {
      write: this.write,
      writeColumns: async (batch) => {
        current ??= await this.#open(partition === undefined ? [] : this.#partitions.foldersOf(partition));
        await current.writer.writeColumns?.(batch);
        if (current.isFull()) await close();
      },
      close,
    };
  }

  async #open(folders: string[]): Promise<OpenFile> {
    const job = this.#job;
    const uri = childOf(this.#plan.dataFolder, ...folders, `${this.#name}-${this.#opened.length}.parquet`);
    const file = await openStore(uri, job.conf);
    const sink = await file.fs.create(file.path);
    this.#opened.push({ file, sink });
    let bytes = 0;
    const counting: ByteSink = {
      write(chunk) {
        bytes += chunk.length;
        job.metrics.bytesWritten += chunk.length;
        return sink.write(chunk);
      },
      close: () => sink.close(),
      abort: () => sink.abort(),
    };
    const options = {
      schema: schemaJson(this.#stored.type),
      codec: job.options.codec,
      rowGroupSize: folders.length > 0 ? '16m' : undefined,
    };
    const writer: RecordWriter<unknown> = await parquet.openSink(counting, { ...job, options }, []);
    return { uri, writer, isFull: () => bytes >= FILE_BYTES };
  }
}
