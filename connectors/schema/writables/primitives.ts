import type { DataInput } from './data-input.js';
import type { Writable } from './writable.js';

export interface Primitive extends Writable {
  /** The letter in a JVM type descriptor. */
  code: string;
}

const primitive = <T>(code: string, read: Writable<T>['read'], write: Writable<T>['write']): Primitive => ({
  code,
  read,
  write,
});

/** Java's primitive types, by name. */
// biome-ignore format: a table
export const primitives = new Map([
  ['boolean', primitive('Z', (input) => input.readBoolean(), (value, output) => output.writeBoolean(value))],
  ['byte', primitive('B', (input) => input.readByte(), (value, output) => output.writeByte(value))],
  ['char', primitive('C', (input) => input.readChar(), (value, output) => output.writeChar(value))],
  ['short', primitive('S', (input) => input.readShort(), (value, output) => output.writeShort(value))],
  ['int', primitive('I', (input) => input.readInt(), (value, output) => output.writeInt(value))],
  ['long', primitive('J', (input) => input.readLong(), (value, output) => output.writeLong(value))],
  ['float', primitive('F', (input) => input.readFloat(), (value, output) => output.writeFloat(value))],
  ['double', primitive('D', (input) => input.readDouble(), (value, output) => output.writeDouble(value))],
]);

/** A count and then that many items. Bytes make a Buffer. */
export function readPrimitiveArray(input: DataInput, type: Primitive): unknown[] | Buffer {
  const count = input.readCount();
  if (type.code === 'B') return input.readBytes(count);
  const items = [];
  for (let left = count; left > 0; left--) items.push(type.read(input));
  return items;
}
