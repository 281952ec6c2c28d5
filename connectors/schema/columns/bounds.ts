import { viewOf } from '../../base/bytes/chunks.js';
import { after, Kernels } from '../../base/bytes/kernels.js';
import { bitAt } from './bitmap.js';
import code from './bounds.wat';
import { bytesOf, evenOffsets, type FlatColumn, type WideColumn } from './column.js';

type Extremes = [least: number, greatest: number];

/** Memory before this takes the result. */
const INPUT = 16;

let loaded: Kernels<'numbers' | 'strings'> | undefined;

/**
 * Where the least and the greatest value are, in a column that has values and no nulls. Bytes and text are in the
 * order of their unsigned bytes. It is undefined if a value is NaN, as engines disagree on where that sorts.
 */
export function extremesOf(column: FlatColumn): Extremes | undefined {
  const { layout, length } = column;
  if (layout === 'boolean') return ofBooleans(column.values, length);
  if (layout === 'wide') return ofWide(column);
  loaded ??= new Kernels(code);
  const bytes = bytesOf(column);
  if (layout === 'binary' || layout === 'fixed') {
    const offsets = layout === 'binary' ? column.offsets : evenOffsets(length, column.size);
    const start = after(INPUT, offsets.byteLength);
    const memory = loaded.reserve(after(start, offsets[length] - offsets[0]));
    new Int32Array(memory.buffer, INPUT, length + 1).set(offsets);
    memory.set(bytes.subarray(offsets[0], offsets[length]), start);
    loaded.call.strings(INPUT, length, start - offsets[0]);
  } else {
    loaded.reserve(after(INPUT, bytes.length)).set(bytes, INPUT);
    if (!loaded.call.numbers(INPUT, length, bytes.length / length, layout.startsWith('float') ? 1 : 0))
      return undefined;
  }
  return [loaded.memory.readInt32LE(0), loaded.memory.readInt32LE(4)];
}

function ofBooleans(bits: Uint8Array, length: number): Extremes {
  const first = bitAt(bits, 0);
  for (let i = 1; i < length; i++) if (bitAt(bits, i) !== first) return first === 0 ? [0, i] : [i, 0];
  return [0, 0];
}

function ofWide({ length, size, data }: WideColumn): Extremes {
  const view = viewOf(data);
  let least = 0;
  let greatest = 0;
  for (let i = 1; i < length; i++) {
    if (compareIntegers(view, i * size, greatest * size, size) > 0) greatest = i;
    else if (compareIntegers(view, i * size, least * size, size) < 0) least = i;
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
