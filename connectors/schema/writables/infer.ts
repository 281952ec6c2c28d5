import { mismatch } from './mismatch.js';
import { IO } from './writable.js';

/** Each holds the values of those before it. */
const WIDENING = [
  ['IntWritable', 'LongWritable', 'DoubleWritable'],
  ['ArrayPrimitiveWritable', 'ObjectWritable'],
];

/**
 * The Java name of the class for these values: the first one's, widened for the others. A value that does not fit
 * is left for the writer to refuse, so that the error is the same inside the sample and beyond it.
 */
export function inferWritable(sample: unknown[]): string {
  const [first = 'NullWritable', ...others] = new Set(sample.map(classOf));
  const widest = WIDENING.find((names) => names.includes(first))?.findLast((name) => [first, ...others].includes(name));
  return IO + (widest ?? first);
}

/** The short name of the class for one value. */
export function classOf(value: unknown): string {
  if (typeof value === 'string') return 'Text';
  if (typeof value === 'number') {
    if (Object.is(value | 0, value)) return 'IntWritable';
    return Number.isInteger(value) && value !== 0 && Math.abs(value) < 2 ** 63 ? 'LongWritable' : 'DoubleWritable';
  }
  if (typeof value === 'bigint') return 'LongWritable';
  if (typeof value === 'boolean') return 'BooleanWritable';
  if (value === null) return 'NullWritable';
  if (value instanceof Uint8Array) return 'BytesWritable';
  if (primitiveOf(value)) return 'ArrayPrimitiveWritable';
  if (Array.isArray(value)) return 'ObjectWritable';
  if (entriesOf(value)) return 'MapWritable';
  throw mismatch(value, 'something that a standard Writable holds');
}

const PRIMITIVES = new Map([
  ['Uint8Array', 'byte'],
  ['Int16Array', 'short'],
  ['Int32Array', 'int'],
  ['BigInt64Array', 'long'],
  ['Float32Array', 'float'],
  ['Float64Array', 'double'],
  ['number', 'double'],
  ['bigint', 'long'],
  ['boolean', 'boolean'],
]);

/** The Java type of an array's items, if primitive. Numbers are always doubles, so that all records have one type. */
export function primitiveOf(value: unknown): string | undefined {
  if (ArrayBuffer.isView(value)) return PRIMITIVES.get(Reflect.get(value, Symbol.toStringTag));
  if (!Array.isArray(value)) return undefined;
  const kind = value.length > 0 ? typeof value[0] : 'number';
  return value.findIndex((item) => typeof item !== kind) < 0 ? PRIMITIVES.get(kind) : undefined;
}

/** The entries of a Map, or the fields of an object that has nothing else. */
export function entriesOf(value: unknown): [unknown, unknown][] | undefined {
  const kind = Object.prototype.toString.call(value);
  if (kind === '[object Map]') return [...(value as Map<unknown, unknown>)];
  return kind === '[object Object]' ? Object.entries(value as object) : undefined;
}
