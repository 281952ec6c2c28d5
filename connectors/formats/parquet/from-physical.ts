import { corrupt } from '../../base/errors.js';
import { extremesOf } from '../../schema/columns/bounds.js';
import {
  type BinaryColumn,
  bytesOf,
  type FixedColumn,
  type FlatColumn,
  fromBytes,
  layoutOf,
  sizeOf,
} from '../../schema/columns/column.js';
import { storedAt } from '../../schema/columns/stored.js';
import { holdsUtf8 } from '../../schema/columns/utf8.js';
import { floatOfHalf } from '../../schema/half-float.js';
import { formatTime } from '../../schema/temporal.js';
import type { ScalarType } from '../../schema/types.js';
import { damaged } from './bytes.js';
import { readInt96 } from './int96.js';

/** Values as Parquet stores them, in the layout of the type that they stand for. Mostly that is the same one. */
export function fromPhysical(column: FlatColumn, type: ScalarType): FlatColumn {
  const layout = layoutOf(type);
  if (layout === 'null') throw damaged('A column of the null type has a value.');
  if (column.layout === 'binary' && (type.kind === 'string' || type.kind === 'enum') && !holdsUtf8(column)) {
    throw corrupt('A string holds bytes that are not UTF-8.');
  }
  if (type.logical?.name === 'time' && column.length > 0) {
    // It fails for a count that is not within a day.
    for (const at of extremesOf(column) ?? []) formatTime(Number(storedAt(type, column, at)), type.logical.unit);
  }
  if (column.layout === layout) return column;
  if (column.layout === 'fixed' && type.parquetType === 'INT96') return readInt96(column);
  if (column.layout === 'fixed' && layout === 'float32') {
    const values = Float32Array.from({ length: column.length }, (_, i) => floatOfHalf(column.data.readUInt16LE(i * 2)));
    return { layout, length: column.length, validity: undefined, values };
  }
  const size = layout === 'wide' ? sizeOf(type) : 8;
  const isBytes = column.layout === 'binary' || column.layout === 'fixed';
  const bytes = isBytes ? fromBigEndian(column, size) : widened(column, size, type.logical?.name === 'decimal');
  return fromBytes(layout as 'int64' | 'wide', bytes, size);
}

/** The integers of a column of INT32 or INT64, in `size` bytes each. */
function widened(column: FlatColumn, size: number, isSigned: boolean): Buffer {
  const { buffer, byteOffset, length } = bytesOf(column);
  const words = new Int32Array(buffer, byteOffset, length / 4);
  const [before, after] = [words.length / column.length, size / 4];
  const wide = new Int32Array(column.length * after);
  for (let from = 0, to = 0; from < words.length; ) {
    const end = to + after;
    for (let word = 0; word < before; word++) wide[to++] = words[from++];
    for (const sign = isSigned ? words[from - 1] >> 31 : 0; to < end; ) wide[to++] = sign;
  }
  return Buffer.from(wide.buffer);
}

function fromBigEndian(column: BinaryColumn | FixedColumn, size: number): Buffer {
  const { length, data } = column;
  const offsets = column.layout === 'binary' ? column.offsets : undefined;
  const width = column.layout === 'fixed' ? column.size : 0;
  const out = Buffer.allocUnsafeSlow(length * size);
  for (let i = 0; i < length; i++) {
    const start = offsets ? offsets[i] : i * width;
    let from = offsets ? offsets[i + 1] : start + width;
    const sign = from > start && data[start] >= 0x80 ? 0xff : 0;
    for (let at = i * size; at < (i + 1) * size; at++) out[at] = from > start ? data[--from] : sign;
    let fits = (out[(i + 1) * size - 1] ^ sign) < 0x80;
    while (from > start) fits = data[--from] === sign && fits;
    if (!fits) throw damaged('A decimal has more digits than its type.');
  }
  return out;
}
