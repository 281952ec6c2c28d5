import { HowdahError } from '../../base/errors.js';
import { Memo } from '../../base/memo.js';
import type { ColumnBatch } from '../../schema/columns/column.js';
import { columnAt } from '../../schema/project.js';
import { schemaJson, textOfType, typeOfText } from '../../schema/serialize.js';
import type { RecordType } from '../../schema/types.js';
import type { Condition } from '../../schema/where.js';
import type { InputFile } from '../../stores/input-file.js';
import { openStore } from '../../stores/registry.js';
import { parentOf } from '../../stores/uri.js';
import type { InputFormat, ReadJob, SourceDescription, Split } from '../format.js';
import { checkSkipOptions } from '../input/bad-records.js';
import { FileSource } from '../input/file-source.js';
import type { Listed } from '../input/inputs.js';
import { type ByteRange, type FileSplit, rangesAt } from '../input/splits.js';
import type { StoredFile } from '../input/stored-file.js';
import { inputFormats, loadFormat } from '../registry.js';
import type { DatasetSchema } from '../typed/dataset-schema.js';
import { NO_COLUMNS, recordsOfBatches, totalLength } from '../typed/file-reads.js';
import type { ReadPlan, SchemaReadOptions } from '../typed/options.js';
import { type Request, requestOf } from '../typed/request.js';
import { requested } from '../typed/scan.js';
import { SchemaInputFormat } from '../typed/schema-input-format.js';
import type { Deletes, Table, TableFile } from './table.js';
import { TableScan, tableConditions } from './table-scan.js';

/** What a task is told of a file. `schema` is the text of the table's type. */
type Entry<Deleted> = Omit<TableFile<Deleted>, 'uri' | 'size' | 'statistics'> & { schema: string };

/** A log does not say how large a store's blocks are. */
const REMOTE_BLOCK = 128 * 1024 * 1024;
/** The formats whose batches say where in their file they start, wherever a task begins and whatever it skips. */
const NUMBERS_ROWS = ['parquet'];

const types = new Memo<string, RecordType>(16);
const typeOf = (text: string) => types.get(text, () => typeOfText(text) as RecordType);

/**
 * The base of tables whose rows are in files. A table says what its schema and its files are. Pruning, splits, the
 * mapping of columns, `columns`, `types` and the exact `where` are done here.
 */
export abstract class TableInputFormat<Options extends SchemaReadOptions, Deleted = never>
  extends FileSource<Options>
  implements InputFormat<unknown, Options>
{
  protected override readonly opensArchives = false;

  /** Runs in the driver, once for the schema and once for the files. */
  protected abstract openTable(job: ReadJob<Options>): Promise<Table<Deleted>>;

  /** Runs in a task, for a file that has `deleted`. */
  protected deletesOf?(deleted: Deleted, uri: string, job: ReadJob<Options>): Promise<Deletes>;

  override async getSplits(job: ReadJob<Options>): Promise<Split[]> {
    checkSkipOptions(job.options);
    const table = await this.openTable(job);
    const conditions = tableConditions(table.type, checkedRequest(table.type, job));
    const files = (await table.files(conditions)).filter((file) => mayMatch(file, conditions));
    if (conditions.length > 0 && table.location) job.noteInput?.((await openStore(table.location, job.conf)).uri);
    return this.splitsOfFiles(files, table.type, job);
  }

  /** The splits that read exactly these files of a table. */
  async splitsOfFiles(files: TableFile<Deleted>[], type: RecordType, job: ReadJob<Options>): Promise<FileSplit[]> {
    const schema = textOfType(type);
    const listed: Listed[] = [];
    for (const { uri, size, statistics: _, ...entry } of files) {
      const store = await openStore(uri, job.conf);
      const blockSize = store.uri.startsWith('file:') ? job.conf.setting('fs.local.block.size') : REMOTE_BLOCK;
      listed.push({
        ...store,
        type: 'file',
        size,
        modified: 0,
        blockSize,
        root: parentOf(store.path),
        entry: { ...entry, schema },
      });
    }
    const splits = await this.splitsOf(listed, job);
    // A file's rows are counted by its first range alone.
    const seen = new Set<unknown>();
    for (const range of splits.flatMap(({ ranges }) => ranges)) {
      const entry = range.entry as Entry<Deleted>;
      if (seen.has(entry) && entry.rows !== undefined) range.entry = { ...entry, rows: 0 };
      seen.add(entry);
    }
    return splits;
  }

  async schemaOf(job: ReadJob<Options>): Promise<DatasetSchema> {
    const { type, details } = await this.openTable(job);
    return { type: requested(withoutMapping(type), checkedRequest(type, job)), typing: 'stored', details };
  }

  async describe(job: ReadJob<Options>): Promise<SourceDescription> {
    const { type, details } = await this.schemaOf(job);
    return { types: { schema: schemaJson(type) }, ...(details && { details }) };
  }

  read(split: Split, job: ReadJob<Options>): AsyncGenerator<unknown[]> {
    const { datasetType } = job.options as Options & ReadPlan;
    return recordsOfBatches(
      this.readColumns(split, job, datasetType === undefined ? undefined : typeOf(datasetType)),
      job.options,
    );
  }

  readColumns(split: Split, job: ReadJob<Options>, type?: RecordType): AsyncIterable<ColumnBatch> {
    return this.eachFile(split, job, (file, { entry }) => ({
      items: this.#columns(file, entry as Entry<Deleted>, job, type),
    }));
  }

  async count(split: Split, job: ReadJob<Options>): Promise<number> {
    const rows = (split as FileSplit).ranges.map(({ entry }) => (entry as Entry<Deleted>).rows);
    if (requestOf(job).clauses.length === 0 && !job.options.skipBad && rows.every((count) => count !== undefined)) {
      return rows.reduce((sum, count) => sum + count, 0);
    }
    return totalLength(this.readColumns(split, job, NO_COLUMNS));
  }

  protected override async rangesOf(file: InputFile, splitSize: number, job: ReadJob<Options>): Promise<ByteRange[]> {
    const entry = (file as StoredFile).entry as Entry<Deleted>;
    if (countsRows(entry) || file.size <= splitSize) return rangesAt([0], file.size);
    const table = typeOf(entry.schema);
    const scan = new TableScan({ table, output: table, request: requestOf(job), partition: entry.partition });
    return (await this.readerOf(entry.format)).cutFile(file, splitSize, jobOf(entry, job), scan);
  }

  /** The reader of the files that have this `format`. */
  protected async readerOf(format: string): Promise<SchemaInputFormat<SchemaReadOptions>> {
    const reader = await loadFormat(inputFormats, format);
    if (reader instanceof SchemaInputFormat) return reader;
    throw new HowdahError('UNSUPPORTED', `A table cannot have files of the format '${format}', which has no fields.`);
  }

  async *#columns(
    file: InputFile,
    entry: Entry<Deleted>,
    job: ReadJob<Options>,
    type?: RecordType,
  ): AsyncGenerator<ColumnBatch> {
    const request = requestOf(job);
    const table = typeOf(entry.schema);
    const deletes = entry.deleted === undefined ? undefined : await this.deletesOf?.(entry.deleted, file.uri, job);
    const output = type ?? (requested(table, request) as RecordType);
    const scan = new TableScan({
      table,
      output,
      request,
      partition: entry.partition,
      deletes,
      countsRows: countsRows(entry),
    });
    yield* scan.shape((await this.readerOf(entry.format)).scanColumns(file, jobOf(entry, job), scan));
  }
}

function checkedRequest(type: RecordType, job: ReadJob<SchemaReadOptions>): Request {
  const request = requestOf(job);
  const { columns = [], clauses, overrides } = request;
  const unknown = [...columns, ...clauses.map(({ column }) => column), ...overrides.keys()].find(
    (name) => !columnAt(type, name),
  );
  if (unknown === undefined) return request;
  const known = type.fields.slice(0, 50).map(({ name }) => name);
  throw new HowdahError('INVALID_ARGUMENT', `The table has no column '${unknown}'. It has: ${known.join(', ')}.`);
}

function mayMatch({ partition = {}, statistics }: TableFile<unknown>, conditions: Condition[]): boolean {
  return conditions.every((condition) => {
    const { path } = condition;
    if (path.length > 1 || !Object.hasOwn(partition, path[0])) return condition.mayMatch(statistics?.(path) ?? {});
    const value = partition[path[0]];
    return value === null ? condition.matchesNull : condition.test(value);
  });
}

/** How a table finds its columns in its own files means nothing to a copy of its rows. */
function withoutMapping(type: RecordType): RecordType {
  const json = JSON.parse(textOfType(type), (key, value) =>
    /^(storedNames|initialDefault|field-id)$/.test(key) ? undefined : value,
  );
  return typeOfText(JSON.stringify(json)) as RecordType;
}

const countsRows = ({ deleted, format }: Entry<unknown>) => deleted !== undefined && !NUMBERS_ROWS.includes(format);

function jobOf({ options }: Entry<unknown>, job: ReadJob<SchemaReadOptions>): ReadJob<SchemaReadOptions> {
  return { ...job, options: { skipBad: job.options.skipBad, ...options } };
}
