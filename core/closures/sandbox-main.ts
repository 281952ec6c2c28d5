// The entry point that `require('howdah')` also loads inside a sandbox such as jest's. It gives the results of Howdah's
// calls the sandbox's own prototypes, so that `instanceof` and `toStrictEqual` hold there.

import { AsyncLocalStorage } from 'node:async_hooks';
import { types } from 'node:util';
import { builtInPrototype, prototypeOf, userRealm } from './realm.js';
import { isObject, ownValue } from './reflect.js';

/** Howdah's methods call each other, and only the outermost call crosses between the realms. */
const isInside = new AsyncLocalStorage<true>();
const wrapped = new WeakSet<object>();

/** Called for each test file, as each has a new realm. */
export function enterSandbox(
  realm: typeof userRealm,
  library: Record<string, { prototype: object } | undefined>,
): void {
  Object.assign(userRealm, realm);
  for (const name of ['Context', 'RDD']) {
    let prototype = library[name]?.prototype;
    for (; prototype && !isNodes(prototype) && !wrapped.has(prototype); prototype = Object.getPrototypeOf(prototype)) {
      wrapped.add(prototype);
      for (const key of Reflect.ownKeys(prototype)) wrap(prototype, key);
    }
  }
}

const isNodes = (prototype: object) => prototype === Object.prototype || Object.hasOwn(prototype, 'addListener');

function wrap(prototype: object, key: PropertyKey): void {
  const method = ownValue(prototype, key);
  if (key === 'constructor' || typeof method !== 'function') return;
  Object.defineProperty(prototype, key, {
    value(...args: unknown[]) {
      if (isInside.getStore()) return method.apply(this, args);
      const result = isInside.run(true, () => method.apply(this, args.map(optionsIntoNode)));
      if (types.isPromise(result)) return result.then(intoSandbox);
      return typeof result?.next === 'function' && Symbol.asyncIterator in result ? eachIntoSandbox(result) : result;
    },
  });
}

async function* eachIntoSandbox(items: AsyncIterable<unknown>): AsyncGenerator<unknown> {
  for await (const item of items) yield intoSandbox(item);
}

/** A result is the caller's own, so it is changed in place. */
function intoSandbox(result: unknown): unknown {
  const reached = new Set([result]);
  for (const value of reached) {
    if (
      typeof value !== 'object' ||
      value === null ||
      ArrayBuffer.isView(value) ||
      wrapped.has(prototypeOf(value) ?? {})
    )
      continue;
    const entries = types.isMap(value) || types.isSet(value) ? [...value.entries()].flat() : [];
    for (const part of [...entries, ...Object.values(value)]) if (isObject(part)) reached.add(part);
    const prototype = builtInPrototype(Object.getPrototypeOf(value) ?? {}, userRealm.global);
    if (prototype) Reflect.setPrototypeOf(value, prototype);
  }
  return result;
}

/** Options may hold Dates, which readers and writers know by `instanceof`. Records go through the serializer instead. */
function optionsIntoNode(argument: unknown): unknown {
  if (!isObject(argument) || prototypeOf(argument) !== Object.prototype) return argument;
  const isData = (value: unknown, depth: number): boolean =>
    !isObject(value) ||
    types.isDate(value) ||
    (depth < 8 &&
      [Object.prototype, Array.prototype].includes(prototypeOf(value) as object) &&
      Object.values(value).every((part) => isData(part, depth + 1)));
  const hasDate = (value: unknown): boolean =>
    types.isDate(value) || (isObject(value) && Object.values(value).some(hasDate));
  const parts = Object.entries(argument).filter(([, part]) => isData(part, 0) && hasDate(part));
  return parts.length === 0 ? argument : { ...argument, ...structuredClone(Object.fromEntries(parts)) };
}
