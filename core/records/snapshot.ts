// Copies of records as they are now, for a function that changes an object after it has given it out.
import { losesOrder, withKeyOrder } from '../../connectors/base/index.js';
import { ESTIMATED_SIZE } from './size.js';

const MAX_DEPTH = 12;
const BYTES_PER_VALUE = 64;

/** How many more values a copy may visit. Below 0, the copy is incomplete. */
export interface Allowance {
  values: number;
}

type Fields = Record<string, unknown>;

/** A deep copy, or the record itself if it is too large or refers to itself. */
export function snapshotOf<T>(record: T): T {
  const allowance = { values: 100_000 };
  const copy = snapshot(record, allowance);
  return allowance.values < 0 ? record : (copy as T);
}

/** Copies the data in a value. What cannot be copied from outside, such as a promise, is shared with the original. */
export function snapshot(value: unknown, allowance: Allowance, depth = 0): unknown {
  if (--allowance.values < 0 || typeof value !== 'object' || value === null) return value;
  if (depth > MAX_DEPTH || ESTIMATED_SIZE in value) allowance.values = -1;
  else if (Array.isArray(value)) {
    if (value.length > allowance.values) allowance.values = -1;
    else {
      // The result of a regular expression is an array with fields.
      const copy = 'index' in value ? Object.assign([], value) : value.slice();
      for (let i = 0; i < copy.length; i++) copy[i] = snapshot(copy[i], allowance, depth + 1);
      return copy;
    }
  } else if (isPlainData(value)) {
    const prototype = Object.getPrototypeOf(value);
    const copy: Fields = prototype === Object.prototype ? { ...value } : Object.setPrototypeOf({ ...value }, prototype);
    const names = Object.keys(value);
    for (const name of names) copy[name] = snapshot(copy[name], allowance, depth + 1);
    return losesOrder(names) ? withKeyOrder(copy, names) : copy;
  } else return builtInSnapshot(value, allowance, depth);
  return value;
}

function builtInSnapshot(value: object, allowance: Allowance, depth: number): unknown {
  const maker = value.constructor;
  if (maker === Date) return new Date(value as Date);
  if (ArrayBuffer.isView(value) && !(value instanceof DataView)) {
    allowance.values -= Math.floor(value.byteLength / BYTES_PER_VALUE);
    if (allowance.values < 0) return value;
    return Buffer.isBuffer(value) ? Buffer.from(value) : (value as Uint8Array).slice();
  }
  if (maker !== Map && maker !== Set) return value;
  if ((value as Set<unknown>).size > allowance.values) allowance.values = -1;
  if (allowance.values < 0) return value;
  const items = snapshot([...(value as Set<unknown>)], allowance, depth) as [unknown, unknown][];
  return maker === Map ? new Map(items) : new Set(items);
}

/** Whether a value differs from a complete snapshot of it. */
export function hasChanged(value: unknown, copy: unknown): boolean {
  if (Object.is(value, copy)) return false;
  if (typeof value !== 'object' || typeof copy !== 'object' || value === null || copy === null) return true;
  if (Array.isArray(copy)) {
    if (!Array.isArray(value) || value.length !== copy.length) return true;
    for (let i = 0; i < copy.length; i++) if (hasChanged(value[i], copy[i])) return true;
    return false;
  }
  if (Object.getPrototypeOf(value) !== Object.getPrototypeOf(copy)) return true;
  if (isPlainData(copy)) {
    const names = Object.keys(copy);
    for (const name of names) if (hasChanged((value as Fields)[name], (copy as Fields)[name])) return true;
    return names.length !== Object.keys(value).length;
  }
  if (ArrayBuffer.isView(copy)) return !bytesOf(copy).equals(bytesOf(value as Uint8Array));
  if (copy instanceof Date) return !Object.is(Number(value), Number(copy));
  return !(copy instanceof Map || copy instanceof Set) || hasChanged([...(value as Set<unknown>)], [...copy]);
}

function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Buffer {
  return Buffer.from(buffer, byteOffset, byteLength);
}

const plainPrototypes = new WeakMap<object, boolean>();

/** Whether all of an object's state is in its fields: it is not of a built-in class, nor of one with private fields. */
function isPlainData(value: object): boolean {
  const prototype = Object.getPrototypeOf(value);
  if (prototype === Object.prototype || prototype === null) return true;
  let isPlain = plainPrototypes.get(prototype);
  if (isPlain === undefined) {
    isPlain = !/\[native code\]|\.#/.test(String(prototype.constructor)) && isPlainData(prototype);
    plainPrototypes.set(prototype, isPlain);
  }
  return isPlain;
}
