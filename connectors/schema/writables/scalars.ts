import { compareText } from '../../base/text/characters.js';
import { mismatch } from './mismatch.js';
import type { Writable } from './writable.js';

/** Java's order, which for floats puts -0 before 0 and NaN last. */
function compareNumbers(a: number | bigint | boolean, b: number | bigint | boolean): number {
  if (a < b) return -1;
  if (a > b) return 1;
  const rank = (value: unknown) => (Number.isNaN(value) ? 1 : Object.is(value, -0) ? -1 : 0);
  return rank(a) - rank(b);
}

const numeric = <T extends number | bigint | boolean>(read: Writable<T>['read'], write: Writable<T>['write']) => ({
  read,
  write,
  compare: compareNumbers,
});

const text: Writable<string | Buffer> = {
  read: (input) => (input.textAsBytes ? input.readBytes(input.readVInt()) : input.readText()),
  write: (value, output) => output.writeText(value as string),
  compare: (a, b) =>
    typeof a === 'string' && typeof b === 'string' ? compareText(a, b) : Buffer.compare(Buffer.from(a), Buffer.from(b)),
};

const utf8: Writable<string> = {
  read: (input) => input.readUTF(),
  write: (value, output) => output.writeUTF(value),
  compare: (a, b) => (a < b ? -1 : a > b ? 1 : 0),
};

const bytes: Writable<Buffer> = {
  read: (input) => input.readBytes(input.readInt()),
  write(value, output) {
    output.writeInt(value?.byteLength ?? 0);
    output.writeBytes(value);
  },
  compare: Buffer.compare,
};

const md5: Writable<Buffer> = {
  read: (input) => input.readBytes(16),
  write(value, output) {
    if (value?.byteLength !== 16) throw mismatch(value, 'a Buffer of 16 bytes');
    output.writeBytes(value);
  },
  compare: Buffer.compare,
};

const nothing: Writable<null> = {
  read: () => null,
  write(value) {
    if (value !== null) throw mismatch(value, 'null');
  },
  compare: () => 0,
};

// biome-ignore format: a table
export const scalars: Record<string, Writable> = {
  Text: text,
  UTF8: utf8,
  BytesWritable: bytes,
  MD5Hash: md5,
  NullWritable: nothing,
  BooleanWritable: numeric((input) => input.readBoolean(), (value, output) => output.writeBoolean(value)),
  ByteWritable: numeric((input) => input.readByte(), (value, output) => output.writeByte(value)),
  ShortWritable: numeric((input) => input.readShort(), (value, output) => output.writeShort(value)),
  IntWritable: numeric((input) => input.readInt(), (value, output) => output.writeInt(value)),
  VIntWritable: numeric((input) => input.readVInt(), (value, output) => output.writeVInt(value)),
  LongWritable: numeric((input) => input.readLong(), (value, output) => output.writeLong(value)),
  VLongWritable: numeric((input) => input.readVLong(), (value, output) => output.writeVLong(value)),
  FloatWritable: numeric((input) => input.readFloat(), (value, output) => output.writeFloat(value)),
  DoubleWritable: numeric((input) => input.readDouble(), (value, output) => output.writeDouble(value)),
};
