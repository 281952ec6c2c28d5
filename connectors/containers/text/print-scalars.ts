// Columns of scalars as text: what `textOf` gives for each of their values, with no value made.
import { viewOf } from '../../base/bytes/chunks.js';
import { bitAt } from '../../schema/columns/bitmap.js';
import { type BinaryColumn, type Column, type FlatColumn, halvesOf, isNull } from '../../schema/columns/column.js';
import { valuesOf } from '../../schema/columns/records.js';
import { flatten } from '../../schema/columns/select.js';
import type { ScalarType, TimeUnit } from '../../schema/types.js';
import { NUMBER_ROOM, printDouble, printLong } from './print-number.js';
import { printDate, printTimestamp } from './print-time.js';
import { textOf } from './text-of.js';
import { type Texts, textsOfStrings } from './texts.js';

const BOOLEANS = Buffer.from('falsetrue');
const TIMESTAMP_ROOM = 40;

/** Prints a column of any layout with `print`, which gets no dictionary. A small dictionary is printed only once. */
export function printColumn(column: Column, print: (column: Column) => Texts): Texts {
  const { length } = column;
  const hasValues = column.layout === 'dictionary' ? column.dictionary.length > 0 : column.layout !== 'null';
  if (!hasValues)
    return { bytes: Buffer.alloc(0), starts: new Int32Array(length).fill(-1), ends: new Int32Array(length) };
  if (column.layout !== 'dictionary') return print(column);
  if (column.dictionary.length > length) return print(flatten(column));
  const words = print(column.dictionary);
  const { indices, validity } = column;
  const starts = new Int32Array(length);
  const ends = new Int32Array(length);
  for (let i = 0; i < length; i++) {
    if (validity && bitAt(validity, i) === 0) starts[i] = -1;
    else {
      starts[i] = words.starts[indices[i]];
      ends[i] = words.ends[indices[i]];
    }
  }
  return { ...words, starts, ends };
}

/** Marks as null the texts whose slots are. */
export function withNulls(texts: Texts, { validity }: Column): Texts {
  const { starts } = texts;
  if (validity) for (let i = 0; i < starts.length; i++) if (bitAt(validity, i) === 0) starts[i] = -1;
  return texts;
}

/** With no quotes or escapes. The texts lie in order in `bytes`, except for booleans. */
export function printScalars(type: ScalarType, column: FlatColumn): Texts {
  const texts = printDirectly(type, column);
  if (texts) return withNulls(texts, column);
  return textsOfStrings(valuesOf(type, column).map((value) => (value === null ? null : textOf(value))));
}

function printDirectly({ kind, logical }: ScalarType, column: FlatColumn): Texts | undefined {
  switch (column.layout) {
    case 'binary':
      return kind === 'bytes' ? undefined : strings(column);
    case 'boolean':
      return booleans(column.values, column.length);
    case 'float32':
      return doubles(new Float64Array(column.values), column);
    case 'float64':
      return doubles(column.values, column);
    case 'int32':
      if (!logical) return integers(column.values);
      return logical.name === 'date' ? dates(column.values, column) : undefined;
    case 'int64':
      if (!logical) return longs(halvesOf(column.values));
      if (logical.name === 'decimal') return decimals(halvesOf(column.values), logical.scale);
      if (logical.name !== 'timestamp' && logical.name !== 'local-timestamp') return undefined;
      return timestamps(halvesOf(column.values), column, logical.unit, logical.name === 'timestamp');
    default:
      return undefined;
  }
}

function strings({ length, offsets, data }: BinaryColumn): Texts {
  const first = offsets[0];
  const ends = new Int32Array(length);
  for (let i = 0; i < length; i++) ends[i] = offsets[i + 1] - first;
  return inOrder(data.subarray(first), ends);
}

function booleans(bits: Uint8Array, length: number): Texts {
  const starts = new Int32Array(length);
  const ends = new Int32Array(length);
  for (let i = 0; i < length; i++) {
    starts[i] = 5 * bitAt(bits, i);
    ends[i] = 5 + 4 * bitAt(bits, i);
  }
  return { bytes: BOOLEANS, starts, ends };
}

function inOrder(bytes: Buffer, ends: Int32Array): Texts {
  const starts = new Int32Array(ends.length);
  if (ends.length > 0) starts.set(ends.subarray(0, -1), 1);
  return { bytes: bytes.subarray(0, ends.at(-1) ?? 0), starts, ends };
}

let scratch = Buffer.alloc(0);

/** Room for the longest texts that there could be. Only what is used is copied out of it. */
function room(count: number, each: number): [DataView, Int32Array] {
  if (scratch.length < count * each) scratch = Buffer.allocUnsafeSlow(count * each);
  return [viewOf(scratch), new Int32Array(count)];
}

const printed = (ends: Int32Array) => inOrder(Buffer.from(scratch.subarray(0, ends.at(-1) ?? 0)), ends);

// Each kind has a loop of its own, because V8 inlines a call only where it always meets the same function.

function doubles(values: Float64Array, { validity }: Column): Texts {
  const [view, ends] = room(values.length, NUMBER_ROOM);
  for (let i = 0, at = 0; i < ends.length; i++) {
    if (!validity || bitAt(validity, i) === 1) at = printDouble(view, at, values, i);
    ends[i] = at;
  }
  return printed(ends);
}

function integers(values: Int32Array): Texts {
  const [view, ends] = room(values.length, NUMBER_ROOM);
  for (let i = 0, at = 0; i < ends.length; i++) ends[i] = at = printLong(view, at, values[i], values[i] >> 31);
  return printed(ends);
}

function longs(halves: Int32Array): Texts {
  const [view, ends] = room(halves.length / 2, NUMBER_ROOM);
  for (let i = 0, at = 0; i < ends.length; i++) ends[i] = at = printLong(view, at, halves[2 * i], halves[2 * i + 1]);
  return printed(ends);
}

function decimals(halves: Int32Array, scale: number): Texts {
  const [view, ends] = room(halves.length / 2, NUMBER_ROOM + scale);
  for (let i = 0, at = 0; i < ends.length; i++) {
    const first = halves[2 * i + 1] < 0 ? at + 1 : at;
    let from = printLong(view, at, halves[2 * i], halves[2 * i + 1]);
    at = scale === 0 ? from : Math.max(from, first + scale + 1) + 1;
    // The last digits move right to make way for the point, with zeros where they run out.
    for (let to = at - 1; to >= from && to >= first; to--) {
      view.setUint8(to, to === at - scale - 1 ? 0x2e : from > first ? view.getUint8(--from) : 0x30);
    }
    ends[i] = at;
  }
  return printed(ends);
}

function dates(days: Int32Array, column: Column): Texts | undefined {
  const [view, ends] = room(days.length, TIMESTAMP_ROOM);
  for (let i = 0, at = 0; i < ends.length; i++) {
    if (!isNull(column, i)) at = printDate(view, at, days[i]);
    if (at < 0) return undefined;
    ends[i] = at;
  }
  return printed(ends);
}

function timestamps(halves: Int32Array, column: Column, unit: TimeUnit, utc: boolean): Texts | undefined {
  const [view, ends] = room(column.length, TIMESTAMP_ROOM);
  for (let i = 0, at = 0; i < ends.length; i++) {
    if (!isNull(column, i)) {
      at = printTimestamp(view, at, halves[2 * i], halves[2 * i + 1], unit);
      if (at < 0) return undefined;
      if (utc) view.setUint8(at++, 0x5a);
    }
    ends[i] = at;
  }
  return printed(ends);
}
