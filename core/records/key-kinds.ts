import { HowdahError } from '../../connectors/base/index.js';

/** Keys of different kinds are never equal, and sort in this order. */
export const Kind = {
  Undefined: 0,
  Null: 1,
  Boolean: 2,
  Number: 3,
  String: 4,
  Date: 5,
  Bytes: 6,
  Array: 7,
  Object: 8,
} as const;

export function kindOf(key: unknown): number {
  if (typeof key === 'string') return Kind.String;
  if (typeof key === 'number' || typeof key === 'bigint') return Kind.Number;
  if (Array.isArray(key)) return Kind.Array;
  if (key === null) return Kind.Null;
  if (key === undefined) return Kind.Undefined;
  if (typeof key === 'boolean') return Kind.Boolean;
  if (typeof key !== 'object') {
    throw new HowdahError('TYPE_MISMATCH', `A ${typeof key} cannot be a key. Use data, such as a string or an array.`);
  }
  if (key instanceof Uint8Array) return Kind.Bytes;
  return key instanceof Date ? Kind.Date : Kind.Object;
}

/** What identifies an object: its class, then its content in an order that does not depend on how it was built. */
export function contentOf(key: object, compare: (a: unknown, b: unknown) => number): unknown[] {
  const content: unknown[] = [Object.getPrototypeOf(key)?.constructor?.name ?? 'Object'];
  if (key instanceof Map || key instanceof Set) content.push([...key].sort(compare));
  else if (ArrayBuffer.isView(key)) content.push(new Uint8Array(key.buffer, key.byteOffset, key.byteLength));
  else if (key instanceof ArrayBuffer) content.push(new Uint8Array(key));
  // A RegExp, a URL, an Error or a box keeps its value where fields do not show it.
  else if (Object.prototype.toString.call(key) !== '[object Object]') content.push(String(key));
  if (ArrayBuffer.isView(key)) return content;
  for (const name of Object.keys(key).sort()) content.push(name, (key as Record<string, unknown>)[name]);
  return content;
}
