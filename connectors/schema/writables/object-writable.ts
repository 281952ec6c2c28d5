import { HowdahError } from '../../base/errors.js';
import { arrayPrimitiveWritable } from './arrays.js';
import type { DataInput } from './data-input.js';
import type { DataOutput } from './data-output.js';
import { classOf } from './infer.js';
import { modifiedUtf8Length } from './modified-utf8.js';
import { primitives } from './primitives.js';
import { IO, type Writable } from './writable.js';

const STRING = 'java.lang.String';
const WRITABLE = `${IO}Writable`;
const NULL = `${IO}ObjectWritable$NullInstance`;
const UNBOXED: Record<string, string | undefined> = {
  BooleanWritable: 'boolean',
  IntWritable: 'int',
  LongWritable: 'long',
  DoubleWritable: 'double',
};

function read(input: DataInput): unknown {
  const declared = input.readUTF();
  const primitive = primitives.get(declared);
  if (primitive) return primitive.read(input);
  if (declared === 'void') return null;
  if (declared === `${IO}ArrayPrimitiveWritable$Internal`) return arrayPrimitiveWritable.read(input);
  if (declared.startsWith('[')) {
    const items = readItems(input, input.readCount());
    return declared === '[B' ? Buffer.from(items as number[]) : items;
  }
  // What follows is a string, an enum's constant, or the class of a Writable.
  const text = input.readUTF();
  if (declared === STRING) return text;
  if (text === NULL) {
    input.readUTF();
    return null;
  }
  const isWritable = text.includes('.') || text === declared || declared === WRITABLE;
  return isWritable ? input.read(text) : text;
}

function readItems(input: DataInput, count: number): unknown[] {
  const items = [];
  for (let left = count; left > 0; left--) items.push(input.nested(() => read(input)));
  return items;
}

const isShortString = (value: unknown) => typeof value === 'string' && modifiedUtf8Length(value) <= 0xffff;

function write(value: unknown, output: DataOutput): void {
  if (value === null) {
    for (const name of [WRITABLE, NULL, 'java.lang.Object']) output.writeUTF(name);
  } else if (isShortString(value)) {
    output.writeUTF(STRING);
    output.writeUTF(value as string);
  } else if (Array.isArray(value)) {
    // Hadoop would read an Object[] too, but could not write it again.
    const hasStrings = value.findIndex((item) => !isShortString(item)) < 0;
    output.writeUTF(`[L${hasStrings ? STRING : WRITABLE};`);
    output.writeInt(value.length);
    for (const item of value) (hasStrings ? write : writeBoxed)(item, output);
  } else {
    const primitive = UNBOXED[classOf(value)];
    if (primitive) {
      output.writeUTF(primitive);
      primitives.get(primitive)?.write(value, output);
    } else writeBoxed(value, output);
  }
}

function writeBoxed(value: unknown, output: DataOutput): void {
  const className = IO + classOf(value);
  output.writeUTF(WRITABLE);
  output.writeUTF(className);
  output.write(className, value);
}

export const objectWritable: Writable = { read, write };

export const enumSetWritable: Writable = {
  read(input) {
    const count = input.readInt();
    if (count <= 0) input.readBytes(input.readInt()); // An empty or null set names its enum.
    return count === -1 ? null : readItems(input, count);
  },
  write() {
    throw new HowdahError('UNSUPPORTED', 'An EnumSetWritable can only be read: its constants do not name their enum.');
  },
};
