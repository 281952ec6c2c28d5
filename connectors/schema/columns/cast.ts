import {
  branchName,
  formOfType,
  isNullable,
  isScalar,
  NULL_TYPE,
  type RecordType,
  type Type,
  typeLabel,
  type UnionType,
  withoutNull,
} from '../types.js';
import { bitAt } from './bitmap.js';
import { castScalars, misfit, mismatch } from './cast-scalars.js';
import { type Column, type ColumnBatch, isNull, nullColumn } from './column.js';

/**
 * The same values as another type. Fields are matched by name: those that `type` lacks are left out, and those that
 * the batch lacks are null. It fails with TYPE_MISMATCH where a value would change.
 */
export function castBatch(batch: ColumnBatch, type: RecordType): ColumnBatch {
  if (batch.type === type) return batch;
  return { ...batch, type, columns: castFields(batch.columns, batch, batch.type, type, '') };
}

/** `path` names the column in messages. */
export function cast(column: Column, from: Type, to: Type, path = 'value'): Column {
  return castField(column, undefined, from, to, path);
}

function castFields(
  columns: Column[],
  { length, validity }: { length: number; validity?: Uint8Array },
  from: RecordType,
  to: RecordType,
  prefix: string,
): Column[] {
  let positions: Map<string, number> | undefined;
  return to.fields.map(({ name, type }, index) => {
    if (from.fields[index]?.name !== name) positions ??= new Map(from.fields.map((field, at) => [field.name, at]));
    const at = positions ? positions.get(name) : index;
    if (at === undefined) return castField(nullColumn(length), validity, NULL_TYPE, type, prefix + name);
    return castField(columns[at], validity, from.fields[at].type, type, prefix + name);
  });
}

/** `outer` is the validity of the struct that the column is in. */
function castField(column: Column, outer: Uint8Array | undefined, from: Type, to: Type, path: string): Column {
  if (from === to) return column;
  if (isNullable(from) && !isNullable(to) && (column.validity || column.layout === 'null')) {
    for (let i = 0; i < column.length; i++) {
      if (isNull(column, i) && (!outer || bitAt(outer, i) === 1)) throw misfit(path, null, to);
    }
  }
  return castValues(column, withoutNull(from), withoutNull(to), path);
}

function castValues(column: Column, from: Type, to: Type, path: string): Column {
  if (column.layout === 'null' || from === to) return column;
  if (to.kind === 'union') return toUnion(column, from, to, path);
  if (column.layout === 'struct' && from.kind === 'record' && to.kind === 'record') {
    return { ...column, fields: castFields(column.fields, column, from, to, `${path}.`) };
  }
  if (column.layout === 'list' && from.kind === 'array' && to.kind === 'array') {
    return { ...column, items: cast(column.items, from.items, to.items, `${path}[]`) };
  }
  if (column.layout === 'map' && from.kind === 'map' && to.kind === 'map') {
    const keys = cast(column.keys, from.keys, to.keys, `${path} (a key)`);
    return { ...column, keys, values: cast(column.values, from.values, to.values, `${path}[]`) };
  }
  if (isScalar(from) && isScalar(to)) return castScalars(column, from, to, path);
  for (let i = 0; i < column.length; i++) {
    if (!isNull(column, i))
      throw mismatch(`The field '${path}' is ${typeLabel(from)}, and cannot be ${typeLabel(to)}.`);
  }
  return nullColumn(column.length);
}

/** Each member goes to the branch of its own name, or else to the first that looks the same or can hold a number. */
function toUnion(column: Column, from: Type, to: UnionType, path: string): Column {
  const { length } = column;
  const sources = from.kind === 'union' ? from.members : [from];
  const parts = column.layout === 'union' ? column.members : [column];
  const isNumber = (type: Type) => /^(number|bigint)$/.test(formOfType(type));
  const members: Column[] = to.members.map(() => nullColumn(length));
  const taken = new Set<number>();
  const tagsNow = sources.map((source, at) => {
    const tag = [
      (type: Type) => branchName(type) === branchName(source),
      (type: Type) => formOfType(type) === formOfType(source),
      (type: Type) => isNumber(type) && isNumber(source),
    ]
      .map((fits) => to.members.findIndex(fits))
      .find((index) => index >= 0 && !taken.has(index));
    if (tag === undefined) throw mismatch(`The field '${path}' is ${typeLabel(from)}, and cannot be ${typeLabel(to)}.`);
    taken.add(tag);
    members[tag] = castValues(parts[at], source, to.members[tag], path);
    return tag;
  });
  const tags =
    column.layout === 'union' ? column.tags.map((tag) => tagsNow[tag]) : new Uint8Array(length).fill(tagsNow[0]);
  return { layout: 'union', length, validity: column.validity, tags, members };
}
