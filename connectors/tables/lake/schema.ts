// How the records of a save meet the columns of a table.
import { HowdahError } from '../../base/errors.js';
import type { WriteJob } from '../../datasets/format.js';
import { fileTypeOf } from '../../datasets/typed/file-type.js';
import type { WritePlan } from '../../datasets/typed/options.js';
import { textOfType } from '../../schema/serialize.js';
import { isNullable, isScalar, MARK, type RecordType, type Type, typeLabel, withoutNull } from '../../schema/types.js';
import type { LakeWriteOptions } from './options.js';

/**
 * The type to which records are held: the table's columns, wider where the records need that, and then any new ones.
 * Undefined if there is no table, no schema and no record.
 */
export async function recordTypeOf(
  job: WriteJob<LakeWriteOptions & WritePlan>,
  table: RecordType | undefined,
  sample: () => Promise<unknown[]>,
): Promise<RecordType | undefined> {
  const { schema, mergeOn, mergeSchema } = job.options;
  if (schema === undefined && (await sample()).length === 0) return table;
  const options = { ...job.options, partitionBy: [], mergeSchema: true };
  const own = await fileTypeOf({ ...job, options }, 'parquet', sample);
  if (own.kind !== 'record' || own.fields.length === 0) {
    throw new HowdahError('TYPE_MISMATCH', 'The rows of a table need fields. Map the records to objects.');
  }
  const lacking = mergeOn && table?.fields.find(({ name }) => !own.fields.some((field) => field.name === name));
  const folderType = table && textOfType(table);
  const type = (await fileTypeOf({ ...job, options: { ...options, folderType } }, 'parquet', sample)) as RecordType;
  const added = table ? newColumns(table, type) : [];
  if (added.length > 0 && !mergeSchema) {
    const problem = `The table ${job.path} has no column ${added.map((name) => `'${name}'`).join(', ')}.`;
    throw new HowdahError('TYPE_MISMATCH', `${problem} Set \`mergeSchema\` to add new columns, or leave them out.`);
  }
  if (lacking) {
    const problem = `The records have no field '${lacking.name}', and \`mergeOn\` replaces whole rows.`;
    throw new HowdahError('TYPE_MISMATCH', `${problem} Give them that field, or name it in \`types\` to make it null.`);
  }
  for (const { name, type: declared } of type.fields.slice(table?.fields.length ?? 0)) {
    const column = withoutNull(declared);
    if (!isScalar(column) || column.attributes[MARK] !== 'unseen') continue;
    job.warn(`The new column '${name}' is a string, as the sample had only nulls in it. \`types\` can say otherwise.`);
  }
  return type;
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

/** Whether `type` lacks a column, at any depth, for which the table has a default. */
export function needsDefault(table: Type, type: Type): boolean {
  const [old, now] = [withoutNull(table), withoutNull(type)];
  if (old.kind === 'array' && now.kind === 'array') return needsDefault(old.items, now.items);
  if (old.kind === 'map' && now.kind === 'map') return needsDefault(old.values, now.values);
  if (old.kind !== 'record' || now.kind !== 'record') return false;
  return old.fields.some(({ name, type, attributes }) => {
    const given = now.fields.find((field) => field.name === name);
    return given ? needsDefault(type, given.type) : (attributes.default ?? null) !== null;
  });
}

/** Whether files that were written with one file type are right for a table that now asks for another. */
export function staysValid(written: Type, wanted: Type): boolean {
  if (isNullable(written) && !isNullable(wanted)) return false;
  const [old, now] = [withoutNull(written), withoutNull(wanted)];
  if (old.kind === 'array' && now.kind === 'array') return staysValid(old.items, now.items);
  if (old.kind === 'map' && now.kind === 'map') {
    return staysValid(old.keys, now.keys) && staysValid(old.values, now.values);
  }
  if (isScalar(old) && isScalar(now)) return typeLabel(old) === typeLabel(now) && old.parquetType === now.parquetType;
  if (old.kind !== 'record' || now.kind !== 'record') return false;
  const unmatched = new Map(now.fields.map((field) => [field.name, field]));
  return (
    old.fields.every(({ name, type, attributes }) => {
      const field = unmatched.get(name);
      unmatched.delete(name);
      return field && field.attributes['field-id'] === attributes['field-id'] && staysValid(type, field.type);
    }) && [...unmatched.values()].every(({ type }) => isNullable(type))
  );
}
