// Columns as the buffers of a record batch. Most are written as they are.
import { HowdahError } from '../../base/errors.js';
import { countBits } from '../../schema/columns/bitmap.js';
import {
  type Column,
  type ColumnBatch,
  type FlatColumn,
  isNull,
  layoutOf,
  nullColumn,
  sizeOf,
  type WideColumn,
} from '../../schema/columns/column.js';
import { flatten } from '../../schema/columns/select.js';
import { wideAt } from '../../schema/columns/stored.js';
import {
  type ArrayType,
  type MapType,
  type RecordType,
  type ScalarType,
  type Type,
  type UnionType,
  withoutNull,
} from '../../schema/types.js';
import { type ArrowField, type ArrowSchema, type ArrowType, type RecordBatch, TypeId } from './metadata.js';

const NO_BYTES = new Uint8Array(0);

export interface EncodedBatch {
  nodes: RecordBatch['nodes'];
  buffers: Uint8Array[];
}

export function encodeBatch({ type, columns }: ColumnBatch, schema: ArrowSchema): EncodedBatch {
  const out: EncodedBatch = { nodes: [], buffers: [] };
  for (const [at, field] of type.fields.entries()) encode(columns[at], field.type, schema.fields[at].type, out);
  return out;
}

function encode(given: Column, declared: Type, arrow: ArrowType, out: EncodedBatch): void {
  const type = withoutNull(declared);
  const { length } = given;
  if (type.kind === 'null') return void out.nodes.push({ length, nullCount: length });
  const column = given.layout === 'dictionary' ? flatten(given) : given.layout === 'null' ? blank(type, length) : given;
  const children = (arrow.children ?? []) as ArrowField[];
  if (column.layout === 'union') {
    // A union has no nulls of its own: its members are null wherever it is.
    out.nodes.push({ length, nullCount: 0 });
    out.buffers.push(column.tags.map((tag, row) => (isNull(column, row) ? 0 : tag)));
    for (const [tag, member] of (type as UnionType).members.entries())
      encode(column.members[tag], member, children[tag].type, out);
    return;
  }
  const nullCount = column.validity ? length - countBits(column.validity, length) : 0;
  out.nodes.push({ length, nullCount });
  out.buffers.push(nullCount > 0 ? (column.validity as Uint8Array).subarray(0, Math.ceil(length / 8)) : NO_BYTES);
  if (column.layout === 'struct') {
    for (const [at, field] of (type as RecordType).fields.entries())
      encode(column.fields[at], field.type, children[at].type, out);
  } else if (column.layout === 'list') {
    out.buffers.push(bytesOf(column.offsets));
    encode(column.items, (type as ArrayType).items, children[0].type, out);
  } else if (column.layout === 'map') {
    const [key, value] = children[0].type.children as ArrowField[];
    if (column.keys.validity && countBits(column.keys.validity, column.keys.length) < column.keys.length) {
      throw new HowdahError('TYPE_MISMATCH', 'Arrow cannot hold a map with a null key.');
    }
    out.nodes.push({ length: column.keys.length, nullCount: 0 });
    out.buffers.push(bytesOf(column.offsets), NO_BYTES);
    encode(column.keys, (type as MapType).keys, key.type, out);
    encode(column.values, (type as MapType).values, value.type, out);
  } else out.buffers.push(...scalarBuffers(column as FlatColumn, arrow));
}

/** Nulls in the layout of their type. */
function blank(type: Type, length: number): Column {
  const validity = new Uint8Array(Math.ceil(length / 8));
  const [slots, offsets, none] = [{ length, validity }, new Int32Array(length + 1), nullColumn(0)];
  switch (type.kind) {
    case 'record':
      return { ...slots, layout: 'struct', fields: type.fields.map(() => nullColumn(length)) };
    case 'array':
      return { ...slots, layout: 'list', offsets, items: none };
    case 'map':
      return { ...slots, layout: 'map', offsets, keys: none, values: none };
    case 'union':
      return {
        ...slots,
        layout: 'union',
        tags: new Uint8Array(length),
        members: type.members.map(() => nullColumn(length)),
      };
    default:
      return BLANKS[layoutOf(type) as FlatColumn['layout']](slots, type);
  }
}

type Slots = { length: number; validity: Uint8Array };
const sized =
  (layout: 'wide' | 'fixed') =>
  (slots: Slots, type: ScalarType): Column => ({
    ...slots,
    layout,
    size: sizeOf(type),
    data: Buffer.alloc(slots.length * sizeOf(type)),
  });

const BLANKS: Record<FlatColumn['layout'], (slots: Slots, type: ScalarType) => Column> = {
  boolean: (slots) => ({ ...slots, layout: 'boolean', values: slots.validity }),
  int32: (slots) => ({ ...slots, layout: 'int32', values: new Int32Array(slots.length) }),
  float32: (slots) => ({ ...slots, layout: 'float32', values: new Float32Array(slots.length) }),
  float64: (slots) => ({ ...slots, layout: 'float64', values: new Float64Array(slots.length) }),
  int64: (slots) => ({ ...slots, layout: 'int64', values: new BigInt64Array(slots.length) }),
  binary: (slots) => ({ ...slots, layout: 'binary', offsets: new Int32Array(slots.length + 1), data: Buffer.alloc(0) }),
  wide: sized('wide'),
  fixed: sized('fixed'),
};

function scalarBuffers(column: FlatColumn, { typeId, bitWidth = 0 }: ArrowType): Uint8Array[] {
  const { length } = column;
  switch (column.layout) {
    case 'boolean':
      return [column.values.subarray(0, Math.ceil(length / 8))];
    case 'binary': {
      const [start, end] = [column.offsets[0], column.offsets[length]];
      return [
        bytesOf(start === 0 ? column.offsets : column.offsets.map((offset) => offset - start)),
        column.data.subarray(start, end),
      ];
    }
    case 'fixed':
      return [column.data.subarray(0, length * column.size)];
    case 'wide':
      if (typeId === TypeId.Timestamp) return [bytesOf(microseconds(column))];
      return [resized(column.data, length, column.size, bitWidth / 8)];
    default: {
      const size = column.values.BYTES_PER_ELEMENT;
      return [resized(bytesOf(column.values), length, size, bitWidth / 8 || size)];
    }
  }
}

/** Little-endian integers at another width, which their type says that they fit. */
function resized(source: Uint8Array, length: number, from: number, to: number): Uint8Array {
  if (from === to) return source.subarray(0, length * from);
  const target = new Uint8Array(length * to);
  for (let row = 0; row < length; row++) {
    const sign = source[row * from + from - 1] >> 7 ? 255 : 0;
    for (let at = 0; at < to; at++) target[row * to + at] = at < from ? source[row * from + at] : sign;
  }
  return target;
}

function microseconds(nanoseconds: WideColumn): BigInt64Array {
  return BigInt64Array.from({ length: nanoseconds.length }, (_, row) => {
    const nanos = isNull(nanoseconds, row) ? 0n : wideAt(nanoseconds, row);
    if (BigInt.asIntN(64, nanos / 1000n) * 1000n === nanos) return nanos / 1000n;
    throw new HowdahError(
      'TYPE_MISMATCH',
      'An INT96 timestamp is finer than a microsecond. Give a schema in which its column is timestamp-nanos.',
    );
  });
}

const bytesOf = (items: ArrayBufferView) => new Uint8Array(items.buffer, items.byteOffset, items.byteLength);
