// Values by columns, in Arrow's layout. A column holds no type: it is read beside the `Type` that it was made for,
// which gives the meaning of its numbers and bytes. Columns are never changed once they are handed on, so they may
// share memory, and a reader must not reuse theirs.
import { type RecordType, type ScalarType, type Type, withoutNull } from '../types.js';

/** Some rows of a dataset: one column of `length` values for each field of `type`, in the same order. */
export interface ColumnBatch {
  type: RecordType;
  length: number;
  columns: Column[];
  /** The number in its file, from 0, of the first row. It is set only where the rows follow each other there. */
  firstRow?: number;
  /** The rows as their format encodes them, for a writer of that format to copy. `columns` is then empty. */
  encoded?: unknown;
}

export type Column = FlatColumn | DictionaryColumn | NullColumn | ListColumn | MapColumn | StructColumn | UnionColumn;

/** Scalars, one after another. `layoutOf` says which of these a type has. */
export type FlatColumn = BooleanColumn | NumberColumn | Int64Column | WideColumn | BinaryColumn | FixedColumn;

export interface Slots {
  length: number;
  /**
   * A bit for each slot, from the low end of each byte: 0 for a null. Without it, nothing is null. What a null slot
   * holds means nothing, except that its range of `offsets` is empty. Bits past `length` mean nothing either.
   */
  validity?: Uint8Array;
}

/** Nothing but nulls. It may stand for a column of any type. */
export interface NullColumn {
  layout: 'null';
  length: number;
  validity?: undefined;
}

export interface BooleanColumn extends Slots {
  layout: 'boolean';
  /** Bits, laid out as those of `validity`. */
  values: Uint8Array;
}

/** `int32` also holds dates and times in milliseconds. Each array has exactly `length` items. */
export type NumberColumn =
  | (Slots & { layout: 'int32'; values: Int32Array })
  | (Slots & { layout: 'float32'; values: Float32Array })
  | (Slots & { layout: 'float64'; values: Float64Array });

/** Longs, timestamps, finer times, and the unscaled values of decimals of up to 18 digits. */
export interface Int64Column extends Slots {
  layout: 'int64';
  values: BigInt64Array;
}

/** Integers past 64 signed bits, in little-endian two's complement: wider decimals, UINT_64, and INT96's nanoseconds. */
export interface WideColumn extends Slots {
  layout: 'wide';
  /** Bytes in each, a multiple of 16. */
  size: number;
  data: Buffer;
}

/** Bytes, or strings and enums as valid UTF-8, which whoever makes the column has checked. */
export interface BinaryColumn extends Slots {
  layout: 'binary';
  /** Value `i` is `data` from `offsets[i]` to `offsets[i + 1]`. The first offset need not be 0. */
  offsets: Int32Array;
  data: Buffer;
}

/** A `fixed` that is not a decimal. */
export interface FixedColumn extends Slots {
  layout: 'fixed';
  size: number;
  data: Buffer;
}

/** It may stand for any flat column. Batches share the `dictionary` object, so work on it can be kept in a WeakMap. */
export interface DictionaryColumn extends Slots {
  layout: 'dictionary';
  indices: Int32Array;
  /** It has no nulls, but may have repeated values and ones that no slot uses. */
  dictionary: FlatColumn;
}

export interface ListColumn extends Slots {
  layout: 'list';
  /** `length + 1` of them, from 0 to the length of `items`. */
  offsets: Int32Array;
  items: Column;
}

export interface MapColumn extends Slots {
  layout: 'map';
  /** As those of a list. */
  offsets: Int32Array;
  keys: Column;
  values: Column;
}

export interface StructColumn extends Slots {
  layout: 'struct';
  /** Each is as long as the struct, and is null wherever the struct is, even if its type has no null. */
  fields: Column[];
}

/** A union of two or more members. `["null", T]` is only a column of T. */
export interface UnionColumn extends Slots {
  layout: 'union';
  /** Which of the type's `members` each slot has. */
  tags: Uint8Array;
  /** Each is as long as the union, and is null in the slots that are not its own. */
  members: Column[];
}

export type Layout = Exclude<Column['layout'], 'dictionary'>;

const LAYOUTS = {
  null: 'null',
  boolean: 'boolean',
  int: 'int32',
  long: 'int64',
  float: 'float32',
  double: 'float64',
  string: 'binary',
  enum: 'binary',
  bytes: 'binary',
  fixed: 'fixed',
  array: 'list',
  map: 'map',
  record: 'struct',
  union: 'union',
} as const;

/** The layout of a type's columns, unless they are dictionaries or all null. */
export function layoutOf(declared: Type): Layout {
  const type = withoutNull(declared);
  const { logical, parquetType } = type as ScalarType;
  if (logical?.name === 'decimal') return logical.precision <= 18 ? 'int64' : 'wide';
  return parquetType === 'UINT_64' || parquetType === 'INT96' ? 'wide' : LAYOUTS[type.kind];
}

/** The `size` of a type's wide or fixed columns. */
export function sizeOf(type: ScalarType): number {
  if (layoutOf(type) === 'fixed') return type.size as number;
  return type.logical?.name === 'decimal' ? 16 * Math.ceil((type.logical.precision * Math.log2(10) + 1) / 128) : 16;
}

export function nullColumn(length: number): NullColumn {
  return { layout: 'null', length };
}

export function isNull(column: Column, index: number): boolean {
  const { validity } = column;
  return validity ? (validity[index >> 3] & (1 << (index & 7))) === 0 : column.layout === 'null';
}

/** Longs as pairs of the low and the high 32 bits, which are read and written with no bigint. */
export function halvesOf(values: BigInt64Array): Int32Array {
  return new Int32Array(values.buffer, values.byteOffset, values.length * 2);
}

/** The memory of a column's values. That of a binary column is all of its `data`. */
export function bytesOf(column: FlatColumn): Buffer {
  if (column.layout === 'binary') return column.data;
  if ('data' in column) return column.data.subarray(0, column.length * column.size);
  return Buffer.from(column.values.buffer, column.values.byteOffset, column.values.byteLength);
}

const ARRAYS = { int32: Int32Array, int64: BigInt64Array, float32: Float32Array, float64: Float64Array };

/** A column with no nulls, of little-endian values of `size` bytes each. They are copied only if they are not aligned. */
export function fromBytes(layout: keyof typeof ARRAYS | 'wide' | 'fixed', bytes: Buffer, size: number): FlatColumn {
  const length = bytes.length / size;
  if (layout === 'wide' || layout === 'fixed') return { layout, length, validity: undefined, size, data: bytes };
  const { buffer, byteOffset } = bytes.byteOffset % size === 0 ? bytes : new Uint8Array(bytes);
  const values = new ARRAYS[layout](buffer as ArrayBuffer, byteOffset, length);
  return { layout, length, validity: undefined, values } as FlatColumn;
}

/** The offsets of `length` values of `size` bytes each. */
export function evenOffsets(length: number, size: number): Int32Array {
  const offsets = new Int32Array(length + 1);
  for (let i = 1; i <= length; i++) offsets[i] = i * size;
  return offsets;
}
