import { types } from 'node:util';
import { Tag } from './tags.js';

/** How an object is stored; undefined if its state cannot be read. Objects of other realms (the REPL's) count too. */
export function tagOf(value: object): Tag | undefined {
  if (Array.isArray(value)) return Tag.Array;
  if (ArrayBuffer.isView(value)) return Buffer.isBuffer(value) ? Tag.Buffer : Tag.View;
  if (types.isDate(value)) return Tag.Date;
  if (types.isMap(value)) return Tag.Map;
  if (types.isSet(value)) return Tag.Set;
  if (types.isRegExp(value)) return Tag.RegExp;
  if (types.isNativeError(value) || value instanceof Error) return Tag.Error;
  if (types.isAnyArrayBuffer(value)) return Tag.ArrayBuffer;
  if (types.isBoxedPrimitive(value)) return Tag.Box;
  if (value instanceof URL) return Tag.Url;
  return hasHiddenState(value) ? undefined : Tag.Object;
}

/** Promises, weak collections, iterators, Blobs and the like would come back as empty objects. */
function hasHiddenState(value: object): boolean {
  const name = (value as { [Symbol.toStringTag]?: unknown })[Symbol.toStringTag];
  if (typeof name !== 'string') return false;
  return typeof Reflect.get(globalThis, name) === 'function' || /^Intl\.|Iterator|Generator$|^KeyObject$/.test(name);
}

const builtIn = new WeakMap<object, boolean>([
  [Buffer.prototype, true],
  [URL.prototype, true],
]);

/** Whether the platform, not the user, made this prototype. */
export function isBuiltIn(prototype: object): boolean {
  let answer = builtIn.get(prototype);
  if (answer === undefined) {
    const maker = Object.getOwnPropertyDescriptor(prototype, 'constructor')?.value;
    answer = typeof maker === 'function' && /\{\s*\[native code\]\s*\}$/.test(Function.prototype.toString.call(maker));
    builtIn.set(prototype, answer);
  }
  return answer;
}

/** Whether an array has no holes and no named properties. Listing its keys would make a string for each index. */
export function isDense(array: unknown[]): boolean {
  if (Object.values(array).length !== array.length) return false;
  if (!Array.prototype.includes.call(array, undefined)) return true;
  for (let index = 0; index < array.length; index++) if (!(index in array)) return false;
  return true;
}
