// From the columns of a file to those of its table.
import type { Limits } from '../../base/conf/limits.js';
import { columnOf, constantColumn } from '../../schema/columns/builders.js';
import { type Column, isNull, nullColumn } from '../../schema/columns/column.js';
import { Conformer } from '../../schema/conform.js';
import { orNull } from '../../schema/merge.js';
import {
  type Field,
  isNullable,
  isScalar,
  NULL_TYPE,
  type RecordType,
  type ScalarType,
  type Type,
  unionOf,
  withoutNull,
} from '../../schema/types.js';

/** The index among a file's fields of the one for a table's field, or -1. `table` is the whole record that it is in. */
function indexIn(own: RecordType, { name, attributes }: Field, table: RecordType): number {
  const { fields } = own;
  const id = attributes['field-id'];
  if (id !== undefined && fields.some((field) => field.attributes['field-id'] !== undefined)) {
    return fields.findIndex((field) => field.attributes['field-id'] === id);
  }
  const names = (attributes.storedNames as string[] | undefined) ?? [name];
  const exact = fields.findIndex((field) => names.includes(field.name));
  if (exact >= 0) return exact;
  if (fields.length > 0 && fields.every((field) => /^_col\d+$/.test(field.name))) {
    const position = table.fields.findIndex((field) => field.name === name);
    return fields.findIndex((field) => field.name === `_col${position}`);
  }
  return fields.findIndex((field) => names.some((each) => each.toLowerCase() === field.name.toLowerCase()));
}

/** The path and type in a file of the table's column at `path`. */
export function columnIn(
  own: Type,
  table: Type,
  [name, ...rest]: string[],
): { path: string[]; type: Type } | undefined {
  const [from, to] = [withoutNull(own), withoutNull(table)];
  if (from.kind !== 'record' || to.kind !== 'record') return undefined;
  const wanted = to.fields.find((field) => field.name === name);
  const field = wanted && from.fields[indexIn(from, wanted, to)];
  if (!field) return undefined;
  const inner = rest.length === 0 ? { path: [], type: field.type } : columnIn(field.type, wanted.type, rest);
  return inner && { path: [field.name, ...inner.path], type: inner.type };
}

/** The fields of a file that `wanted`, a part of `table`, needs. */
export function neededOf(own: RecordType, wanted: RecordType, table: RecordType): RecordType {
  const indices = new Set(wanted.fields.map((field) => indexIn(own, field, table)));
  return { ...own, fields: own.fields.filter((_, index) => indices.has(index)) };
}

/** Columns with the table's names and defaults. Their values still have the file's types, which `type` gives. */
export interface Mapping {
  type: Type;
  apply(column: Column): Column;
}

export function mappingOf(own: Type, wanted: Type, limits: Limits, table = withoutNull(wanted)): Mapping {
  const [from, to] = [withoutNull(own), withoutNull(wanted)];
  const as = (type: Type, apply: Mapping['apply']): Mapping => ({
    type: own.kind === 'union' && isNullable(own) ? unionOf([NULL_TYPE, type]) : type,
    apply,
  });
  if (from.kind === 'array' && to.kind === 'array') {
    const items = mappingOf(from.items, to.items, limits);
    return as({ ...from, items: items.type }, (column) =>
      column.layout === 'list' ? { ...column, items: items.apply(column.items) } : column,
    );
  }
  if (from.kind === 'map' && to.kind === 'map') {
    const [keys, values] = [mappingOf(from.keys, to.keys, limits), mappingOf(from.values, to.values, limits)];
    return as({ ...from, keys: keys.type, values: values.type }, (column) =>
      column.layout === 'map'
        ? { ...column, keys: keys.apply(column.keys), values: values.apply(column.values) }
        : column,
    );
  }
  if (isTimestamp(from) && isTimestamp(to) && from.logical.name !== to.logical.name) {
    // Only the table knows whether a timestamp has a zone: INT96 and Iceberg's Avro files always claim one.
    return as({ ...from, logical: { ...from.logical, name: to.logical.name } }, (column) => column);
  }
  if (
    from.kind === 'fixed' &&
    from.size === 16 &&
    !from.logical &&
    to.kind === 'fixed' &&
    to.logical?.name === 'uuid'
  ) {
    return as(to, (column) => column);
  }
  if (from.kind !== 'record' || to.kind !== 'record') return { type: own, apply: (column) => column };

  const parts = to.fields.map((field) => {
    const index = indexIn(from, field, table as RecordType);
    if (index < 0) return absent(field, limits);
    const { type, apply } = mappingOf(from.fields[index].type, field.type, limits);
    return { type, of: (struct: Column) => (struct.layout === 'struct' ? apply(struct.fields[index]) : struct) };
  });
  const fields = to.fields.map((field, at) => ({ ...field, type: parts[at].type }));
  return as({ ...to, fields }, (column) =>
    column.layout === 'struct' ? { ...column, fields: parts.map(({ of }) => of(column)) } : column,
  );
}

function isTimestamp(type: Type): type is ScalarType & { logical: { name: 'timestamp' | 'local-timestamp' } } {
  return isScalar(type) && Boolean(type.logical?.name.endsWith('timestamp'));
}

function absent({ name, type: declared, attributes }: Field, limits: Limits) {
  const type = orNull(declared);
  const value = new Conformer(type, 'given', limits).conformField(name, attributes.initialDefault);
  function of(struct: Column): Column {
    const { length, validity } = struct;
    if (value === null) return nullColumn(length);
    if (!validity) return constantColumn(type, value, length);
    return columnOf(
      type,
      Array.from({ length }, (_, at) => (isNull(struct, at) ? null : value)),
    );
  }
  return { type, of };
}
