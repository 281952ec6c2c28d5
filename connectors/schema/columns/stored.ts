import { integerOfBytes } from '../decimal.js';
import { type ArrayType, type MapType, type RecordType, type Stored, type Type, withoutNull } from '../types.js';
import { bitAt } from './bitmap.js';
import { type Column, isNull, type WideColumn } from './column.js';

/** One value in its stored form, for paths where speed matters little. Bytes share the column's memory. */
export function storedAt(declared: Type, column: Column, index: number): Stored {
  if (column.layout === 'null' || isNull(column, index)) return null;
  const type = withoutNull(declared);
  switch (column.layout) {
    case 'dictionary':
      return storedAt(type, column.dictionary, column.indices[index]);
    case 'boolean':
      return bitAt(column.values, index) === 1;
    case 'int64':
      return asStored(type, column.values[index]);
    case 'wide':
      return asStored(type, wideAt(column, index));
    case 'binary': {
      const [start, end] = [column.offsets[index], column.offsets[index + 1]];
      return type.kind === 'bytes' ? column.data.subarray(start, end) : column.data.toString(undefined, start, end);
    }
    case 'fixed':
      return column.data.subarray(index * column.size, (index + 1) * column.size);
    case 'list':
      return rangeAt(column.offsets, index, (at) => storedAt((type as ArrayType).items, column.items, at));
    case 'map': {
      const { keys, values } = type as MapType;
      return rangeAt(column.offsets, index, (at) => [
        storedAt(keys, column.keys, at),
        storedAt(values, column.values, at),
      ]);
    }
    case 'struct':
      return (type as RecordType).fields.map((field, at) => storedAt(field.type, column.fields[at], index));
    case 'union':
      return (type as { members: Type[] }).members.map((member, at) => storedAt(member, column.members[at], index));
    default:
      return column.values[index];
  }
}

export function wideAt({ data, size }: WideColumn, index: number): bigint {
  const at = index * size;
  if (size === 16) return (data.readBigInt64LE(at + 8) << 64n) | data.readBigUInt64LE(at);
  return BigInt(integerOfBytes(Buffer.from(data.subarray(at, at + size)).reverse()));
}

/** A decimal is always a bigint, and a long is a number where that is exact. */
function asStored(type: Type, integer: bigint): number | bigint {
  const number = Number(integer);
  return type.kind === 'long' && Number.isSafeInteger(number) ? number : integer;
}

function rangeAt(offsets: Int32Array, index: number, item: (at: number) => Stored): Stored[] {
  const items = [];
  for (let at = offsets[index]; at < offsets[index + 1]; at++) items.push(item(at));
  return items;
}
