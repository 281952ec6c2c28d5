// Plain data is left to V8's serializer, which is far quicker than a node for each object and keeps what is shared.
import { types } from 'node:util';
import { prototypeOf } from './realm.js';

/** V8's serializer recurses. Deeper data is cut into nodes, which are built in a loop. */
const MAX_DEPTH = 200;
/** Listing the keys of a long array, to find any that is not an index, costs more than serializing it. */
const SHORT_ARRAY = 16;

const LEAVES = new Set<unknown>(
  [Date, RegExp, ArrayBuffer, DataView, Buffer, Uint8Array, Uint8ClampedArray, Uint16Array, Uint32Array, Int8Array]
    .map((type): object => type.prototype)
    .concat(
      [Int16Array, Int32Array, Float32Array, Float64Array, BigInt64Array, BigUint64Array].map((type) => type.prototype),
    ),
);

const getterOf = Reflect.get(Object.prototype, '__lookupGetter__') as (key: string) => unknown;

/** Makes a test for values that V8 copies faithfully, and that hold nothing that `isSpecial`. */
export function plainDataTest(isSpecial: (value: object) => boolean): (value: unknown) => boolean {
  const known = new Map<object, boolean>();

  function isPlain(value: unknown, depth: number): boolean {
    if (typeof value !== 'object') return typeof value !== 'function' && typeof value !== 'symbol';
    if (value === null) return true;
    const answer = known.get(value);
    if (answer !== undefined) return answer;
    const items = depth < MAX_DEPTH && !types.isProxy(value) && !isSpecial(value) && itemsOf(value);
    if (!items) return false;
    let isParent = false;
    for (let index = 0; index < items.length; index++) {
      const item = items[index];
      if (typeof item === 'number' || typeof item === 'string') continue;
      if (typeof item === 'object' && item !== null && !isParent) {
        // Objects that hold no other are not remembered: they are the many, and cannot be part of a cycle.
        isParent = true;
        known.set(value, false);
      }
      if (!isPlain(item, depth + 1)) return false;
    }
    if (isParent) known.set(value, true);
    return true;
  }
  return (value) => isPlain(value, 0);
}

function itemsOf(value: object): unknown[] | undefined {
  const prototype = prototypeOf(value);
  if (prototype === Object.prototype) {
    const keys = Object.keys(value);
    if (Object.getOwnPropertyNames(value).length > keys.length || Object.getOwnPropertySymbols(value).length > 0)
      return;
    return keys.some((key) => getterOf.call(value, key)) ? undefined : Object.values(value);
  }
  if (Array.isArray(value)) {
    if (prototype !== Array.prototype) return undefined;
    return value.length > SHORT_ARRAY ? value : Object.values(value);
  }
  if (prototype === Map.prototype || prototype === Set.prototype) {
    if (Reflect.ownKeys(value).length > 0) return undefined;
    return types.isMap(value) ? [...value.keys(), ...value.values()] : [...(value as Set<unknown>)];
  }
  const isShared = ArrayBuffer.isView(value) && types.isSharedArrayBuffer(value.buffer);
  return LEAVES.has(prototype) && !isShared ? [] : undefined;
}
