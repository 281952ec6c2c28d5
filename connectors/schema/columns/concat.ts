import { type ArrayType, type MapType, type RecordType, type Type, type UnionType, withoutNull } from '../types.js';
import { copyBits, emptyBitmap } from './bitmap.js';
import { columnOf } from './builders.js';
import { type Column, type ColumnBatch, nullColumn, type Slots } from './column.js';
import { flatten } from './select.js';

/** One or more batches of one type, as one. */
export function concatBatches(batches: ColumnBatch[]): ColumnBatch {
  if (batches.length === 1) return batches[0];
  const { type } = batches[0];
  const columns = type.fields.map((field, index) =>
    concat(
      field.type,
      batches.map((batch) => batch.columns[index]),
    ),
  );
  return { type, length: totalLength(batches), columns };
}

/** A dictionary is kept where every column has the same one. */
export function concat(declared: Type, columns: Column[]): Column {
  if (columns.length === 1) return columns[0];
  const length = totalLength(columns);
  if (columns.every((column) => column.layout === 'null')) return nullColumn(length);
  const type = withoutNull(declared);
  const dictionaries = new Set(columns.map((column) => column.layout === 'dictionary' && column.dictionary));
  const parts = columns.map((column) => {
    if (column.layout === 'null') return columnOf(type, new Array(column.length).fill(null));
    return column.layout === 'dictionary' && dictionaries.size > 1 ? flatten(column) : column;
  });
  const validity = joinValidity(parts);
  const [first] = parts;
  /** The same thing from each part, as all now have the layout of the first. */
  const each = <Part, T>(_: Part, pick: (part: Part) => T) => (parts as Part[]).map(pick);
  const inner = <Part>(_: Part, type: Type, pick: (part: Part) => Column) => concat(type, each(_, pick));
  switch (first.layout) {
    case 'null':
      return nullColumn(length);
    case 'boolean':
      return { ...first, length, validity, values: joinBits(parts as (typeof first)[], (part) => part.values) };
    case 'dictionary':
      return { ...first, length, validity, indices: join(each(first, (part) => part.indices)) };
    case 'binary': {
      const data = Buffer.concat(each(first, ({ data, offsets }) => data.subarray(offsets[0], offsets.at(-1))));
      return { ...first, length, validity, offsets: joinOffsets(each(first, (part) => part.offsets)), data };
    }
    case 'wide':
    case 'fixed': {
      const data = Buffer.concat(each(first, (part) => part.data.subarray(0, part.length * part.size)));
      return { ...first, length, validity, data };
    }
    case 'list': {
      const items = inner(first, (type as ArrayType).items, (part) => part.items);
      return { ...first, length, validity, offsets: joinOffsets(each(first, (part) => part.offsets)), items };
    }
    case 'map': {
      const keys = inner(first, (type as MapType).keys, (part) => part.keys);
      const values = inner(first, (type as MapType).values, (part) => part.values);
      return { ...first, length, validity, offsets: joinOffsets(each(first, (part) => part.offsets)), keys, values };
    }
    case 'struct': {
      const fields = (type as RecordType).fields.map((field, at) =>
        inner(first, field.type, (part) => part.fields[at]),
      );
      return { ...first, length, validity, fields };
    }
    case 'union': {
      const members = (type as UnionType).members.map((member, at) => inner(first, member, (part) => part.members[at]));
      return { ...first, length, validity, tags: join(each(first, (part) => part.tags)), members };
    }
    default:
      return { ...first, length, validity, values: join(each(first, (part) => part.values)) } as Column;
  }
}

function totalLength(parts: { length: number }[]): number {
  return parts.reduce((sum, part) => sum + part.length, 0);
}

function join<T extends Uint8Array | Int32Array | Float32Array | Float64Array | BigInt64Array>(arrays: T[]): T {
  const joined = new (arrays[0].constructor as new (length: number) => T)(totalLength(arrays));
  let at = 0;
  for (const array of arrays) {
    joined.set(array as never, at);
    at += array.length;
  }
  return joined;
}

export function joinValidity(parts: Slots[]): Uint8Array | undefined {
  return parts.some((part) => part.validity) ? joinBits(parts, (part) => part.validity) : undefined;
}

function joinBits<Part extends Slots>(parts: Part[], bitsOf: (part: Part) => Uint8Array | undefined): Uint8Array {
  const joined = emptyBitmap(totalLength(parts));
  let at = 0;
  for (const part of parts) {
    copyBits(bitsOf(part), part.length, joined, at);
    at += part.length;
  }
  return joined;
}

function joinOffsets(parts: Int32Array[]): Int32Array {
  const joined = new Int32Array(totalLength(parts) - parts.length + 1);
  let at = 0;
  for (const offsets of parts) {
    const shift = joined[at] - offsets[0];
    for (let i = 1; i < offsets.length; i++) joined[++at] = offsets[i] + shift;
  }
  return joined;
}
