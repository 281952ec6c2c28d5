// Tasks change a module too, by filling its caches. What is compared with the driver's is its state when this worker
// first looked.

import { serialize } from 'node:v8';
import { internalsOf, privatesOf } from './inspector.js';
import { ownValue, scopeOf } from './reflect.js';

function remembered<T>(look: (value: object) => T): (value: object) => T {
  const memory = new WeakMap<object, T>();
  return (value) => {
    if (!memory.has(value)) memory.set(value, look(value));
    return memory.get(value) as T;
  };
}

export const firstInternals = remembered(internalsOf);
export const firstPrivates = remembered((value) => new Map(privatesOf(value)));
export const firstProperties = remembered((value): PropertyDescriptorMap => Object.getOwnPropertyDescriptors(value));
export const firstItems = remembered((value) => (value instanceof Map ? [...value].flat() : [...(value as unknown[])]));
export const firstBytes = remembered((value) => {
  try {
    return serialize(value);
  } catch {
    return undefined; // It holds a function, so it is not the driver's plain data.
  }
});

export function firstVariable(fn: object, name: string): { value: unknown } | undefined {
  const scope = scopeOf(firstInternals(fn).scopes, name);
  return scope && { value: ownValue(scope.object, name) };
}

const memberMemory = remembered(() => new Map<string, unknown>());

export function firstMember(namespace: object, key: string): unknown {
  const members = memberMemory(namespace);
  if (!members.has(key)) members.set(key, Reflect.get(namespace, key));
  return members.get(key);
}
