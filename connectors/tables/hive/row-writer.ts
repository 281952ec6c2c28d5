import { HowdahError } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import { preview } from '../../base/text/preview.js';
import type { RecordWriter } from '../../datasets/format.js';
import { writeColumnsTo } from '../../datasets/output/drain.js';
import { columnOf } from '../../schema/columns/builders.js';
import { castBatch } from '../../schema/columns/cast.js';
import type { Column, ColumnBatch } from '../../schema/columns/column.js';
import { valuesOf } from '../../schema/columns/records.js';
import { storedAt } from '../../schema/columns/stored.js';
import { typeOfText } from '../../schema/serialize.js';
import { parseTypeName } from '../../schema/type-names.js';
import type { Field, RecordType, Stored } from '../../schema/types.js';
import { type RecordPlan, rowBatcher } from '../row-batches.js';
import { partitionPrinter } from './partitions.js';
import { spelledAs } from './types.js';

/** Plain data. The types are text. */
export interface RowPlan extends RecordPlan {
  /** The columns of the files, and then the partition columns. */
  tableType: string;
  /** What the partition folders call those. */
  folderNames: string[];
  /** For each column, the most characters that it holds, or null. */
  lengths: (number | null)[];
}

const STRING = parseTypeName('string');

/** Gives records the table's types and Hive's spelling of partition values, and passes them to a writer of files. */
export function rowWriter<Receipt>(
  files: RecordWriter<unknown, Receipt>,
  plan: RowPlan,
  io: IoContext,
): RecordWriter<unknown, Receipt> {
  const [recordType, table] = [plan.recordType, plan.tableType].map((text) => typeOfText(text) as RecordType);
  const spelled = spelledAs(table, recordType);
  const stored = table.fields.length - plan.folderNames.length;
  const keys = plan.folderNames.map((name) => ({ name, type: STRING, attributes: {} }));
  const type = { ...table, fields: [...table.fields.slice(0, stored), ...keys] };

  function writeRows(batch: ColumnBatch): Promise<void> {
    const columns = castBatch(batch, spelled).columns.map((column, at) => {
      const most = plan.lengths[at];
      if (most) checkLengths(column, table.fields[at], most);
      return at < stored ? column : partitionTexts(column, table.fields[at]);
    });
    return writeColumnsTo(files, { type, length: batch.length, columns });
  }

  return { ...rowBatcher(plan, io, writeRows), close: () => files.close(), abort: () => files.abort?.() };
}

function partitionTexts(column: Column, field: Field): Column {
  const print = partitionPrinter(field);
  const known = new Map<Stored, Stored>([[null, null]]);
  const texts = Array.from({ length: column.length }, (_, row) => {
    const value = storedAt(field.type, column, row);
    if (!known.has(value)) known.set(value, print(value));
    return known.get(value) as Stored;
  });
  return columnOf(STRING, texts);
}

/** Hive would cut a longer value short when it reads it. */
function checkLengths(column: Column, { name, type }: Field, most: number): void {
  const long = valuesOf(type, column).find(
    (text) => typeof text === 'string' && text.length > most && [...text].length > most,
  );
  if (long === undefined) return;
  throw new HowdahError(
    'TYPE_MISMATCH',
    `The column '${name}' holds ${most} characters, and ${preview(long)} has more.`,
  );
}
