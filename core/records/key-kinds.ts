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

export function classNameOf(key: object): string {
  return Object.getPrototypeOf(key)?.constructor?.name ?? 'Object';
}

/** What the object's own `valueOf` gives, if that is a primitive. */
export function primitiveOf(key: object): unknown {
  if (key.valueOf === Object.prototype.valueOf || typeof key.valueOf !== 'function') return undefined;
  try {
    const value: unknown = key.valueOf();
    return typeof value === 'object' || typeof value === 'function' ? undefined : value;
  } catch {
    // Temporal's classes throw, to forbid `<`.
    return undefined;
  }
}

/** What identifies an object: its class, then its content in an order that does not depend on how it was built. */
export function contentOf(key: object, compare: (a: unknown, b: unknown) => number): unknown[] {
  const content: unknown[] = [classNameOf(key)];
  if (key instanceof Map || key instanceof Set) content.push([...key].sort(compare));
  else if (ArrayBuffer.isView(key)) content.push(new Uint8Array(key.buffer, key.byteOffset, key.byteLength));
  else if (key instanceof ArrayBuffer) content.push(new Uint8Array(key));
  // A RegExp, a URL, an Error or a box keeps its value where fields do not show it.
  else if (Object.prototype.toString.call(key) !== '[object Object]') content.push(String(key));
  if (ArrayBuffer.isView(key)) return content;
  for (const name of Object.keys(key).sort()) {
    const value = (key as Record<string, unknown>)[name];
    // decimal.js gives each instance its class as a field.
    if (name !== 'constructor' || typeof value !== 'function') content.push(name, value);
  }
  if (content.length === 1 && hasPrivateFields(key) && primitiveOf(key) === undefined) {
    const fault = `An instance of ${content[0]} has only #private fields, so as a key it would equal every other.`;
    throw new HowdahError('TYPE_MISMATCH', `${fault} Use a string, an array or public fields.`);
  }
  return content;
}

function hasPrivateFields(value: object): boolean {
  const prototype = Object.getPrototypeOf(value);
  if (prototype === null || prototype === Object.prototype) return false;
  return String(prototype.constructor).includes('.#') || hasPrivateFields(prototype);
}

/** The types of keys that are never equal to each other, in the order of their bits. */
export const TYPE_NAMES = ['strings', 'numbers', 'bigints', 'booleans', 'arrays', 'Dates', 'bytes', 'objects'];

/** Null and undefined have no bit, as any column may hold them. */
export function typeBitOf(key: unknown): number {
  if (typeof key === 'string') return 1;
  if (typeof key === 'number') return 2;
  if (typeof key === 'bigint') return 4;
  if (typeof key === 'boolean') return 8;
  if (key === null || key === undefined) return 0;
  if (Array.isArray(key)) return 16;
  if (key instanceof Date) return 32;
  return key instanceof Uint8Array ? 64 : 128;
}
