// The type of a save's records, and how it differs from a table's.
import { HowdahError } from '../base/errors.js';
import type { WriteJob } from '../datasets/format.js';
import { fileTypeOf } from '../datasets/typed/file-type.js';
import type { SchemaWriteOptions, WritePlan } from '../datasets/typed/options.js';
import { textOfType } from '../schema/serialize.js';
import { type RecordType, type Type, withoutNull } from '../schema/types.js';

type Job = WriteJob<SchemaWriteOptions & WritePlan>;
export type Sample = () => Promise<unknown[]>;

/** The records' own type, with the partition columns. Undefined if there is no schema and no record. */
export async function ownTypeOf(job: Job, sample: Sample): Promise<RecordType | undefined> {
  if (job.options.schema === undefined && (await sample()).length === 0) return undefined;
  const type = await fileTypeOf({ ...job, options: { ...job.options, partitionBy: [] } }, 'parquet', sample);
  if (type.kind === 'record' && type.fields.length > 0) return type;
  throw new HowdahError('TYPE_MISMATCH', 'The rows of a table need fields. Map the records to objects.');
}

/** The table's columns, and then the records' other fields. With `mayWiden`, a column may get a wider type. */
export async function fittedTypeOf(
  job: Job,
  table: RecordType,
  sample: Sample,
  mayWiden: boolean,
): Promise<RecordType> {
  const options = { ...job.options, partitionBy: [], folderType: textOfType(table), mergeSchema: mayWiden };
  return (await fileTypeOf({ ...job, options }, 'parquet', sample)) as RecordType;
}

/** The names, at any depth, of the columns that `type` has and `table` lacks. */
export function newColumns(table: Type, type: Type, prefix = ''): string[] {
  const [old, now] = [withoutNull(table), withoutNull(type)];
  if (old.kind === 'array' && now.kind === 'array') return newColumns(old.items, now.items, prefix);
  if (old.kind === 'map' && now.kind === 'map') {
    return [...newColumns(old.keys, now.keys, prefix), ...newColumns(old.values, now.values, prefix)];
  }
  if (old.kind !== 'record' || now.kind !== 'record') return [];
  const known = new Map(old.fields.map((field) => [field.name, field.type]));
  return now.fields.flatMap(({ name, type }) => {
    const before = known.get(name);
    return before ? newColumns(before, type, `${prefix}${name}.`) : prefix + name;
  });
}
