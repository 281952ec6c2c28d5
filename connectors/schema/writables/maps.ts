import { corrupt } from '../../base/errors.js';
import type { DataInput } from './data-input.js';
import type { DataOutput } from './data-output.js';
import { classOf, entriesOf, inferWritable } from './infer.js';
import { addEntry, mismatch } from './mismatch.js';
import { scalars } from './scalars.js';
import { IO, type Writable } from './writable.js';

/** The classes that every map knows, from FIRST_ID upwards. A map lists any others itself, from 1 upwards. */
const KNOWN = [
  ...['ArrayWritable', 'BooleanWritable', 'BytesWritable', 'FloatWritable', 'IntWritable', 'LongWritable'],
  ...['MapWritable', 'MD5Hash', 'NullWritable', 'ObjectWritable', 'SortedMapWritable', 'Text'],
  ...['TwoDArrayWritable', 'VIntWritable', 'VLongWritable'],
].map((name) => IO + name);
const FIRST_ID = -127;

function read(input: DataInput): Map<unknown, unknown> {
  const listed: Record<number, string> = {};
  for (let left = input.readByte(); left > 0; left--) listed[input.readByte()] = input.readUTF();
  function next(): unknown {
    const id = input.readByte();
    const className = KNOWN[id - FIRST_ID] ?? listed[id];
    if (!className) throw corrupt(`A MapWritable uses the class id ${id} without listing it.`);
    return input.read(className);
  }
  const map = new Map();
  for (let left = input.readCount(); left > 0; left--) addEntry(map, next(), next());
  return map;
}

function write(map: unknown, output: DataOutput, sorted: boolean): void {
  const entries = entriesOf(map);
  if (!entries) throw mismatch(map, 'a Map or a plain object');
  // Java sorts the keys as it reads them, which works only within one class.
  const keyClass = sorted ? inferWritable(entries.map(([key]) => key)) : undefined;
  if (keyClass && !scalars[keyClass.slice(IO.length)]) throw mismatch(map, 'a map with keys that Hadoop can sort');
  const classes = entries.flatMap(([key, value]) => [keyClass ?? IO + classOf(key), IO + classOf(value)]);
  const listed = [...new Set(classes)].filter((name) => !KNOWN.includes(name));
  output.writeByte(listed.length);
  for (const [index, name] of listed.entries()) {
    output.writeByte(index + 1);
    output.writeUTF(name);
  }
  output.writeInt(entries.length);
  for (const [index, name] of classes.entries()) {
    output.writeByte(listed.indexOf(name) + 1 || FIRST_ID + KNOWN.indexOf(name));
    output.write(name, entries[index >> 1][index & 1]);
  }
}

export const mapWritable: Writable = { read, write: (map, output) => write(map, output, false) };

export const sortedMapWritable: Writable = { read, write: (map, output) => write(map, output, true) };
