import { isAscii, isUtf8 } from 'node:buffer';
import { HowdahError } from '../../base/errors.js';
import { preview } from '../../base/text/preview.js';
import { presenter } from '../present.js';
import { scalarOfText, scalarStore } from '../store.js';
import {
  branchName,
  formOfType,
  isNullable,
  type RecordType,
  type ScalarType,
  type Type,
  typeLabel,
  type UnionType,
  withoutNull,
} from '../types.js';
import { bitAt } from './bitmap.js';
import { builderOf } from './builders.js';
import { type BinaryColumn, type Column, type ColumnBatch, isNull, layoutOf, nullColumn } from './column.js';
import { flatten } from './select.js';
import { storedAt } from './stored.js';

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
    if (at === undefined) return castField(nullColumn(length), validity, NULL, type, prefix + name);
    return castField(columns[at], validity, from.fields[at].type, type, prefix + name);
  });
}

const NULL: Type = { kind: 'null', attributes: {} };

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

function isScalar(type: Type): type is ScalarType {
  return !['record', 'array', 'map', 'union'].includes(type.kind);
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

function castScalars(column: Column, from: ScalarType, to: ScalarType, path: string): Column {
  if (holdsAsItIs(from, to)) return column;
  const flat = column.layout === 'dictionary' ? flatten(column) : column;
  const { length, validity } = flat;
  if (!from.logical && !to.logical && !to.parquetType) {
    if (to.kind === 'double' && (flat.layout === 'int32' || flat.layout === 'float32')) {
      return { layout: 'float64', length, validity, values: new Float64Array(flat.values) };
    }
    if (to.kind === 'long' && flat.layout === 'int32') {
      return { layout: 'int64', length, validity, values: longsOf(flat.values) };
    }
    if (to.kind === 'string' && flat.layout === 'binary' && holdsUtf8(flat)) return flat;
  }
  // Every other pair goes by way of the JavaScript value, and so by the rules that records are written by.
  const present = presenter(from) ?? ((stored) => stored);
  const store = scalarStore(to);
  const isText = (from.kind === 'string' || from.logical?.name === 'decimal') && formOfType(to) !== 'bytes';
  const builder = builderOf(to);
  for (let i = 0; i < length; i++) {
    const held = storedAt(from, flat, i);
    if (held === null) {
      builder.addNull();
      continue;
    }
    const value = present(held);
    let stored = store(value);
    if (stored === undefined && isText) stored = store(scalarOfText(to, value as string));
    if (stored === undefined && to.kind === 'string' && typeof value !== 'object') stored = store(String(value));
    if (stored === undefined) throw misfit(path, value, to);
    builder.add(stored);
  }
  return builder.finish();
}

/** Every column of the one type is also a column of the other, with the same meaning. */
function holdsAsItIs(from: ScalarType, to: ScalarType): boolean {
  if (layoutOf(from) !== layoutOf(to)) return false;
  if (from.logical?.name === 'decimal' && to.logical?.name === 'decimal') {
    const [before, after] = [from.logical, to.logical];
    const sameSize = before.precision === after.precision || after.precision <= 38;
    return before.scale === after.scale && before.precision <= after.precision && sameSize;
  }
  if (to.kind === 'enum') return from.symbols?.every((symbol) => to.symbols?.includes(symbol)) ?? false;
  if (layoutOf(to) === 'binary' && !to.logical) return to.kind === 'bytes' || from.kind !== 'bytes';
  const fits = !to.parquetType || to.parquetType === from.parquetType;
  return fits && (from.kind === 'fixed' || from.logical || to.logical ? typeLabel(from) === typeLabel(to) : true);
}

function longsOf(ints: Int32Array): BigInt64Array {
  const halves = new Int32Array(ints.length * 2);
  for (let i = 0; i < ints.length; i++) {
    halves[2 * i] = ints[i];
    halves[2 * i + 1] = ints[i] >> 31;
  }
  return new BigInt64Array(halves.buffer);
}

/** Whether each value is UTF-8: all of them together are, and none starts inside a character. */
export function holdsUtf8({ length, offsets, data }: BinaryColumn): boolean {
  const end = offsets[length];
  const bytes = data.subarray(offsets[0], end);
  if (isAscii(bytes)) return true;
  for (let i = 0; i < length && offsets[i] < end; i++) if ((data[offsets[i]] & 0xc0) === 0x80) return false;
  return isUtf8(bytes);
}

function misfit(path: string, value: unknown, type: Type): HowdahError {
  return mismatch(`The field '${path}' is ${preview(value)}, which ${typeLabel(type)} cannot hold exactly.`);
}

function mismatch(problem: string): HowdahError {
  return new HowdahError('TYPE_MISMATCH', `${problem} Change the schema option or the types option.`);
}
