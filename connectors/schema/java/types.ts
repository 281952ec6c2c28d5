import { isBuiltIn, isDense } from '../../base/serialization/kinds.js';

/** The JVM type for one place in the records. With `any`, each value there has the type that suits it. */
export type JvmType =
  | { kind: 'any' | 'string' | 'boolean' | 'int' | 'double' | 'long' | 'bytes' }
  | { kind: 'array'; item: JvmType }
  | { kind: 'pair' | 'map'; first: JvmType; second: JvmType };

export const ANY: JvmType = { kind: 'any' };

/** The JVM reads nested objects by recursion, on a small stack. */
const MAX_DEPTH = 32;

/**
 * Whether Java's types can hold a record so that it comes back the same: as a `tree`, or with `shared` parts that
 * occur more than once.
 */
export function shapeOf(record: unknown, keepsClasses = false): 'tree' | 'shared' | 'foreign' {
  const open: object[] = [];
  let closed: Set<object> | undefined;
  let isShared = false;
  function holds(value: unknown): boolean {
    if (typeof value === 'bigint') return BigInt.asIntN(64, value) === value;
    if (typeof value !== 'object') return ['string', 'number', 'boolean'].includes(typeof value);
    if (value === null) return true;
    if (keepsClasses && !isBuiltIn(Object.getPrototypeOf(value) ?? Object.prototype)) return false;
    if (closed?.has(value)) {
      isShared = true;
      // A reader gives out a new Map for each mention of an empty one.
      return !(value instanceof Map && value.size === 0);
    }
    if (open.includes(value) || open.push(value) > MAX_DEPTH || !partsOf(value)?.every(holds)) return false;
    open.pop();
    if (open.length > 0) closed = (closed ?? new Set()).add(value);
    return true;
  }
  return !holds(record) ? 'foreign' : isShared ? 'shared' : 'tree';
}

function partsOf(value: object): unknown[] | undefined {
  if (Array.isArray(value)) return isDense(value) ? value : undefined;
  if (value instanceof Map) return [...value.keys(), ...value.values()];
  return Buffer.isBuffer(value) ? [] : undefined;
}

/** The kind of one value that `shapeOf` accepts, other than null. */
export function kindOf(value: unknown): JvmType['kind'] {
  if (typeof value === 'string') return 'string';
  if (typeof value === 'number') return Object.is(value | 0, value) ? 'int' : 'double';
  if (typeof value === 'bigint') return 'long';
  if (typeof value === 'boolean') return 'boolean';
  if (Array.isArray(value)) return value.length === 2 ? 'pair' : 'array';
  return value instanceof Map ? 'map' : 'bytes';
}

export const isPrimitive = ({ kind }: JvmType) => ['int', 'double', 'long', 'boolean'].includes(kind);

/** One type for all these trees, so that Spark can read them as an `RDD[T]`. */
export function inferType(sample: unknown[], doubles: boolean): JvmType {
  const values = sample.filter((value) => value !== null);
  const kinds = new Set(values.map(kindOf));
  if ((doubles || kinds.has('double')) && kinds.delete('int')) kinds.add('double');
  if (kinds.has('array')) kinds.delete('pair');
  if (kinds.size !== 1) return ANY;
  const [kind] = kinds;
  if (kind === 'array') {
    const items: unknown[] = values.flat();
    const item = inferType(items, doubles);
    return { kind, item: isPrimitive(item) && items.includes(null) ? ANY : item };
  }
  if (kind !== 'pair' && kind !== 'map') return { kind };
  const pairs = (kind === 'map' ? values.flatMap((map) => [...(map as Map<unknown, unknown>)]) : values) as unknown[][];
  const side = (index: number) => pairs.map((pair) => pair[index]);
  return { kind, first: inferType(side(0), doubles), second: inferType(side(1), doubles) };
}

export function fits(value: unknown, type: JvmType): boolean {
  if (value === null || type.kind === 'any') return true;
  if (type.kind === 'double') return typeof value === 'number';
  if (type.kind === 'array') {
    if (!Array.isArray(value) || (isPrimitive(type.item) && value.includes(null))) return false;
    return value.every((item) => fits(item, type.item));
  }
  if (kindOf(value) !== type.kind) return false;
  if (type.kind !== 'pair' && type.kind !== 'map') return true;
  const pairs = (type.kind === 'map' ? [...(value as Map<unknown, unknown>)] : [value]) as unknown[][];
  return pairs.every(([first, second]) => fits(first, type.first) && fits(second, type.second));
}
