import { bitAt, positionsOf } from './bitmap.js';
import {
  bytesOf,
  type Column,
  type FlatColumn,
  fromBytes,
  type Int64Column,
  type NumberColumn,
  nullColumn,
} from './column.js';
import { flatten } from './select.js';

/** Puts scalars, which files store with no gaps, into the slots that are not null. */
export function spread(values: Column, length: number, validity: Uint8Array | undefined): Column {
  if (values.length === 0) return nullColumn(length);
  if (!validity) return values;
  if (values.layout === 'binary') {
    return { ...values, length, validity, offsets: spreadOffsets(values.offsets, length, validity) };
  }
  const slots = positionsOf(validity, length);
  if (values.layout === 'dictionary')
    return { ...values, length, validity, indices: scatter(values.indices, slots, length) };
  if (values.layout === 'boolean' || values.layout === 'wide' || values.layout === 'fixed') {
    const indices = scatter(
      slots.map((_, at) => at),
      slots,
      length,
    );
    return flatten({ layout: 'dictionary', length, validity, indices, dictionary: values });
  }
  const { layout } = values as NumberColumn | Int64Column;
  const { buffer, byteOffset, length: size } = bytesOf(values as FlatColumn);
  const words = scatter(new Int32Array(buffer, byteOffset, size / 4), slots, length, size === values.length * 8);
  const column = fromBytes(layout, Buffer.from(words.buffer), size / values.length);
  column.validity = validity;
  return column;
}

/** For values of one or two words each. */
function scatter(words: Int32Array, slots: Int32Array, length: number, isPairs = false): Int32Array {
  const spread = new Int32Array(isPairs ? length * 2 : length);
  for (let i = 0; i < slots.length; i++) {
    if (isPairs) {
      spread[2 * slots[i]] = words[2 * i];
      spread[2 * slots[i] + 1] = words[2 * i + 1];
    } else spread[slots[i]] = words[i];
  }
  return spread;
}

/** The same for the offsets of ranges. Each null gets an empty one. */
export function spreadOffsets(dense: Int32Array, length: number, validity: Uint8Array | undefined): Int32Array {
  if (!validity) return dense;
  const offsets = new Int32Array(length + 1);
  offsets[0] = dense[0];
  for (let i = 0, next = 0; i < length; i++) {
    next += bitAt(validity, i);
    offsets[i + 1] = dense[next];
  }
  return offsets;
}
