// Columns of scalars as text: what `textOf` gives for each of their values, with no value made.
// It must run inside `inArena`.
import { viewOf } from '../../base/bytes/chunks.js';
import { numberText } from '../../base/json/stringify.js';
import { bitAt, countBits, positionsOf } from '../../schema/columns/bitmap.js';
import { type BinaryColumn, type Column, type FlatColumn, halvesOf, isNull } from '../../schema/columns/column.js';
import { valuesOf } from '../../schema/columns/records.js';
import { flatten, take } from '../../schema/columns/select.js';
import type { ScalarType, TimeUnit } from '../../schema/types.js';
import { currentArena } from './arena.js';
import code from './print-numbers.wat';
import { printDate, printTimestamp } from './print-time.js';
import { textOf } from './text-of.js';
import { type Texts, textsOfStrings, writtenTexts } from './texts.js';

const NONE = new Int32Array(0);
const BOOLEANS = Buffer.from('falsetrue');
/** Bytes that hold any number or timestamp. */
const ROOM = 40;
const kernels = () => currentArena().kernels<'integers' | 'doubles'>(code);

/** Prints a column of any layout with `print`, which gets no dictionary. */
export function printColumn(column: Column, print: (column: Column) => Texts): Texts {
  const { length, validity, layout } = column;
  const count = layout === 'null' ? 0 : validity ? countBits(validity, length) : length;
  if (count === 0) return spread({ bytes: Buffer.alloc(0), starts: NONE, ends: NONE }, NONE, length);
  if (validity && (layout === 'dictionary' || 2 * count < length)) {
    const rows = positionsOf(validity, length);
    return spread(printColumn(take({ ...column, validity: undefined }, rows), print), rows, length);
  }
  if (column.layout !== 'dictionary') return print(column);
  if (column.dictionary.length > length) return print(flatten(column));
  // A small dictionary is printed only once.
  const words = print(column.dictionary);
  const { indices } = column;
  const [starts, ends] = [currentArena().words(length), currentArena().words(length)];
  for (let i = 0; i < length; i++) {
    starts[i] = words.starts[indices[i]];
    ends[i] = words.ends[indices[i]];
  }
  return { ...words, starts, ends };
}

/** Puts the texts in these rows of a longer column, whose others are null. */
function spread(texts: Texts, rows: Int32Array, length: number): Texts {
  const [starts, ends] = [currentArena().words(length).fill(-1), currentArena().words(length)];
  for (let i = 0; i < rows.length; i++) {
    starts[rows[i]] = texts.starts[i];
    ends[rows[i]] = texts.ends[i];
  }
  return { ...texts, starts, ends };
}

/** Marks as null the texts whose slots are. */
export function withNulls(texts: Texts, { validity }: Column): Texts {
  const { starts } = texts;
  if (validity) for (let i = 0; i < starts.length; i++) if (bitAt(validity, i) === 0) starts[i] = -1;
  return texts;
}

/** With no quotes or escapes. */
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
      return doubles(new Float64Array(column.values));
    case 'float64':
      return doubles(column.values);
    case 'int32':
      if (!logical) return integers(column.values, 0);
      return logical.name === 'date' ? dates(column.values, column) : undefined;
    case 'int64':
      if (!logical || logical.name === 'decimal') return integers(column.values, logical?.scale ?? 0);
      if (logical.name !== 'timestamp' && logical.name !== 'local-timestamp') return undefined;
      return timestamps(halvesOf(column.values), column, logical.unit, logical.name === 'timestamp');
    default:
      return undefined;
  }
}

function strings({ length, offsets, data }: BinaryColumn): Texts {
  const first = offsets[0];
  const ends = currentArena().words(length);
  for (let i = 0; i < length; i++) ends[i] = offsets[i + 1] - first;
  return inOrder(data.subarray(first, offsets[length]), ends);
}

function booleans(bits: Uint8Array, length: number): Texts {
  const [starts, ends] = [currentArena().words(length), currentArena().words(length)];
  for (let i = 0; i < length; i++) {
    const bit = bitAt(bits, i);
    starts[i] = 5 * bit;
    ends[i] = 5 + 4 * bit;
  }
  return { bytes: BOOLEANS, starts, ends };
}

function integers(values: Int32Array | BigInt64Array, scale: number): Texts {
  const { length, BYTES_PER_ELEMENT: size } = values;
  const address = currentArena().put(values);
  return writtenTexts(length, length * ROOM, (out, ends) =>
    kernels().integers(address, length, out, ends, size, scale),
  );
}

function doubles(values: Float64Array): Texts {
  const arena = currentArena();
  const { length } = values;
  const address = arena.put(values);
  const { bytes, starts, ends } = writtenTexts(length, length * ROOM, (out, at) =>
    kernels().doubles(address, length, out, at),
  );
  // What the kernel has left out is printed after the rest.
  let end = bytes.length;
  for (let i = 0; i < length; i++) {
    if (starts[i] < ends[i]) continue;
    const text = numberText(values[i]);
    const at = arena.take(text.length);
    starts[i] = at - bytes.byteOffset;
    ends[i] = end = starts[i] + arena.bytes.write(text, at, 'latin1');
  }
  return { bytes: arena.view(bytes.byteOffset, end), starts, ends };
}

// Each has a loop of its own, because V8 inlines a call only where it always meets the same function.

function dates(days: Int32Array, column: Column): Texts | undefined {
  const { bytes, view, ends } = room(column.length);
  for (let i = 0, at = 0; i < ends.length; i++) {
    if (!isNull(column, i)) at = printDate(view, at, days[i]);
    if (at < 0) return undefined;
    ends[i] = at;
  }
  return inOrder(bytes, ends);
}

function timestamps(halves: Int32Array, column: Column, unit: TimeUnit, utc: boolean): Texts | undefined {
  const { bytes, view, ends } = room(column.length);
  for (let i = 0, at = 0; i < ends.length; i++) {
    if (!isNull(column, i)) {
      at = printTimestamp(view, at, halves[2 * i], halves[2 * i + 1], unit);
      if (at < 0) return undefined;
      if (utc) view.setUint8(at++, 0x5a);
    }
    ends[i] = at;
  }
  return inOrder(bytes, ends);
}

function room(count: number) {
  const arena = currentArena();
  const bytes = arena.view(arena.take(count * ROOM), count * ROOM);
  return { bytes, view: viewOf(bytes), ends: arena.words(count) };
}

function inOrder(bytes: Buffer, ends: Int32Array): Texts {
  const starts = currentArena().words(ends.length).fill(0, 0, 1);
  if (ends.length > 0) starts.set(ends.subarray(0, -1), 1);
  return { bytes, starts, ends };
}
