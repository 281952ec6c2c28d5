// JavaScript values from columns. Each column is made whole in a loop of its own, and records are put together last.

import { isAscii } from 'node:buffer';
import { HowdahError } from '../../base/errors.js';
import { asArray } from '../../base/lists.js';
import { Memo } from '../../base/memo.js';
import { propertySource } from '../../base/text/properties.js';
import { type Longs, type Present, presenter } from '../present.js';
import {
  type ArrayType,
  branchName,
  type MapType,
  type RecordType,
  type ScalarType,
  type Type,
  type UnionType,
  withoutNull,
} from '../types.js';
import { bitAt } from './bitmap.js';
import {
  type BinaryColumn,
  type Column,
  type ColumnBatch,
  type DictionaryColumn,
  type FlatColumn,
  halvesOf,
  type Int64Column,
  isNull,
  type MapColumn,
  type UnionColumn,
} from './column.js';
import { flatten } from './select.js';
import { storedAt } from './stored.js';

/** Records of a batch of about a thousand rows are collected young, which is far cheaper: slice a larger one. */
export function recordsOf({ type, length, columns }: ColumnBatch, longs?: Longs): Record<string, unknown>[] {
  const fields = type.fields.map((field, index) => {
    try {
      return itemsOf(field.type, columns[index], longs);
    } catch (error) {
      if (!(error instanceof HowdahError) || error.message.includes(' The field is ')) throw error;
      throw new HowdahError(error.code, `${error.message} The field is '${field.name}'.`);
    }
  });
  return assemblerOf(type)(length, fields);
}

export function valuesOf(type: Type, column: Column, longs?: Longs): unknown[] {
  return asArray(itemsOf(type, column, longs));
}

/** Numbers with no nulls stay in their typed array. */
function itemsOf(declared: Type, column: Column, longs?: Longs): ArrayLike<unknown> {
  const type = withoutNull(declared);
  const { length, validity } = column;
  switch (column.layout) {
    case 'null':
      return new Array(length).fill(null);
    case 'struct':
      return withNulls(recordsOf({ type: type as RecordType, length, columns: column.fields }, longs), validity);
    case 'list':
      return withNulls(lists(column.offsets, valuesOf((type as ArrayType).items, column.items, longs)), validity);
    case 'map':
      return withNulls(maps(type as MapType, column, longs), validity);
    case 'union':
      return unions(type as UnionType, column, longs);
    case 'dictionary':
      return lookedUp(type as ScalarType, column, longs);
    default:
      return scalars(type as ScalarType, column, longs);
  }
}

function scalars(type: ScalarType, column: FlatColumn, longs?: Longs): ArrayLike<unknown> {
  const present = presenter(type, longs);
  const { layout, validity } = column;
  if (layout === 'boolean') return withNulls(booleans(column.values, column.length), validity);
  if (layout === 'binary' && type.kind !== 'bytes') return withNulls(stringsOf(column), validity);
  if (layout === 'int64') return present === BigInt ? bigints(column) : presentedLongs(column, present as Present);
  if (!present && 'values' in column) return validity ? numbersOrNulls(column.values, validity) : column.values;
  const values = new Array(column.length);
  // Bytes are copied, so that a program may change or keep them.
  const finish = present ?? (Buffer.from as Present);
  for (let i = 0; i < values.length; i++) values[i] = isNull(column, i) ? null : finish(storedAt(type, column, i));
  return values;
}

function withNulls(values: unknown[], validity: Uint8Array | undefined): unknown[] {
  if (validity) for (let i = 0; i < values.length; i++) if (bitAt(validity, i) === 0) values[i] = null;
  return values;
}

function numbersOrNulls(numbers: ArrayLike<number>, validity: Uint8Array): unknown[] {
  const values = new Array(numbers.length).fill(null);
  for (let i = 0; i < values.length; i++) if (bitAt(validity, i) === 1) values[i] = numbers[i];
  return values;
}

function booleans(bits: Uint8Array, length: number): boolean[] {
  const values = new Array(length);
  for (let i = 0; i < length; i++) values[i] = bitAt(bits, i) === 1;
  return values;
}

function bigints({ values: longs, validity }: Int64Column): unknown[] {
  const values = new Array(longs.length);
  for (let i = 0; i < values.length; i++) values[i] = validity && bitAt(validity, i) === 0 ? null : longs[i];
  return values;
}

/** A long is handed over as a number where that is exact, as timestamps and decimals are formatted far faster so. */
function presentedLongs({ values: longs, validity }: Int64Column, present: Present): unknown[] {
  const halves = halvesOf(longs);
  const values = new Array(longs.length);
  for (let i = 0; i < values.length; i++) {
    const number = halves[2 * i + 1] * 2 ** 32 + (halves[2 * i] >>> 0);
    values[i] = validity && bitAt(validity, i) === 0 ? null : present(Number.isSafeInteger(number) ? number : longs[i]);
  }
  return values;
}

/** A string that is cut from a longer one keeps all of that in memory, so the longer one is not very long. */
const DECODED_BYTES = 8192;

/** Decodes many strings in one call and cuts them apart, which is several times faster than a call for each. */
export function stringsOf({ length, offsets, data }: BinaryColumn): string[] {
  const values = new Array(length);
  for (let first = 0, end = 1; first < length; first = end++) {
    const start = offsets[first];
    while (end < length && offsets[end + 1] - start <= DECODED_BYTES) end++;
    const bytes = data.subarray(start, offsets[end]);
    if (isAscii(bytes)) {
      const text = bytes.toString('latin1');
      for (let i = first; i < end; i++) values[i] = text.substring(offsets[i] - start, offsets[i + 1] - start);
      continue;
    }
    const text = bytes.toString();
    for (let i = first, units = 0; i < end; i++) {
      const from = units;
      // Each character starts with a byte that is not 10xxxxxx, and one of four bytes takes two UTF-16 units.
      for (let at = offsets[i]; at < offsets[i + 1]; at++) units += UNITS[data[at] >> 4];
      values[i] = text.substring(from, units);
    }
  }
  return values;
}

const UNITS = Uint8Array.of(1, 1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 1, 1, 1, 2);

const decoded = new WeakMap<FlatColumn, { type: ScalarType; words: unknown[] }>();

/** A dictionary's strings and dates are made once. Numbers are no dearer to copy, and bytes must not be shared. */
function lookedUp(type: ScalarType, column: DictionaryColumn, longs?: Longs): ArrayLike<unknown> {
  const { length, validity, indices, dictionary } = column;
  const isText = type.kind === 'string' || type.kind === 'enum' || type.logical?.name === 'date';
  if (!isText) return scalars(type, flatten(column), longs);
  let known = decoded.get(dictionary);
  if (known?.type.logical?.name !== type.logical?.name || !known) {
    known = { type, words: scalars(type, dictionary) as unknown[] };
    decoded.set(dictionary, known);
  }
  const { words } = known;
  const values = new Array(length);
  for (let i = 0; i < length; i++) values[i] = validity && bitAt(validity, i) === 0 ? null : words[indices[i]];
  return values;
}

function lists(offsets: Int32Array, items: unknown[]): unknown[] {
  const values = new Array(offsets.length - 1);
  for (let i = 0; i < values.length; i++) values[i] = items.slice(offsets[i], offsets[i + 1]);
  return values;
}

function maps(type: MapType, column: MapColumn, longs?: Longs): unknown[] {
  const keys = itemsOf(type.keys, column.keys, longs);
  const items = itemsOf(type.values, column.values, longs);
  const { offsets } = column;
  const values = new Array(column.length);
  for (let i = 0; i < values.length; i++) {
    const map = new Map();
    for (let at = offsets[i]; at < offsets[i + 1]; at++) map.set(keys[at], items[at]);
    values[i] = map;
  }
  return values;
}

function unions({ members, wrapped }: UnionType, column: UnionColumn, longs?: Longs): unknown[] {
  const items = members.map((member, tag) => itemsOf(member, column.members[tag], longs));
  const names = members.map(branchName);
  return Array.from(column.tags, (tag, i) => {
    if (isNull(column, i)) return null;
    return wrapped ? { [names[tag]]: items[tag][i] } : items[tag][i];
  });
}

type Assembler = (count: number, fields: ArrayLike<unknown>[]) => Record<string, unknown>[];

const assemblersByType = new WeakMap<RecordType, Assembler>();
const assemblersByLiteral = new Memo<string, Assembler>(1000);

/** Generated, because a loop around one object literal is several times faster than adding fields one by one. */
export function assemblerOf(type: RecordType): Assembler {
  let assembler = assemblersByType.get(type);
  if (!assembler) {
    const literal = type.fields.map(({ name }, index) => `${propertySource(name)}: c[${index}][i]`).join();
    const body = `const out = new Array(n); for (let i = 0; i < n; i++) out[i] = {${literal}}; return out;`;
    assembler = assemblersByLiteral.get(literal, () => new Function('n', 'c', body) as Assembler);
    assemblersByType.set(type, assembler);
  }
  return assembler;
}
