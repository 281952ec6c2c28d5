import { viewOf } from '../../base/bytes/chunks.js';
import { HowdahError } from '../../base/errors.js';
import { decodeString } from '../../schema/present.js';
import type { Stored } from '../../schema/types.js';
import { Cursor, damaged } from './bytes.js';
import { readDeltas } from './delta.js';
import { readHybrid } from './hybrid.js';
import { readInt96 } from './int96.js';
import { type Element, Encoding, Physical, valueWidth } from './metadata.js';
import { annotationOf } from './to-avro.js';

/** Gives a page's values one at a time, so that each is made only when its record is. */
export type Values<T = Stored> = () => T;

/** The `count` values of a page that does not use a dictionary. With `asText`, byte arrays are strings. */
export function valuesOf(bytes: Buffer, count: number, encoding: Encoding, element: Element, asText: boolean): Values {
  const cursor = new Cursor(bytes);
  const { type } = element;
  const width = valueWidth(element);
  const finish = (value: Buffer) => (asText ? decodeString(value) : Buffer.from(value));

  if (encoding === Encoding.PLAIN) {
    if (type === Physical.BOOLEAN) return plainBooleans(cursor.take(Math.ceil(count / 8)));
    return width > 0 ? fixedWidth(cursor.take(count * width), element) : plainByteArrays(cursor, asText);
  }
  if (encoding === Encoding.RLE && type === Physical.BOOLEAN) {
    const bits = readHybrid(cursor.sized(), 1, new Uint8Array(count));
    let next = 0;
    return () => bits[next++] === 1;
  }
  if (encoding === Encoding.DELTA_BINARY_PACKED && (type === Physical.INT32 || type === Physical.INT64)) {
    return fixedWidth(readDeltas(cursor, count, width), element);
  }
  if (encoding === Encoding.BYTE_STREAM_SPLIT && width > 0 && type !== Physical.BOOLEAN) {
    if (bytes.length !== count * width) throw damaged('A page is not the size of its values.');
    return fixedWidth(joinStreams(bytes, count, width), element);
  }
  if (encoding === Encoding.DELTA_LENGTH_BYTE_ARRAY && type === Physical.BYTE_ARRAY) {
    const next = deltaLengthArrays(cursor, count);
    return () => finish(next());
  }
  if (encoding === Encoding.DELTA_BYTE_ARRAY && type === Physical.BYTE_ARRAY) {
    const next = prefixedArrays(cursor, count);
    return () => finish(next());
  }
  if (encoding === Encoding.DELTA_BYTE_ARRAY && type === Physical.FIXED_LEN_BYTE_ARRAY) {
    const next = prefixedArrays(cursor, count);
    return () => fixedWidth(new Cursor(next()).take(width), element)();
  }
  const name = Encoding[encoding] ?? `number ${encoding}`;
  throw new HowdahError(
    'UNSUPPORTED',
    `The Parquet encoding ${name} cannot be read for ${Physical[type as Physical]} values.`,
  );
}

function plainBooleans(bytes: Buffer): Values {
  let next = 0;
  return () => ((bytes[next >> 3] >> (next++ & 7)) & 1) === 1;
}

function plainByteArrays(cursor: Cursor, asText: boolean): Values {
  if (!asText) return () => Buffer.from(cursor.sized());
  const { buffer } = cursor;
  const view = viewOf(buffer);
  return () => decodeString(buffer, cursor.skip(view.getUint32(cursor.skip(4), true)), cursor.at);
}

function fixedWidth(bytes: Buffer, element: Element): Values {
  const view = viewOf(bytes);
  const width = valueWidth(element);
  const unsigned = annotationOf(element).startsWith('UINT');
  let at = -width;
  const next = () => {
    at += width;
    return at;
  };
  switch (element.type) {
    case Physical.INT32:
      return unsigned ? () => view.getUint32(next(), true) : () => view.getInt32(next(), true);
    case Physical.INT64:
      return unsigned ? () => view.getBigUint64(next(), true) : () => readInt64(view, next());
    case Physical.INT96:
      return () => readInt96(view, next());
    case Physical.FLOAT:
      return () => view.getFloat32(next(), true);
    case Physical.DOUBLE:
      return () => view.getFloat64(next(), true);
    default:
      if (element.logical?.float16 && width === 2) return () => halfFloat(view.getUint16(next(), true));
      return () => Buffer.from(bytes.subarray(next(), at + width));
  }
}

/** A number where that is exact, as timestamps and decimals are formatted far faster from one. */
function readInt64(view: DataView, at: number): number | bigint {
  const value = view.getInt32(at + 4, true) * 2 ** 32 + view.getUint32(at, true);
  return Number.isSafeInteger(value) ? value : view.getBigInt64(at, true);
}

function halfFloat(bits: number): number {
  const sign = bits >> 15 ? -1 : 1;
  const exponent = (bits >> 10) & 0x1f;
  const fraction = bits & 0x3ff;
  if (exponent === 0x1f) return fraction ? NaN : sign * Infinity;
  return exponent === 0 ? sign * fraction * 2 ** -24 : sign * (1024 + fraction) * 2 ** (exponent - 25);
}

/** BYTE_STREAM_SPLIT stores the first byte of every value, then every second byte, and so on. */
function joinStreams(bytes: Buffer, count: number, width: number): Buffer {
  const joined = Buffer.allocUnsafe(bytes.length);
  for (let stream = 0; stream < width; stream++) {
    for (let i = 0; i < count; i++) joined[i * width + stream] = bytes[stream * count + i];
  }
  return joined;
}

function deltaLengthArrays(cursor: Cursor, count: number): Values<Buffer> {
  const lengths = readDeltas(cursor, count, 4);
  let next = 0;
  return () => cursor.take(lengths.readInt32LE(4 * next++));
}

/** Each value is the start of the one before it, and then a suffix. */
function prefixedArrays(cursor: Cursor, count: number): Values<Buffer> {
  const prefixes = readDeltas(cursor, count, 4);
  const suffix = deltaLengthArrays(cursor, count);
  let next = 0;
  let previous: Buffer = Buffer.alloc(0);
  return () => {
    previous = Buffer.concat([new Cursor(previous).take(prefixes.readInt32LE(4 * next++)), suffix()]);
    return previous;
  };
}
