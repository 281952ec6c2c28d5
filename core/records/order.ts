import { HowdahError, preview } from '../../connectors/base/index.js';
import { classNameOf, contentOf, Kind, kindOf, primitiveOf } from './key-kinds.js';

export type Comparator<T = unknown> = (a: T, b: T) => number;

/**
 * The one order of keys, which is zero exactly when they are equal. Numbers sort as numbers with NaN last, strings by
 * UTF-16 code unit as on the JVM, and arrays and bytes element by element. Instances of a class whose `valueOf` gives
 * a primitive, such as dayjs dates, sort by that.
 *
 * @example
 * const sorted = [['b', 1], ['a', 2]].sort(compareKeys);
 */
export function compareKeys(a: unknown, b: unknown): number {
  if (typeof a === 'string' && typeof b === 'string') return a < b ? -1 : a === b ? 0 : 1;
  const kind = kindOf(a);
  const difference = kind - kindOf(b);
  if (difference !== 0) return difference;
  switch (kind) {
    case Kind.Number:
      return compareNumbers(a as number, b as number);
    case Kind.Array:
      return compareArrays(a as unknown[], b as unknown[]);
    case Kind.Boolean:
    case Kind.Date:
      return compareNumbers(Number(a), Number(b));
    case Kind.Bytes:
      return Buffer.compare(a as Uint8Array, b as Uint8Array);
    case Kind.Object:
      return compareObjects(a as object, b as object);
    default:
      return 0;
  }
}

function compareKeysDescending(a: unknown, b: unknown): number {
  return compareKeys(b, a);
}

export function keysEqual(a: unknown, b: unknown): boolean {
  return a === b || (typeof a !== 'string' && compareKeys(a, b) === 0);
}

/** The primitive that an object sorts by, where it has one. That is quicker to compare, and need not be shuffled. */
export function sortKeyOf(key: unknown): unknown {
  if (typeof key !== 'object' || key === null || key instanceof Date) return key;
  if (Array.isArray(key)) return key.some((item) => typeof item === 'object') ? key.map(sortKeyOf) : key;
  const primitive = primitiveOf(key);
  return primitive === undefined || decimalOrderOf(key, primitive) ? key : primitive;
}

/** A user's comparator, read as `Array.prototype.sort` reads it, except that what is not a number is an error. */
export function orderOf(comparator: Comparator<never> | undefined, ascending: boolean): Comparator {
  if (!comparator) return ascending ? compareKeys : compareKeysDescending;
  return (a, b) => {
    const order: unknown = ascending ? comparator(a as never, b as never) : comparator(b as never, a as never);
    if (typeof order === 'number' || typeof order === 'bigint') return Number(order) || 0;
    const advice = 'A function of two arguments must give a number: below 0 if the first comes first, and 0 for a tie.';
    throw new HowdahError('TYPE_MISMATCH', `A comparator returned ${preview(order)}. ${advice}`);
  };
}

/** The `valueOf` of decimal.js, bignumber.js and big.js is a string, by which 100 would come before 20. */
function decimalOrderOf(key: object, primitive: unknown): ((other: object) => number | null) | undefined {
  const { comparedTo, cmp } = key as Record<string, unknown>;
  const method = comparedTo ?? cmp;
  return typeof primitive === 'string' && typeof method === 'function' ? method.bind(key) : undefined;
}

function compareObjects(a: object, b: object): number {
  const [first, second] = [primitiveOf(a), primitiveOf(b)];
  if (first !== second && classNameOf(a) === classNameOf(b)) {
    const exact = decimalOrderOf(a, first);
    const order = exact ? exact(b) || compareNumbers(Number(first), Number(second)) : compareKeys(first, second);
    if (order !== 0) return order;
  }
  // Five dollars and five euros may have one `valueOf`, and are still two keys.
  return compareArrays(contentOf(a, compareKeys), contentOf(b, compareKeys));
}

function compareNumbers(a: number | bigint, b: number | bigint): number {
  if (a < b) return -1;
  if (a > b) return 1;
  const byNaN = Number(Number.isNaN(a)) - Number(Number.isNaN(b));
  return byNaN || Number(typeof a === 'bigint') - Number(typeof b === 'bigint');
}

function compareArrays(a: unknown[], b: unknown[]): number {
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) {
    const order = compareKeys(a[i], b[i]);
    if (order !== 0) return order;
  }
  return a.length - b.length;
}
