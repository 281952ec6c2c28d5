// How the records of a save meet the columns of a table.
import { HowdahError } from '../../base/errors.js';
import type { WriteJob } from '../../datasets/format.js';
import type { WritePlan } from '../../datasets/typed/options.js';
import { isNullable, isScalar, MARK, type RecordType, type Type, typeLabel, withoutNull } from '../../schema/types.js';
import { fittedTypeOf, newColumns, ownTypeOf, type Sample } from '../record-type.js';
import type { LakeWriteOptions } from './options.js';

/**
 * The type to which records are held: the table's columns, wider where the records need that, and then any new ones.
 * Undefined if there is no table, no schema and no record.
 */
export async function recordTypeOf(
  job: WriteJob<LakeWriteOptions & WritePlan>,
  table: RecordType | undefined,
  sample: Sample,
): Promise<RecordType | undefined> {
  const { mergeOn, mergeSchema } = job.options;
  const own = await ownTypeOf(job, sample);
  if (!own) return table;
  const lacking = mergeOn && table?.fields.find(({ name }) => !own.fields.some((field) => field.name === name));
  const type = table ? await fittedTypeOf(job, table, sample, true) : own;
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
