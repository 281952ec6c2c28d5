import { hasCode } from '../../base/errors.js';
import type { ColumnBatch } from '../../schema/columns/column.js';
import { recordsOf } from '../../schema/columns/records.js';
import { sliceBatch } from '../../schema/columns/select.js';
import { inferType } from '../../schema/infer.js';
import { mergeTypes } from '../../schema/merge.js';
import { misfit, widerOf } from '../../schema/misfit.js';
import { columnAt } from '../../schema/project.js';
import { textOfType } from '../../schema/serialize.js';
import type { RecordType, Type } from '../../schema/types.js';
import type { InputFile } from '../../stores/input-file.js';
import type { InputFormat, ReadJob, Split } from '../format.js';
import { WIDENING, warnOfForms } from './dataset-type.js';
import { columnsOfRecords } from './from-records.js';
import type { ReadPlan, SchemaReadOptions } from './options.js';
import { FOLDER_TYPE, folderValue, requestOf } from './request.js';
import { FileScan, requested, type Scan } from './scan.js';
import { SchemaSource, type TypedSplit } from './schema-source.js';
import { columnShaper } from './shape-columns.js';
import { recordShaper } from './shape-records.js';

export type { FileDescription } from './schema-source.js';

/** Records of so many rows die young, which makes them far cheaper to collect. */
const RECORDS_IN_BATCH = 1024;

const scans = new WeakMap<InputFile, FileScan>();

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

  protected selected(own: Type, file: InputFile, _job: unknown): Type {
    return scans.get(file)?.select(own) ?? own;
  }

  read(split: Split, job: ReadJob<Options>): AsyncIterableIterator<T[]> {
    const { datasetType, mergeSchema, longs } = job.options as Options & ReadPlan;
    const given = datasetType === undefined ? undefined : this.typeOfText(datasetType);
    if (given?.kind === 'record' && this.typing !== 'stored') {
      return recordsOfBatches(this.readColumns(split, job, given), longs) as AsyncGenerator<T[]>;
    }
    const request = requestOf(job);
    const { schema, others = [] } = split as TypedSplit;
    const merged = schema === undefined ? undefined : this.typeOfText(schema);
    const target = given ?? (mergeSchema && merged ? requested(merged, request) : undefined);
    return this.eachFile(split, job, (file) => {
      const scan = new FileScan(request, file.partition, target);
      if (this.typing !== 'stored' && merged?.kind === 'record') scan.type = merged;
      scan.onType = (own) => {
        for (const { uri, schema } of others) {
          warnOfForms(own, { uri, type: this.typeOfText(schema) }, request, job.warn);
        }
      };
      if (this.readFile) return this.#records(file, job, scan);
      return { items: recordsOfBatches(this.#columns(file, job, scan), longs) as AsyncGenerator<T[]> };
    });
  }

  async *readColumns(split: Split, job: ReadJob<Options>, type: RecordType): AsyncGenerator<ColumnBatch> {
    try {
      yield* this.#allColumns(split, job, type);
    } catch (error) {
      const wider = widerOf(error);
      if (!wider) throw error;
      const { message, uri } = error as Error & { uri: string };
      throw misfit(message, await this.#widest(split, job, type, wider), { uri });
    }
  }

  async count(split: Split, job: ReadJob<Options>): Promise<number> {
    const request = requestOf(job);
    let count = 0;
    // Only reading a file shows what `skipBad` would leave out.
    if (this.countFile && request.clauses.length === 0 && !job.options.skipBad) {
      const counted = async function* (counting: Promise<number>) {
        yield await counting;
      };
      const countFile = this.countFile.bind(this);
      for await (const rows of this.eachFile(split, job, (file) => ({ items: counted(countFile(file, job)) })))
        count += rows;
    } else if (this.readFileColumns && this.typing === 'stored' && !job.options.skipBad) {
      const none: RecordType = { kind: 'record', name: 'Row', fields: [], attributes: {} };
      for await (const { length } of this.#allColumns(
        split,
        { ...job, options: { ...job.options, columns: [] } },
        none,
      ))
        count += length;
    } else for await (const { length } of this.read(split, job)) count += length;
    return count;
  }

  /** One file's own batches, for a table that has a file of this format. */
  scanColumns(file: InputFile, job: ReadJob<Options>, scan: Scan): AsyncIterable<ColumnBatch> {
    if (this.readFileColumns) return this.readFileColumns(file, job, scan);
    let selected: Type | undefined = scan.type;
    const spy: Scan = Object.create(scan, { select: { value: (own: Type) => (selected = scan.select(own)) } });
    const records = this.readFile?.(file, job, spy) as AsyncIterable<unknown[]>;
    return columnsOfRecords(records, () => selected as RecordType, this.typing, file.uri, requestOf(job).limits);
  }

  #records(file: InputFile, job: ReadJob<Options>, scan: FileScan) {
    let shape: ((batch: T[]) => void) | undefined;
    scans.set(file, scan);
    return {
      items: this.readFile?.(file, job, scan) as AsyncIterable<T[]>,
      visit(batch: T[]) {
        // By its first batch, the format has said what the file's type is.
        shape ??= recordShaper(scan, file, job.warn);
        shape(batch);
      },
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
      if (this.typing !== 'stored') scan.type = parsedType(type, scan, merged);
      if (this.readFileColumns && !isFiltered) return { items: this.#columns(file, job, scan) };
      const { items, visit } = this.#records(file, job, scan);
      return { items: columnsOfRecords(visited(items, visit), () => type, this.typing, file.uri, request.limits) };
    });
  }

  async *#columns(file: InputFile, job: ReadJob<Options>, scan: FileScan): AsyncGenerator<ColumnBatch> {
    const { clauses, limits } = scan.request;
    if (this.typing !== 'stored') {
      const type = scan.type ?? (await this.typeOfFile(file, job))?.type;
      if (type?.kind !== 'record') return;
      scan.own = scan.type = type;
    }
    let shaper: { from: Type; shape: (batch: ColumnBatch) => ColumnBatch } | undefined;
    for await (const batch of this.readFileColumns?.(file, job, scan) ?? []) {
      if ('encoded' in batch && batch.encoded) {
        yield batch;
        continue;
      }
      if (shaper?.from !== batch.type) {
        const constants = Object.entries(scan.partition).map(([name, text]) => {
          const type = scan.typeOf(name) ?? FOLDER_TYPE;
          return { name, type, value: folderValue(name, text, type, limits) };
        });
        const filters = clauses.map((clause) => ({ clause, type: scan.typeOf(clause.column) }));
        const output = scan.outputType(scan.own ?? batch.type) as RecordType;
        const fillsNulls = this.typing !== 'stored';
        shaper = { from: batch.type, shape: columnShaper(batch.type, { constants, filters, output, fillsNulls }) };
      }
      const shaped = shaper.shape(batch);
      if (shaped.length > 0) yield shaped;
    }
  }

  /** What the whole split needs, so that a job does not start again for each of its surprises. */
  async #widest(split: Split, given: ReadJob<Options>, type: RecordType, wider: RecordType): Promise<RecordType> {
    const options = { ...given.options, datasetType: undefined, mergeSchema: false, badRecordsPath: undefined };
    const job = { ...given, options, metrics: { ...given.metrics }, warn() {} };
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
        for await (const _ of this.#allColumns(split, job, last));
      } catch (error) {
        if (!hasCode(error, 'TYPE_MISMATCH')) throw error;
        widest = widen(last, widerOf(error) ?? last);
      }
    }
    return widest;
  }
}

/** The fields that text is parsed into: those to give out, and those that `where` needs. */
function parsedType(type: RecordType, { request }: FileScan, merged?: Type): RecordType {
  const names = new Set(request.clauses.map(({ column }) => column).filter((column) => !columnAt(type, column)));
  const fields = [...names].map((name) => {
    const known = merged?.kind === 'record' ? merged.fields.find((field) => field.name === name) : undefined;
    return known ?? { name, type: request.overrides.get(name) ?? FOLDER_TYPE, attributes: {} };
  });
  return fields.length === 0 ? type : { ...type, fields: [...type.fields, ...fields] };
}

async function* visited<T>(items: AsyncIterable<T>, visit: (item: T) => void): AsyncGenerator<T> {
  for await (const item of items) {
    visit(item);
    yield item;
  }
}

export async function* recordsOfBatches(
  batches: AsyncIterable<ColumnBatch> | ColumnBatch[],
  longs?: SchemaReadOptions['longs'],
): AsyncGenerator<unknown[]> {
  for await (const batch of batches) {
    for (let at = 0; at < batch.length; at += RECORDS_IN_BATCH) {
      yield recordsOf(sliceBatch(batch, at, Math.min(at + RECORDS_IN_BATCH, batch.length)), longs);
    }
  }
}
