// The commonest Writables, many at a time. In a block of a SequenceFile all the keys lie together, and so do all the
// values, so one native call can do what would be a call for each. Anything unusual, errors included, is left to the
// Writable itself.
import { isAscii } from 'node:buffer';
import type { ByteWriter } from '../../base/bytes/byte-writer.js';
import { scalars } from './scalars.js';
import type { Writable, WritableOptions } from './writable.js';

/** The most values in one call. */
export const COLUMN_LENGTH = 2048;

export interface ColumnCodec {
  /** The values that fill `bytes`, which are valid until the next call. Undefined if any needs a closer look. */
  read(bytes: Buffer, lengths: Int32Array): ArrayLike<unknown> | undefined;
  /** Appends the values, and to `lengths` the VInt of each one's size. False if any needs a closer look. */
  write(values: unknown[], out: ByteWriter, lengths: ByteWriter): boolean;
}

/** With its own length in front, such a Text still has a size that is a VInt of one byte. */
const MAX_TEXT_LENGTH = 126;

const text: ColumnCodec = {
  read(bytes, lengths) {
    if (!isAscii(bytes)) return undefined;
    const all = bytes.toString('latin1');
    const values = new Array<string>(lengths.length);
    for (let i = 0, at = 0; i < lengths.length; at += lengths[i++]) {
      if (bytes[at] !== lengths[i] - 1) return undefined;
      values[i] = all.slice(at + 1, at + lengths[i]);
    }
    return values;
  },
  write(values, out, lengths) {
    const first = lengths.claim(values.length);
    const sizes = lengths.buffer;
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      if (typeof value !== 'string' || value.length > MAX_TEXT_LENGTH) return false;
      sizes[first + i] = value.length + 1;
    }
    // The separator holds the place of each length.
    const all = values.join(' ');
    out.reserve(1 + 3 * all.length);
    const { buffer } = out;
    let at = out.claim(1 + all.length);
    if (buffer.write(all, at + 1) !== all.length) return false;
    for (let i = first; i < lengths.length; at += sizes[i++]) buffer[at] = sizes[i] - 1;
    return true;
  },
};

/** `store` copies values into the typed array, and is false for one that does not fit exactly. */
function fixedWidth<Numbers extends Int32Array | Float64Array | BigInt64Array>(
  numbers: Numbers,
  store: (values: unknown[], numbers: Numbers) => boolean,
): ColumnCodec {
  const width = numbers.BYTES_PER_ELEMENT;
  const swapped = (count: number) => Buffer.from(numbers.buffer, 0, count * width)[width === 4 ? 'swap32' : 'swap64']();
  return {
    read(bytes, lengths) {
      for (let i = 0; i < lengths.length; i++) if (lengths[i] !== width) return undefined;
      new Uint8Array(numbers.buffer).set(bytes);
      swapped(lengths.length);
      return numbers;
    },
    write(values, out, lengths) {
      if (!store(values, numbers)) return false;
      out.bytes(swapped(values.length));
      const first = lengths.claim(values.length);
      lengths.buffer.fill(width, first, lengths.length);
      return true;
    },
  };
}

// A loop for each type, so that V8 compiles each for one kind of array.

function storeInts(values: unknown[], ints: Int32Array): boolean {
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (typeof value !== 'number' || !Object.is(value | 0, value)) return false;
    ints[i] = value;
  }
  return true;
}

function storeLongs(values: unknown[], longs: BigInt64Array): boolean {
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (typeof value !== 'bigint') return false;
    longs[i] = value;
    if (longs[i] !== value) return false;
  }
  return true;
}

function storeDoubles(values: unknown[], doubles: Float64Array): boolean {
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (typeof value !== 'number') return false;
    doubles[i] = value;
  }
  return true;
}

/** A codec of its own for the caller, or none where the Writable or the options have no quick way. */
export function columnCodecOf(
  writable: Pick<Writable, 'read'>,
  options: WritableOptions = {},
): ColumnCodec | undefined {
  if (writable === scalars.Text && !options.textAsBytes) return text;
  if (writable === scalars.IntWritable) return fixedWidth(new Int32Array(COLUMN_LENGTH), storeInts);
  if (writable === scalars.DoubleWritable) return fixedWidth(new Float64Array(COLUMN_LENGTH), storeDoubles);
  const isLong = writable === scalars.LongWritable && options.longs !== 'number';
  return isLong ? fixedWidth(new BigInt64Array(COLUMN_LENGTH), storeLongs) : undefined;
}
