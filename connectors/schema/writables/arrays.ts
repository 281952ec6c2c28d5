import { corrupt } from '../../base/errors.js';
import { primitiveOf } from './infer.js';
import { mismatch } from './mismatch.js';
import { primitives, readPrimitiveArray } from './primitives.js';
import type { Writable } from './writable.js';

export const arrayPrimitiveWritable: Writable = {
  read(input) {
    const type = primitives.get(input.readUTF());
    if (!type) throw corrupt('An ArrayPrimitiveWritable names no primitive type.');
    return readPrimitiveArray(input, type);
  },
  write(items: unknown[] | Uint8Array, output) {
    const name = primitiveOf(items) ?? '';
    const type = primitives.get(name);
    if (!type) throw mismatch(items, 'an array of only numbers, only bigints or only booleans');
    output.writeUTF(name);
    output.writeInt(items.length);
    if (items instanceof Uint8Array) output.writeBytes(items);
    else for (const item of items) type.write(item, output);
  },
};

/**
 * The Writable for a subclass of ArrayWritable, or with 2 `dimensions` of TwoDArrayWritable. A file does not name
 * the class of their items, so each subclass must be registered.
 *
 * @example
 * writables.register('com.example.TextArray', arrayWritable('Text'));
 */
export function arrayWritable(itemClass: string, dimensions: 1 | 2 = 1): Writable<unknown[]> {
  // The result travels to workers as a closure, so it uses nothing but the two arguments.
  return {
    read(input) {
      const sizes = Array.from({ length: dimensions === 2 ? input.readCount() : 1 }, () => input.readCount());
      const rows = sizes.map((length) => Array.from({ length }, () => input.read(itemClass)));
      return dimensions === 2 ? rows : rows[0];
    },
    write(value, output) {
      const rows = (dimensions === 2 ? value : [value]) as unknown[][];
      if (!Array.isArray(rows) || !rows.every(Array.isArray)) throw new TypeError('It is not an array of that depth.');
      if (dimensions === 2) output.writeInt(rows.length);
      for (const row of rows) output.writeInt(row.length);
      for (const row of rows) for (const item of row) output.write(itemClass, item);
    },
  };
}
