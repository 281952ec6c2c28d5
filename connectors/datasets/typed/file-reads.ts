// One file of a dataset, from what its format reads to what the job asked for.

import type { ColumnBatch } from '../../schema/columns/column.js';
import { recordsOf } from '../../schema/columns/records.js';
import { sliceBatch } from '../../schema/columns/select.js';
import { inFieldOrder } from '../../schema/field-order.js';
import { columnAt } from '../../schema/project.js';
import type { RecordType, Type } from '../../schema/types.js';
import type { InputFile } from '../../stores/input-file.js';
import { FOLDER_TYPE, folderValue, type Request } from './request.js';
import type { FileScan } from './scan.js';
import { columnShaper } from './shape-columns.js';
import { recordShaper } from './shape-records.js';

/** Records of so many rows die young, which makes them far cheaper to collect. */
const RECORDS_IN_BATCH = 1024;

/** What to do with each of a file's batches of records. By the first, the format has said what the file's type is. */
export function recordVisitor(
  scan: FileScan,
  file: InputFile,
  warn: (message: string) => void,
): (batch: unknown[]) => void {
  let shape: ((batch: unknown[]) => void) | undefined;
  return (batch) => {
    shape ??= recordShaper(scan, file, warn);
    shape(batch);
  };
}

export async function* visited<T>(items: AsyncIterable<T>, visit: (item: T) => void): AsyncGenerator<T> {
  for await (const item of items) {
    visit(item);
    yield item;
  }
}

export async function* shapedColumns(
  batches: AsyncIterable<ColumnBatch>,
  scan: FileScan,
  isText: boolean,
): AsyncGenerator<ColumnBatch> {
  const { clauses, limits } = scan.request;
  let shaper: { from: Type; shape: (batch: ColumnBatch) => ColumnBatch } | undefined;
  for await (const batch of batches) {
    if (batch.encoded) {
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
      shaper = {
        from: batch.type,
        shape: columnShaper(batch.type, { constants, filters, output, fillsNulls: isText }),
      };
    }
    const shaped = shaper.shape(batch);
    if (shaped.length > 0) yield shaped;
  }
}

/** The fields that text is parsed into: those to give out, and those that `where` needs. */
export function parsedType(type: RecordType, { clauses, overrides }: Request, merged?: Type): RecordType {
  const names = new Set(clauses.map(({ column }) => column).filter((column) => !columnAt(type, column)));
  const fields = [...names].map((name) => {
    const known = merged?.kind === 'record' ? merged.fields.find((field) => field.name === name) : undefined;
    return known ?? { name, type: overrides.get(name) ?? FOLDER_TYPE, attributes: {} };
  });
  return fields.length === 0 ? type : { ...type, fields: [...type.fields, ...fields] };
}

export async function* recordsOfBatches(
  batches: AsyncIterable<ColumnBatch> | ColumnBatch[],
  { longs, keepsOrder }: Pick<Request, 'longs' | 'keepsOrder'> = {},
): AsyncGenerator<unknown[]> {
  for await (const batch of batches) {
    for (let at = 0; at < batch.length; at += RECORDS_IN_BATCH) {
      const records = recordsOf(sliceBatch(batch, at, Math.min(at + RECORDS_IN_BATCH, batch.length)), longs);
      yield keepsOrder ? inFieldOrder(batch.type, records) : records;
    }
  }
}

export const NO_COLUMNS: RecordType = { kind: 'record', name: 'Row', fields: [], attributes: {} };

export async function totalLength(batches: AsyncIterable<{ length: number }>): Promise<number> {
  let count = 0;
  for await (const { length } of batches) count += length;
  return count;
}
