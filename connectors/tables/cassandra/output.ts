import cassandra, { type QueryOptions } from 'cassandra-driver';
import { mapConcurrently } from '../../base/async/concurrency.js';
import { HowdahError } from '../../base/errors.js';
import { invalidOption } from '../../base/options.js';
import { preview } from '../../base/text/preview.js';
import type { OutputFormat, RecordWriter, WriteJob } from '../../datasets/format.js';
import { isRecord } from '../../schema/types.js';
import { mayWrite } from '../save-mode.js';
import { type Column, pickColumns, readColumns } from './columns.js';
import { encodeColumn } from './encode.js';
import type { CassandraRow, CassandraWriteOptions } from './options.js';
import type { Route } from './route.js';
import { quote, Session } from './session.js';

type Job = WriteJob<CassandraWriteOptions>;

interface Target {
  columns: Column[];
  route: Route;
}

/** Twenty years, the most that Cassandra takes. */
const MAX_TTL = 630_720_000;

export const cassandraOutput: OutputFormat<CassandraRow, CassandraWriteOptions, Target, void> = {
  setUp: (job) =>
    Session.use(job, async (session) => {
      const { uri } = session;
      const all = await readColumns(session);
      if (all.some(({ type }) => type.kind === 'counter')) {
        const why = 'a counter can only be added to, so a retry would count twice. Save to a bigint column instead';
        throw new HowdahError('UNSUPPORTED', `A table of counters cannot be written: ${why}.`, { uri });
      }
      const columns = job.options.columns === undefined ? all : pickColumns(all, job.options.columns, uri);
      const absent = all.find((column) => isKey(column) && !columns.includes(column));
      if (absent) {
        throw new HowdahError('INVALID_ARGUMENT', `The option columns lacks the key column '${absent.name}'.`, { uri });
      }
      ttlOf(job);
      const consistency = session.consistency('output');
      const firstRow = `SELECT * FROM ${session.quoted} LIMIT 1`;
      const hasRows = async () => (await session.execute(firstRow, [], { consistency })).rows.length > 0;
      return (await mayWrite(job.options.mode, uri, hasRows)) ? { columns, route: session.route } : 'skip';
    }),

  open: (job, _task, target) => new RowWriter(target, job),
};

function isKey({ role }: Column): boolean {
  return role === 'partition_key' || role === 'clustering';
}

function ttlOf({ options, conf }: Job): number | undefined {
  const ttl = options.ttl ?? (conf.setting('spark.cassandra.output.ttl') || undefined);
  if (ttl === undefined || (Number.isInteger(ttl) && ttl >= 0 && ttl <= MAX_TTL)) return ttl;
  throw invalidOption('ttl', `whole seconds from 0 to ${MAX_TTL}`, ttl);
}

let lastTimestamp = 0;

/** In microseconds. The driver would take a new one for each retry, which could then undo a later write. */
function nextTimestamp(): number {
  lastTimestamp = Math.max(lastTimestamp + 1, Date.now() * 1000);
  return lastTimestamp;
}

interface Insert {
  cql: string;
  columns: Column[];
}

class RowWriter implements RecordWriter<CassandraRow, void> {
  readonly #session: Session;
  readonly #job: Job;
  readonly #names: Set<string>;
  readonly #ttl?: number;
  readonly #ignoreNulls: boolean;
  readonly #concurrency: number;
  readonly #options: QueryOptions;
  readonly #row: Insert;
  /** A partition that has static values and no rows is read with null clustering keys, and written without them. */
  readonly #staticOnly?: Insert;

  constructor({ columns, route }: Target, job: Job) {
    const { conf, options } = job;
    this.#session = new Session(job, route);
    this.#job = job;
    this.#names = new Set(columns.map(({ name }) => name));
    this.#ttl = ttlOf(job);
    this.#ignoreNulls = options.ignoreNulls ?? conf.setting('spark.cassandra.output.ignoreNulls');
    this.#concurrency = Math.max(1, conf.setting('spark.cassandra.output.concurrent.writes'));
    this.#options = { consistency: this.#session.consistency('output') };
    this.#row = this.#insertOf(columns);
    if (columns.some(({ role }) => role === 'static')) {
      this.#staticOnly = this.#insertOf(columns.filter(({ role }) => role === 'partition_key' || role === 'static'));
    }
  }

  /** Checks the whole batch before it sends any of it. */
  async write(batch: CassandraRow[]): Promise<void> {
    this.#job.signal?.throwIfAborted();
    const statements = batch.map((record) => this.#bind(this.#withFields(record)));
    await mapConcurrently(statements, this.#concurrency, async ([cql, values]) => {
      await this.#session.execute(cql, values, { ...this.#options, timestamp: nextTimestamp() });
    });
  }

  close(): void {
    this.#session.close();
  }

  abort(): void {
    this.#session.close();
  }

  #insertOf(columns: Column[]): Insert {
    const names = columns.map(({ name }) => quote(name));
    const using = this.#ttl === undefined ? '' : ' USING TTL ?';
    return { columns, cql: `INSERT INTO ${this.#session.quoted} (${names}) VALUES (${names.map(() => '?')})${using}` };
  }

  /** The items of an array go to the columns that the options list, or those of a pair to `key` and `value`. */
  #withFields(record: unknown): unknown {
    const { columns = ['key', 'value'] } = this.#job.options;
    if (!Array.isArray(record) || record.length !== columns.length) return record;
    return columns.every((name) => this.#names.has(name))
      ? Object.fromEntries(columns.map((name, at) => [name, record[at]]))
      : record;
  }

  #bind(record: unknown): [cql: string, values: unknown[]] {
    const { uri } = this.#session;
    const mismatch = (problem: string) =>
      new HowdahError('TYPE_MISMATCH', `${problem} Record: ${preview(record)}`, { uri });
    if (!isRecord(record))
      throw mismatch('A row must be an object, or an array with an item for each name in the option columns.');
    const stray = !this.#job.options.columns && Object.keys(record).find((name) => !this.#names.has(name));
    if (typeof stray === 'string') {
      throw mismatch(`There is no column '${stray}'. Add it, or name the fields to write in the option columns.`);
    }

    const encoded = new Map<Column, Buffer | null>();
    for (const column of this.#row.columns) {
      const value = Object.hasOwn(record, column.name) ? record[column.name] : undefined;
      if (value !== undefined) encoded.set(column, encodeColumn(column, value, uri, this.#job.warn));
    }
    const inRow = (column: Column) =>
      (column.role === 'clustering' || column.role === 'regular') && encoded.get(column);
    const { cql, columns } = this.#staticOnly && !this.#row.columns.some(inRow) ? this.#staticOnly : this.#row;
    const values: unknown[] = columns.map((column) => {
      const bytes = encoded.get(column);
      if (!bytes && isKey(column)) throw mismatch(`The key column '${column.name}' has no value.`);
      this.#job.metrics.bytesWritten += bytes?.length ?? 0;
      return bytes ?? (bytes === null && !this.#ignoreNulls ? null : cassandra.types.unset);
    });
    if (this.#ttl !== undefined) values.push(this.#ttl);
    return [cql, values];
  }
}
