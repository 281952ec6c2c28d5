import { bitAt } from '../../schema/columns/bitmap.js';
import { type BinaryColumn, type Column, halvesOf } from '../../schema/columns/column.js';
import { storedAt } from '../../schema/columns/stored.js';
import type { ArrayType, MapType, RecordType, ScalarType, Type, UnionType } from '../../schema/types.js';
import { type Encode, writeLong } from './binary.js';
import { encoderOf } from './encode.js';

/** Writes one row of a column, by its number. Types that are rare go by way of their stored values. */
export function rowEncoder(type: Type, column: Column): Encode<number> {
  if (type.kind === 'union') return union(type, column);
  switch (column.layout) {
    case 'null':
      return () => {};
    case 'struct': {
      const fields = (type as RecordType).fields.map((field, at) => rowEncoder(field.type, column.fields[at]));
      return (tap, row) => {
        for (let at = 0; at < fields.length; at++) fields[at](tap, row);
      };
    }
    case 'list':
      return list(column.offsets, rowEncoder((type as ArrayType).items, column.items));
    case 'map': {
      const [key, value] = [
        rowEncoder((type as MapType).keys, column.keys),
        rowEncoder((type as MapType).values, column.values),
      ];
      return list(column.offsets, (tap, at) => {
        key(tap, at);
        value(tap, at);
      });
    }
    case 'dictionary': {
      const [word, { indices }] = [rowEncoder(type, column.dictionary), column];
      return (tap, row) => word(tap, indices[row]);
    }
    case 'int32':
      return (tap, row) => tap.writeLong(column.values[row]);
    case 'float64':
      return (tap, row) => tap.writeDouble(column.values[row]);
  }
  if (column.layout === 'binary' && type.kind !== 'enum') return binary(column);
  if (column.layout === 'int64' && type.kind === 'long') {
    const halves = halvesOf(column.values);
    return (tap, row) => {
      const value = halves[2 * row + 1] * 2 ** 32 + (halves[2 * row] >>> 0);
      writeLong(tap, Number.isSafeInteger(value) ? value : column.values[row]);
    };
  }
  const encode = encoderOf(type as ScalarType);
  return (tap, row) => encode(tap, storedAt(type, column, row));
}

function union({ branches, members }: UnionType, column: Column): Encode<number> {
  const nullIndex = branches.findIndex((branch) => branch.kind === 'null');
  if (column.layout === 'null') return (tap) => tap.writeLong(nullIndex);
  const { validity } = column;
  const tags = column.layout === 'union' ? column.tags : undefined;
  const indexes = members.map((member) => branches.indexOf(member));
  const encoders = members.map((member, tag) =>
    rowEncoder(member, column.layout === 'union' ? column.members[tag] : column),
  );
  return (tap, row) => {
    if (validity && bitAt(validity, row) === 0) return tap.writeLong(nullIndex);
    const tag = tags ? tags[row] : 0;
    tap.writeLong(indexes[tag]);
    encoders[tag](tap, row);
  };
}

function list(offsets: Int32Array, item: Encode<number>): Encode<number> {
  return (tap, row) => {
    if (offsets[row + 1] > offsets[row]) tap.writeLong(offsets[row + 1] - offsets[row]);
    for (let at = offsets[row]; at < offsets[row + 1]; at++) item(tap, at);
    tap.writeLong(0);
  };
}

function binary({ offsets, data }: BinaryColumn): Encode<number> {
  return (tap, row) => {
    const [start, end] = [offsets[row], offsets[row + 1]];
    tap.writeLong(end - start);
    const { buf, pos } = tap;
    tap.pos += end - start;
    if (tap.pos > buf.length) return;
    if (end - start > 64) data.copy(buf, pos, start, end);
    else for (let at = start; at < end; at++) buf[pos + at - start] = data[at];
  };
}
