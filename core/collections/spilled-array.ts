import { inspect } from 'node:util';
import { countWhile } from '../../connectors/base/index.js';
import type { SpilledBatch } from './workspace.js';

/**
 * An array whose items stay on disk, so that code written for small groups also works on one larger than memory.
 * Length, indexing, iteration and methods such as `reduce` read one batch at a time. Changing the array loads it.
 */
export function spilledArray<T>(batches: SpilledBatch<T>[]): T[] {
  const starts = [0];
  for (const batch of batches) starts.push(starts[starts.length - 1] + batch.length);
  const length = starts[batches.length];
  let current = { start: 0, items: [] as T[] };

  function itemAt(index: number): T {
    if (index < current.start || index >= current.start + current.items.length) {
      const at = countWhile(starts, (start) => start <= index) - 1;
      current = { start: starts[at], items: batches[at].read() };
    }
    return current.items[index - current.start];
  }

  function* items(): Generator<T> {
    for (const batch of batches) yield* batch.read();
  }

  function isIndex(key: string | symbol): boolean {
    return typeof key === 'string' && String(Number(key) >>> 0) === key && Number(key) < length;
  }

  const target: T[] = [];
  // `inspect` looks at a proxy's target, which is empty.
  Object.defineProperty(target, inspect.custom, { value: () => `[ ${length} items on disk ]`, configurable: true });
  const handler: ProxyHandler<T[]> = {
    get(_, key) {
      if (key === 'length') return length;
      if (key === Symbol.iterator) return items;
      return isIndex(key) ? itemAt(Number(key)) : Reflect.get(target, key);
    },
    has: (_, key) => isIndex(key) || key in target,
    set: (_, key, value) => Reflect.set(loaded(), key, value),
    defineProperty: (_, key, descriptor) => Reflect.defineProperty(loaded(), key, descriptor),
    deleteProperty: (_, key) => Reflect.deleteProperty(loaded(), key),
    getOwnPropertyDescriptor: (_, key) => Reflect.getOwnPropertyDescriptor(loaded(), key),
    ownKeys: () => Reflect.ownKeys(loaded()),
    preventExtensions: () => Reflect.preventExtensions(loaded()),
  };

  /** Fills the target and removes every trap, which leaves an ordinary array. */
  function loaded(): T[] {
    for (const item of items()) target.push(item);
    Reflect.deleteProperty(target, inspect.custom);
    for (const trap of Object.keys(handler)) Reflect.deleteProperty(handler, trap);
    return target;
  }

  return new Proxy(target, handler);
}
