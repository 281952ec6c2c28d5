import { HowdahError } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import { orderedObject } from '../../base/key-order.js';
import { append } from '../../base/lists.js';
import type { ColumnBatch } from '../../schema/columns/column.js';
import type { RecordWriter } from '../format.js';
import { partitionFolder } from '../partition-folders.js';
import { writeColumnsTo } from './drain.js';
import type { ColumnPartitioner } from './partition-columns.js';

/** Records that wait for a free writer, at most: as a count, and as shares of the batches that they came in. */
const WAITING_RECORDS = 250_000;
const WAITING_BATCHES = 512;

export function partitionNames(partitionBy: string | string[]): string[] {
  const names = [partitionBy].flat();
  if (names.some((name) => typeof name !== 'string' || name === '') || new Set(names).size < names.length) {
    throw new HowdahError(
      'INVALID_ARGUMENT',
      'partitionBy must be the name of a field, or an array of different names.',
    );
  }
  return names;
}

/** Takes an object apart into its partition values and its other fields; a pair, into its key and its value. */
export function takeApart(record: unknown, names: string[]): { values: unknown[]; rest: unknown } {
  if (Array.isArray(record)) {
    const values = names.length === 1 ? [record[0]] : record[0];
    if (record.length === 2 && Array.isArray(values) && values.length === names.length)
      return { values, rest: record[1] };
  } else if (typeof record === 'object' && record !== null && !(record instanceof Map || ArrayBuffer.isView(record))) {
    const fields = record as Record<string, unknown>;
    const values = names.map((name) => (Object.hasOwn(fields, name) ? fields[name] : undefined));
    return { values, rest: orderedObject(Object.entries(fields).filter(([name]) => !names.includes(name))) };
  }
  const shape = names.length === 1 ? '[value, record]' : `[[${names.join(', ')}], record]`;
  throw new HowdahError('TYPE_MISMATCH', `With partitionBy, each record must be an object or a pair ${shape}.`);
}

/** Sends each record to the file of its partition folder, with a bounded number of files open. */
export class PartitionWriter<T> implements RecordWriter<T, void> {
  readonly #names: string[];
  readonly #io: IoContext;
  readonly #create: (folder: string, serial: number) => Promise<RecordWriter<T, void>>;
  readonly #maxOpen: number;
  /** The least recently used comes first. */
  readonly #open = new Map<string, RecordWriter<T, void>>();
  readonly #filesMade = new Map<string, number>();
  readonly #waiting = new Map<string, (T[] | ColumnBatch)[]>();
  #partitioner?: ColumnPartitioner;
  #waitingRecords = 0;
  #waitingBatches = 0;

  /** `serial` counts the files that this task has already made in the folder. */
  constructor(
    names: string[],
    io: IoContext,
    create: (folder: string, serial: number) => Promise<RecordWriter<T, void>>,
  ) {
    this.#names = names;
    this.#io = io;
    this.#create = create;
    this.#maxOpen = Math.max(1, io.conf.setting('howdah.partition.writers'));
  }

  write(batch: T[]): Promise<void> {
    return this.#route(this.#group(batch), batch.length);
  }

  async writeColumns(batch: ColumnBatch): Promise<void> {
    this.#partitioner ??= new (await import('./partition-columns.js')).ColumnPartitioner(this.#names, (name, value) =>
      this.#folderOf(name, value),
    );
    if (batch.length > 0) await this.#route(this.#partitioner.group(batch), batch.length);
  }

  async #route(groups: Map<string, T[] | ColumnBatch>, total: number): Promise<void> {
    for (const [folder, records] of groups) {
      if (this.#open.has(folder) || this.#open.size < this.#maxOpen) {
        await writeTo(await this.#writerOf(folder), records);
        continue;
      }
      // Closing a file for every stray record would make a file of each.
      append(this.#waiting, folder, records);
      this.#waitingRecords += records.length;
      this.#waitingBatches += records.length / total;
    }
    if (this.#waitingRecords > WAITING_RECORDS || this.#waitingBatches > WAITING_BATCHES) await this.#writeWaiting();
  }

  async close(): Promise<void> {
    await this.#writeWaiting();
    for (const folder of [...this.#open.keys()]) await this.#closeWriter(folder);
  }

  async abort(): Promise<void> {
    for (const writer of this.#open.values()) await writer.abort?.();
  }

  #group(batch: T[]): Map<string, T[]> {
    const groups = new Map<string, T[]>();
    for (const record of batch) {
      const { values, rest } = takeApart(record, this.#names);
      const folder = this.#names.map((name, i) => this.#folderOf(name, values[i])).join('/');
      append(groups, folder, rest as T);
    }
    return groups;
  }

  #folderOf(name: string, value: unknown): string {
    return partitionFolder(name, this.#textOf(name, value));
  }

  #textOf(name: string, value: unknown): string | null {
    if (value === undefined || value === '') {
      this.#io.warn(`Some records have a missing or empty '${name}'. As in Hive, it will be read back as null.`);
    }
    if (value === undefined || value === null) return null;
    if (typeof value === 'string' && value.isWellFormed()) return value;
    if (typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean') return String(value);
    if (value instanceof Date && !Number.isNaN(value.getTime()))
      return value.toISOString().replace('T00:00:00.000Z', '');
    const advice = 'It must be well-formed text, a number, a bigint, a boolean, a valid Date or null.';
    throw new HowdahError('TYPE_MISMATCH', `A value of '${name}' cannot name a partition folder. ${advice}`);
  }

  async #writeWaiting(): Promise<void> {
    for (const [folder, batches] of this.#waiting) {
      const writer = await this.#writerOf(folder);
      for (const records of batches) await writeTo(writer, records);
    }
    this.#waiting.clear();
    this.#waitingRecords = this.#waitingBatches = 0;
  }

  async #writerOf(folder: string): Promise<RecordWriter<T, void>> {
    let writer = this.#open.get(folder);
    if (!writer) {
      if (this.#open.size >= this.#maxOpen) await this.#closeWriter(this.#open.keys().next().value as string);
      const serial = this.#filesMade.get(folder) ?? 0;
      if (serial === 3) this.#io.warn('partitionBy is making many small files. Sort by its fields first to get fewer.');
      this.#filesMade.set(folder, serial + 1);
      writer = await this.#create(folder, serial);
    }
    this.#open.delete(folder);
    this.#open.set(folder, writer);
    return writer;
  }

  async #closeWriter(folder: string): Promise<void> {
    await this.#open.get(folder)?.close();
    this.#open.delete(folder);
  }
}

function writeTo<T>(writer: RecordWriter<T>, rows: T[] | ColumnBatch): void | Promise<void> {
  return Array.isArray(rows) ? writer.write(rows) : writeColumnsTo(writer, rows);
}
