import { HowdahError } from '../../base/errors.js';
import { Registry } from '../../base/registry.js';
import { arrayPrimitiveWritable } from './arrays.js';
import { mapWritable, sortedMapWritable } from './maps.js';
import { enumSetWritable, objectWritable } from './object-writable.js';
import { scalars } from './scalars.js';
import { IO, type Writable } from './writable.js';

// biome-ignore lint/suspicious/noExplicitAny: so that a plug-in's `write` can use its value without a cast
type AnyWritable = Writable<any>;

const standard = {
  ...scalars,
  ArrayPrimitiveWritable: arrayPrimitiveWritable,
  EnumSetWritable: enumSetWritable,
  MapWritable: mapWritable,
  ObjectWritable: objectWritable,
  SortedMapWritable: sortedMapWritable,
};

/**
 * Writables by the full name of their Java class.
 *
 * @example
 * writables.register('com.example.TextArray', arrayWritable('Text'));
 */
export const writables = new Registry<AnyWritable>(
  'Writable class',
  Object.fromEntries(Object.entries(standard).map(([name, writable]) => [IO + name, writable])),
);

/** Names from the headers of early files. */
const ALIASES = new Map([
  ['null', 'NullWritable'],
  ['long', 'LongWritable'],
]);

/** The full name for a short one such as `Text`. Any other name stays as it is. */
export function javaName(className: string): string {
  const full = IO + (ALIASES.get(className) ?? className);
  return !writables.find(className) && writables.find(full) ? full : className;
}

export function requireWritable(className: string): Writable {
  const writable = writables.find(className) ?? writables.find(javaName(className));
  if (writable) return writable;
  throw new HowdahError('UNSUPPORTED', `The Writable class ${className} is unknown. ${howToRegister(className)}`);
}

export function howToRegister(className: string): string {
  const example = className.endsWith('ArrayWritable') ? "arrayWritable('Text')" : '{ read, write }';
  return `Describe it with writables.register('${className}', ${example}).`;
}
