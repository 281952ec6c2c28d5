import { viewOf } from '../../base/bytes/chunks.js';
import { bitAt, sliceBits, takeBits } from './bitmap.js';
import {
  type BinaryColumn,
  type Column,
  type ColumnBatch,
  type DictionaryColumn,
  type FlatColumn,
  halvesOf,
} from './column.js';

/** The rows from `from` up to `to`, sharing the batch's memory. */
export function sliceBatch(batch: ColumnBatch, from: number, to: number): ColumnBatch {
  const end = Math.min(to, batch.length);
  if (from === 0 && end === batch.length) return batch;
  const columns = batch.columns.map((column) => slice(column, from, end));
  const firstRow = batch.firstRow === undefined ? undefined : batch.firstRow + from;
  return { type: batch.type, length: end - from, columns, firstRow };
}

/** The rows with these numbers, in this order. */
export function takeBatch({ type, columns }: ColumnBatch, rows: Int32Array): ColumnBatch {
  return { type, length: rows.length, columns: columns.map((column) => take(column, rows)) };
}

export function slice(column: Column, from: number, to: number): Column {
  const length = to - from;
  if (length === column.length) return column;
  if (column.layout === 'null') return { layout: 'null', length };
  const { layout } = column;
  const validity = column.validity && sliceBits(column.validity, from, to);
  switch (layout) {
    case 'boolean':
      return { layout, length, validity, values: sliceBits(column.values, from, to) };
    case 'binary':
      return { layout, length, validity, offsets: column.offsets.subarray(from, to + 1), data: column.data };
    case 'wide':
    case 'fixed': {
      const { size, data } = column;
      return { layout, length, validity, size, data: data.subarray(from * size, to * size) };
    }
    case 'dictionary':
      return { layout, length, validity, indices: column.indices.subarray(from, to), dictionary: column.dictionary };
    case 'list':
    case 'map': {
      const [start, end] = [column.offsets[from], column.offsets[to]];
      const offsets = column.offsets.slice(from, to + 1);
      for (let i = 0; i <= length; i++) offsets[i] -= start;
      if (layout === 'list') return { layout, length, validity, offsets, items: slice(column.items, start, end) };
      const [keys, values] = [slice(column.keys, start, end), slice(column.values, start, end)];
      return { layout, length, validity, offsets, keys, values };
    }
    case 'struct':
      return { layout, length, validity, fields: column.fields.map((field) => slice(field, from, to)) };
    case 'union': {
      const members = column.members.map((member) => slice(member, from, to));
      return { layout, length, validity, tags: column.tags.subarray(from, to), members };
    }
    default:
      return { layout, length, validity, values: column.values.subarray(from, to) } as Column;
  }
}

export function take(column: Column, rows: Int32Array): Column {
  const { length } = rows;
  if (column.layout === 'null') return { layout: 'null', length };
  const { layout } = column;
  const validity = column.validity && takeBits(column.validity, rows);
  switch (layout) {
    case 'dictionary':
      return { layout, length, validity, indices: takeWords(column.indices, rows), dictionary: column.dictionary };
    case 'list':
    case 'map': {
      const offsets = takenOffsets(column.offsets, rows);
      const inner = new Int32Array(offsets[length]);
      for (let i = 0; i < length; i++) {
        for (let at = offsets[i], from = column.offsets[rows[i]]; at < offsets[i + 1]; ) inner[at++] = from++;
      }
      if (layout === 'list') return { layout, length, validity, offsets, items: take(column.items, inner) };
      return { layout, length, validity, offsets, keys: take(column.keys, inner), values: take(column.values, inner) };
    }
    case 'struct':
      return { layout, length, validity, fields: column.fields.map((field) => take(field, rows)) };
    case 'union': {
      const tags = Uint8Array.from(rows, (row) => column.tags[row]);
      return { layout, length, validity, tags, members: column.members.map((member) => take(member, rows)) };
    }
    default:
      return takeFlat(column, rows, validity);
  }
}

/** The values that a dictionary column stands for. */
export function flatten(column: DictionaryColumn): FlatColumn {
  const { validity, dictionary } = column;
  // A null slot's index may be anything. A row of -1 reads as zeros, or as an empty range.
  const rows = validity ? withoutNulls(column.indices, validity) : column.indices;
  return takeFlat(dictionary, rows, validity);
}

function withoutNulls(indices: Int32Array, validity: Uint8Array): Int32Array {
  const rows = new Int32Array(indices.length);
  for (let i = 0; i < rows.length; i++) rows[i] = indices[i] | (bitAt(validity, i) - 1);
  return rows;
}

function takeFlat(column: FlatColumn, rows: Int32Array, validity: Uint8Array | undefined): FlatColumn {
  const { layout } = column;
  const { length } = rows;
  switch (layout) {
    case 'boolean':
      return { layout, length, validity, values: takeBits(column.values, rows) };
    case 'int32':
      return { layout, length, validity, values: takeWords(column.values, rows) };
    case 'float32': {
      const words = new Int32Array(column.values.buffer, column.values.byteOffset, column.length);
      return { layout, length, validity, values: new Float32Array(takeWords(words, rows).buffer) };
    }
    case 'int64':
      return { layout, length, validity, values: new BigInt64Array(takePairs(halvesOf(column.values), rows).buffer) };
    case 'float64': {
      const halves = new Int32Array(column.values.buffer, column.values.byteOffset, column.length * 2);
      return { layout, length, validity, values: new Float64Array(takePairs(halves, rows).buffer) };
    }
    case 'binary':
      return takeBinary(column, rows, validity);
    default: {
      const { size } = column;
      const data = Buffer.alloc(length * size);
      for (let i = 0; i < length; i++) {
        for (let at = 0; at < size && rows[i] >= 0; at++) data[i * size + at] = column.data[rows[i] * size + at];
      }
      return { layout, length, validity, size, data };
    }
  }
}

function takeWords(words: Int32Array, rows: Int32Array): Int32Array {
  const taken = new Int32Array(rows.length);
  for (let i = 0; i < rows.length; i++) if (rows[i] >= 0) taken[i] = words[rows[i]];
  return taken;
}

function takePairs(halves: Int32Array, rows: Int32Array): Int32Array {
  const taken = new Int32Array(rows.length * 2);
  for (let i = 0; i < rows.length; i++) {
    const from = rows[i] * 2;
    if (from < 0) continue;
    taken[2 * i] = halves[from];
    taken[2 * i + 1] = halves[from + 1];
  }
  return taken;
}

function takenOffsets(offsets: Int32Array, rows: Int32Array): Int32Array {
  const taken = new Int32Array(rows.length + 1);
  for (let i = 0; i < rows.length; i++) {
    taken[i + 1] = taken[i] + (rows[i] < 0 ? 0 : offsets[rows[i] + 1] - offsets[rows[i]]);
  }
  return taken;
}

function takeBinary(column: BinaryColumn, rows: Int32Array, validity: Uint8Array | undefined): BinaryColumn {
  const offsets = takenOffsets(column.offsets, rows);
  const data = Buffer.allocUnsafe(offsets[rows.length]);
  copyRanges(viewOf(column.data), column.offsets, rows, viewOf(data), offsets);
  return { layout: 'binary', length: rows.length, validity, offsets, data };
}

/** Values are mostly short, and words beat a call into native code. The last word may overlap the one before it. */
function copyRanges(
  source: DataView,
  starts: Int32Array,
  rows: Int32Array,
  target: DataView,
  offsets: Int32Array,
): void {
  for (let i = 0; i < rows.length; i++) {
    const to = offsets[i];
    const length = offsets[i + 1] - to;
    const from = length > 0 ? starts[rows[i]] : 0;
    for (let at = 0; at < length && length < 4; at++) target.setUint8(to + at, source.getUint8(from + at));
    for (let at = 0; at < length && length >= 4; at += 4) {
      const word = Math.min(at, length - 4);
      target.setInt32(to + word, source.getInt32(from + word, true), true);
    }
  }
}
