// The encodings of a page's values, other than a dictionary's indices.
import { type Limits, limitExceeded } from '../../base/conf/limits.js';
import { HowdahError } from '../../base/errors.js';
import { bitmapOf } from '../../schema/columns/bitmap.js';
import { type BinaryColumn, type FlatColumn, fromBytes } from '../../schema/columns/column.js';
import { Cursor, damaged } from './bytes.js';
import { readDeltas } from './delta.js';
import { readLevels } from './hybrid.js';
import { splitByteArrays } from './kernels.js';
import { type Element, Encoding, Physical, valueWidth } from './metadata.js';

const LAYOUTS: Partial<Record<Physical, Parameters<typeof fromBytes>[0]>> = {
  [Physical.INT32]: 'int32',
  [Physical.INT64]: 'int64',
  [Physical.FLOAT]: 'float32',
  [Physical.DOUBLE]: 'float64',
};

/** The `length` values of a page, as a column of their physical type that has its own memory. */
export function readValues(
  bytes: Buffer,
  length: number,
  encoding: Encoding,
  element: Element,
  limits: Limits,
): FlatColumn {
  const cursor = new Cursor(bytes);
  const type = element.type as Physical;
  const width = valueWidth(element);
  const fixedWidth = (plain: Buffer) => fixedWidthValues(plain, element);

  if (encoding === Encoding.PLAIN) return plainValues(bytes, length, element);
  if (encoding === Encoding.RLE && type === Physical.BOOLEAN) {
    return {
      layout: 'boolean',
      length,
      values: bitmapOf(readLevels(cursor.sized(), length, 1, 0) ?? new Uint8Array(length)),
    };
  }
  if (encoding === Encoding.DELTA_BINARY_PACKED && (type === Physical.INT32 || type === Physical.INT64)) {
    return fixedWidth(readDeltas(cursor, length, width));
  }
  if (encoding === Encoding.BYTE_STREAM_SPLIT && width > 0 && type !== Physical.BOOLEAN) {
    if (bytes.length !== length * width) throw damaged('A page is not the size of its values.');
    return fixedWidth(joinStreams(bytes, length, width));
  }
  if (encoding === Encoding.DELTA_LENGTH_BYTE_ARRAY && type === Physical.BYTE_ARRAY) {
    return deltaLengthArrays(cursor, length);
  }
  if (encoding === Encoding.DELTA_BYTE_ARRAY && type === Physical.BYTE_ARRAY) {
    return prefixedArrays(cursor, length, limits);
  }
  if (encoding === Encoding.DELTA_BYTE_ARRAY && type === Physical.FIXED_LEN_BYTE_ARRAY) {
    const { offsets, data } = prefixedArrays(cursor, length, limits);
    if (offsets.some((offset, index) => offset !== index * width)) throw damaged('A value is not of its fixed length.');
    return fixedWidth(data);
  }
  const name = Encoding[encoding] ?? `number ${encoding}`;
  throw new HowdahError('UNSUPPORTED', `The Parquet encoding ${name} cannot be read for ${Physical[type]} values.`);
}

export function plainValues(bytes: Buffer, length: number, element: Element): FlatColumn {
  const cursor = new Cursor(bytes);
  const type = element.type as Physical;
  if (type === Physical.BYTE_ARRAY) return splitByteArrays(bytes, length);
  if (type === Physical.BOOLEAN)
    return {
      layout: 'boolean',
      length,
      validity: undefined,
      values: new Uint8Array(cursor.take(Math.ceil(length / 8))),
    };
  const width = valueWidth(element);
  return fixedWidthValues(Buffer.from(cursor.take(length * width)), element);
}

function fixedWidthValues(plain: Buffer, element: Element): FlatColumn {
  return fromBytes(LAYOUTS[element.type as Physical] ?? 'fixed', plain, valueWidth(element));
}

/** BYTE_STREAM_SPLIT stores the first byte of every value, then every second byte, and so on. */
function joinStreams(bytes: Buffer, count: number, width: number): Buffer {
  const joined = Buffer.allocUnsafe(bytes.length);
  for (let stream = 0; stream < width; stream++) {
    for (let i = 0; i < count; i++) joined[i * width + stream] = bytes[stream * count + i];
  }
  return joined;
}

function readLengths(cursor: Cursor, count: number): Uint32Array {
  const bytes = readDeltas(cursor, count, 4);
  return new Uint32Array(bytes.buffer, bytes.byteOffset, count);
}

function deltaLengthArrays(cursor: Cursor, length: number): BinaryColumn {
  const lengths = readLengths(cursor, length);
  const offsets = new Int32Array(length + 1);
  let size = 0;
  for (let i = 0; i < length; i++) {
    size += lengths[i];
    offsets[i + 1] = size;
  }
  return { layout: 'binary', length, validity: undefined, offsets, data: Buffer.from(cursor.take(size)) };
}

/** Each value is the start of the one before it, and then a suffix. */
function prefixedArrays(cursor: Cursor, length: number, limits: Limits): BinaryColumn {
  const prefixes = readLengths(cursor, length);
  const suffixes = deltaLengthArrays(cursor, length);
  let size = suffixes.data.length;
  for (let i = 0; i < length; i++) size += prefixes[i];
  if (size > limits.block) throw limitExceeded(limits, 'block', `A Parquet page with ${size} bytes of values`);
  const offsets = new Int32Array(length + 1);
  const data = Buffer.allocUnsafe(size);
  for (let i = 0, at = 0, previous = 0; i < length; i++) {
    if (prefixes[i] > at - previous) throw damaged('A value shares more bytes than the one before it has.');
    for (const end = previous + prefixes[i]; previous < end; ) data[at++] = data[previous++];
    for (let from = suffixes.offsets[i]; from < suffixes.offsets[i + 1]; ) data[at++] = suffixes.data[from++];
    previous = offsets[i];
    offsets[i + 1] = at;
  }
  return { layout: 'binary', length, validity: undefined, offsets, data };
}
