import { viewOf } from '../../base/bytes/chunks.js';
import { bitAt } from './bitmap.js';
import { type BinaryColumn, type FixedColumn, type FlatColumn, halvesOf, type WideColumn } from './column.js';

type Extremes = [least: number, greatest: number];

/**
 * Where the least and the greatest value are, in a column that has values and no nulls. Bytes and text are in the
 * order of their unsigned bytes. It is undefined if a value is NaN, as engines disagree on where that sorts.
 */
export function extremesOf(column: FlatColumn): Extremes | undefined {
  switch (column.layout) {
    case 'boolean':
      return ofBooleans(column.values, column.length);
    case 'int64':
      return ofLongs(halvesOf(column.values));
    case 'binary':
      return ofBinary(column);
    case 'wide':
    case 'fixed':
      return ofFixed(column);
    default:
      return ofNumbers(column.values);
  }
}

function ofBooleans(bits: Uint8Array, length: number): Extremes {
  const first = bitAt(bits, 0);
  for (let i = 1; i < length; i++) if (bitAt(bits, i) !== first) return first === 0 ? [0, i] : [i, 0];
  return [0, 0];
}

function ofNumbers(values: ArrayLike<number>): Extremes | undefined {
  let least = 0;
  let greatest = 0;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (value < values[least]) least = i;
    else if (value > values[greatest]) greatest = i;
    else if (Number.isNaN(value)) return undefined;
  }
  return [least, greatest];
}

function ofLongs(halves: Int32Array): Extremes {
  let least = 0;
  let greatest = 0;
  for (let at = 2; at < halves.length; at += 2) {
    const low = halves[at] >>> 0;
    const high = halves[at + 1];
    if (high === halves[greatest + 1] ? low > halves[greatest] >>> 0 : high > halves[greatest + 1]) greatest = at;
    else if (high === halves[least + 1] ? low < halves[least] >>> 0 : high < halves[least + 1]) least = at;
  }
  return [least / 2, greatest / 2];
}

/** Nearly every value is settled by a number made of its first bytes. Only a tie with a bound needs the rest. */
function ofBinary({ length, offsets, data }: BinaryColumn): Extremes {
  const view = viewOf(data);
  let least = 0;
  let greatest = 0;
  let low = prefixAt(view, offsets[0], offsets[1]);
  let high = low;
  for (let i = 1; i < length; i++) {
    const start = offsets[i];
    const end = offsets[i + 1];
    const prefix = prefixAt(view, start, end);
    if (prefix > low && prefix < high) continue;
    if (prefix >= high && compareBytes(view, start, end, offsets[greatest], offsets[greatest + 1]) > 0) {
      greatest = i;
      high = prefix;
    } else if (prefix <= low && compareBytes(view, start, end, offsets[least], offsets[least + 1]) < 0) {
      least = i;
      low = prefix;
    }
  }
  return [least, greatest];
}

/** The first eight bytes, padded with zeros. It is rounded, but never falls as the value rises. */
function prefixAt(view: DataView, start: number, end: number): number {
  if (end - start >= 8) return view.getUint32(start) * 2 ** 32 + view.getUint32(start + 4);
  let upper = 0;
  let lower = 0;
  for (let i = 0; i < end - start; i++) {
    if (i < 4) upper |= view.getUint8(start + i) << (24 - 8 * i);
    else lower |= view.getUint8(start + i) << (56 - 8 * i);
  }
  return (upper >>> 0) * 2 ** 32 + (lower >>> 0);
}

function compareBytes(view: DataView, a: number, aEnd: number, b: number, bEnd: number): number {
  const length = Math.min(aEnd - a, bEnd - b);
  let i = 0;
  for (; i + 4 <= length; i += 4) {
    const x = view.getUint32(a + i);
    const y = view.getUint32(b + i);
    if (x !== y) return x < y ? -1 : 1;
  }
  for (; i < length; i++) {
    const difference = view.getUint8(a + i) - view.getUint8(b + i);
    if (difference !== 0) return difference;
  }
  return aEnd - a - (bEnd - b);
}

function ofFixed({ layout, length, size, data }: FixedColumn | WideColumn): Extremes {
  const view = viewOf(data);
  const compare = (a: number, b: number) =>
    layout === 'wide'
      ? compareIntegers(view, a * size, b * size, size)
      : compareBytes(view, a * size, (a + 1) * size, b * size, (b + 1) * size);
  let least = 0;
  let greatest = 0;
  for (let i = 1; i < length; i++) {
    if (compare(i, greatest) > 0) greatest = i;
    else if (compare(i, least) < 0) least = i;
  }
  return [least, greatest];
}

function compareIntegers(view: DataView, a: number, b: number, size: number): number {
  let difference = view.getInt32(a + size - 4, true) - view.getInt32(b + size - 4, true);
  for (let at = size - 8; difference === 0 && at >= 0; at -= 4) {
    difference = view.getUint32(a + at, true) - view.getUint32(b + at, true);
  }
  return difference;
}
