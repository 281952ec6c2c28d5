import { hasCode } from '../../base/errors.js';
import type { ColumnBatch } from '../../schema/columns/column.js';
import { inferType } from '../../schema/infer.js';
import { mergeTypes } from '../../schema/merge.js';
import { misfit, widerOf } from '../../schema/misfit.js';
import { columnAt } from '../../schema/project.js';
import { textOfType } from '../../schema/serialize.js';
import type { RecordType, Type } from '../../schema/types.js';
import type { InputFile } from '../../stores/input-file.js';
import type { InputFormat, ReadJob, Split } from '../format.js';
import { inputFormats, loadFormat } from '../registry.js';
import { WIDENING } from './dataset-type.js';
import { formComparer } from './field-forms.js';
import {
  NO_COLUMNS,
  parsedType,
  recordsOfBatches,
  recordVisitor,
  shapedColumns,
  totalLength,
  visited,
} from './file-reads.js';
import { columnsOfRecords } from './from-records.js';
import type { ReadPlan, SchemaReadOptions } from './options.js';
import { requestOf } from './request.js';
import { FileScan, requested, type Scan } from './scan.js';
import { SchemaSource, type TypedSplit } from './schema-source.js';

export type { FileDescription } from './schema-source.js';

/**
 * The base of formats with fields. A format describes one file, and reads one as records, as columns or as both.
 * Partition fields, `columns`, `types`, `mergeSchema` and the exact `where` are done here.
 */
export abstract class SchemaInputFormat<Options extends SchemaReadOptions, T = unknown>
  extends SchemaSource<Options>
  implements InputFormat<T, Options>
{
  /** Yields the records that this task owns. Without it, they are made from columns. */
  protected readFile?(file: InputFile, job: ReadJob<Options>, scan: Scan): AsyncIterable<T[]>;

  /** Yields batches of the type that `scan.select` gave, or for text of `scan.type`. Without it, they are made from records. */
  protected readFileColumns?(file: InputFile, job: ReadJob<Options>, scan: Scan): AsyncIterable<ColumnBatch>;

  /** The number of records that this task owns, where that is cheaper than to read them. */
  protected countFile?(file: InputFile, job: ReadJob<Options>): Promise<number>;

  read(split: Split, job: ReadJob<Options>): AsyncIterableIterator<T[]> {
    if ((split as TypedSplit).table) return readTable(split, job) as AsyncGenerator<T[]>;
    const { datasetType, mergeSchema } = job.options as Options & ReadPlan;
    const given = datasetType === undefined ? undefined : this.typeOfText(datasetType);
    if (given?.kind === 'record' && this.typing !== 'stored') {
      return recordsOfBatches(this.readColumns(split, job, given), job.options) as AsyncGenerator<T[]>;
    }
    const request = requestOf(job);
    const { schema, forms } = split as TypedSplit;
    const compare = forms && formComparer(forms, request, job);
    const merged = schema === undefined ? undefined : this.typeOfText(schema);
    const target = given ?? (mergeSchema && merged ? requested(merged, request) : undefined);
    return this.eachFile<T[]>(split, job, (file) => {
      const scan = new FileScan(request, file.partition, target);
      if (this.typing !== 'stored' && merged?.kind === 'record') scan.type = merged;
      scan.onType = (own) => compare?.(own, file.uri);
      if (this.readFile) return this.#records(file, job, scan);
      return { items: recordsOfBatches(this.#columns(file, job, scan), job.options) as AsyncGenerator<T[]> };
    });
  }

  async *readColumns(split: Split, job: ReadJob<Options>, type: RecordType): AsyncGenerator<ColumnBatch> {
    try {
      yield* (await tableOf(split))?.readColumns?.(split, job, type) ?? this.#allColumns(split, job, type);
    } catch (error) {
      const wider = widerOf(error);
      if (!wider) throw error;
      const { message, uri } = error as Error & { uri: string };
      throw misfit(message, await this.#widest(split, job, type, wider), { uri });
    }
  }

  async count(split: Split, job: ReadJob<Options>): Promise<number> {
    const table = await tableOf(split);
    if (table?.count) return table.count(split, job);
    const { clauses } = requestOf(job);
    const countFile = this.countFile?.bind(this);
    // Only reading the whole of a file shows what `skipBad` would leave out.
    if (job.options.skipBad) return totalLength(this.read(split, job));
    if (countFile && clauses.length === 0) {
      const counted = async function* (file: InputFile) {
        yield { length: await countFile(file, job) };
      };
      return totalLength(this.eachFile(split, job, (file) => ({ items: counted(file) })));
    }
    if (!this.readFileColumns || this.typing !== 'stored') return totalLength(this.read(split, job));
    return totalLength(this.#allColumns(split, { ...job, options: { ...job.options, columns: [] } }, NO_COLUMNS));
  }

  /** One file's own batches, for a table that has a file of this format. */
  scanColumns(file: InputFile, job: ReadJob<Options>, scan: Scan): AsyncIterable<ColumnBatch> {
    if (this.readFileColumns) return this.readFileColumns(file, job, scan);
    let selected: Type | undefined = scan.type;
    const { type, isWhole, overrides } = scan;
    const select = (own: Type) => (selected = scan.select(own));
    const spy: Scan = { type, isWhole, overrides, select, conditions: (own) => scan.conditions(own) };
    const records = this.readFile?.(file, job, spy) as AsyncIterable<unknown[]>;
    return columnsOfRecords(records, () => selected as RecordType, this.typing, file.uri, requestOf(job).limits);
  }

  #records(file: InputFile, job: ReadJob<Options>, scan: FileScan) {
    return {
      items: this.readFile?.(file, job, scan) as AsyncIterable<T[]>,
      visit: recordVisitor(scan, file, job.warn),
    };
  }

  #allColumns(split: Split, job: ReadJob<Options>, type: RecordType): AsyncIterable<ColumnBatch> {
    const request = requestOf(job);
    const { schema } = split as TypedSplit;
    const merged = schema === undefined ? undefined : this.typeOfText(schema);
    // Where values keep their kinds, a column that is not to be given out has no one type to be parsed into.
    const isFiltered = this.typing === 'values' && request.clauses.some(({ column }) => !columnAt(type, column));
    return this.eachFile(split, job, (file) => {
      const scan = new FileScan(request, file.partition, type);
      scan.isStrict = true;
      if (this.typing !== 'stored') scan.type = parsedType(type, request, merged);
      if (this.readFileColumns && !isFiltered) return { items: this.#columns(file, job, scan) };
      const { items, visit } = this.#records(file, job, scan);
      return { items: columnsOfRecords(visited(items, visit), () => type, this.typing, file.uri, request.limits) };
    });
  }

  async *#columns(file: InputFile, job: ReadJob<Options>, scan: FileScan): AsyncGenerator<ColumnBatch> {
    if (this.typing !== 'stored') {
      const type = scan.type ?? (await this.typeOfFile(file, job))?.type;
      if (type?.kind !== 'record') return;
      scan.own = scan.type = type;
    }
    yield* shapedColumns(
      this.readFileColumns?.(file, job, scan) as AsyncIterable<ColumnBatch>,
      scan,
      this.typing !== 'stored',
    );
  }

  /** What the whole split needs, so that a job does not start again for each of its surprises. */
  async #widest(split: Split, given: ReadJob<Options>, type: RecordType, wider: RecordType): Promise<RecordType> {
    const plan = { datasetType: undefined, keepsOrder: true, mergeSchema: false, badRecordsPath: undefined };
    const job = { ...given, options: { ...given.options, ...plan }, metrics: { ...given.metrics }, warn() {} };
    const widen = (a: Type, b: Type) => mergeTypes(a, b, WIDENING[this.typing as 'text']) as RecordType;
    let widest = widen(type, wider);
    if (this.typing === 'values') {
      const { limits } = requestOf(job);
      for await (const batch of this.read(split, job)) {
        if (batch.length > 0) widest = widen(widest, inferType(batch, limits));
      }
      return widest;
    }
    for (let last = type; textOfType(last) !== textOfType(widest); ) {
      last = widest;
      try {
        await totalLength(this.#allColumns(split, job, last));
      } catch (error) {
        if (!hasCode(error, 'TYPE_MISMATCH')) throw error;
        widest = widen(last, widerOf(error) ?? last);
      }
    }
    return widest;
  }
}

async function tableOf({ table }: TypedSplit): Promise<InputFormat | undefined> {
  return table === undefined ? undefined : loadFormat(inputFormats, table);
}

async function* readTable(split: Split, job: ReadJob): AsyncGenerator<unknown[]> {
  yield* (await tableOf(split))?.read(split, job) ?? [];
}
