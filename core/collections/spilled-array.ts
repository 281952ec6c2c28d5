import { inspect } from 'node:util';
import { ESTIMATED_SIZE } from '../records/size.js';
import { PagedList } from './paged-list.js';
import type { SpilledBatch, Workspace } from './workspace.js';

/**
 * An array whose items are on disk, so that code written for small groups also works on one larger than memory.
 * Length, indexing, iteration and methods such as `reduce` read a page at a time. Changing the array loads it.
 */
export function spilledArray<T>(batches: SpilledBatch<T>[], workspace: Workspace): T[] {
  const list = new PagedList(batches, workspace);
  const { length } = list;
  let isLoaded = false;

  function* items(): Generator<T> {
    for (let i = 0; i < (isLoaded ? target.length : length); i++) yield isLoaded ? target[i] : list.at(i);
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
      if (key === ESTIMATED_SIZE) return workspace.memory;
      return isIndex(key) ? list.at(Number(key)) : Reflect.get(target, key);
    },
    has: (_, key) => isIndex(key) || key === ESTIMATED_SIZE || key in target,
    set: (_, key, value) => Reflect.set(loaded(), key, value),
    defineProperty: (_, key, descriptor) => Reflect.defineProperty(loaded(), key, descriptor),
    deleteProperty: (_, key) => Reflect.deleteProperty(loaded(), key),
    getOwnPropertyDescriptor: (_, key) => Reflect.getOwnPropertyDescriptor(loaded(), key),
    ownKeys: () => Reflect.ownKeys(loaded()),
    preventExtensions: () => Reflect.preventExtensions(loaded()),
  };

  /** Fills the target and removes every trap, which leaves an ordinary array. */
  function loaded(): T[] {
    for (const item of list.all()) target.push(item);
    isLoaded = true;
    Reflect.deleteProperty(target, inspect.custom);
    for (const trap of Object.keys(handler)) Reflect.deleteProperty(handler, trap);
    return target;
  }

  return new Proxy(target, handler);
}
