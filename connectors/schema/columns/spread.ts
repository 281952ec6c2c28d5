import { bitAt } from './bitmap.js';
import { type Column, type FlatColumn, nullColumn } from './column.js';
import { flatten } from './select.js';

/** Puts scalars, which files store with no gaps, into the slots that are not null. */
export function spread(values: Column, length: number, validity: Uint8Array | undefined): Column {
  if (values.length === 0) return nullColumn(length);
  if (!validity) return values;
  if (values.layout === 'binary') {
    return { ...values, length, validity, offsets: spreadOffsets(values.offsets, length, validity) };
  }
  const indices = new Int32Array(length);
  const last = values.length - 1;
  for (let i = 0, next = 0; i < length; i++) {
    indices[i] = Math.min(next, last);
    next += bitAt(validity, i);
  }
  if (values.layout !== 'dictionary') {
    return flatten({ layout: 'dictionary', length, validity, indices, dictionary: values as FlatColumn });
  }
  for (let i = 0; i < length; i++) indices[i] = values.indices[indices[i]];
  return { layout: 'dictionary', length, validity, indices, dictionary: values.dictionary };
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
