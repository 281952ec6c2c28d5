// Jest runs a test in a realm of its own: a `vm` context with its own Object, Array and `require`. Howdah stays in
// Node's realm, and must see the test's values as the ordinary ones that they are.

import { createRequire } from 'node:module';

/** Where the user's code runs. */
export const userRealm: { global: typeof globalThis; require: NodeJS.Require } = {
  global: globalThis,
  require: createRequire(import.meta.url),
};

const counterparts = new WeakMap<object, object>();

/** `Object.getPrototypeOf`, but with this realm's prototype for a built-in class of another. */
export function prototypeOf(value: object): object | null {
  const prototype = Object.getPrototypeOf(value);
  if (prototype === null || prototype === Object.prototype || prototype instanceof Object) return prototype;
  if (!counterparts.has(prototype)) counterparts.set(prototype, builtInPrototype(prototype, globalThis) ?? prototype);
  return counterparts.get(prototype) as object;
}

/** If this is the prototype of a built-in class in any realm, that of the same class in `realm`. */
export function builtInPrototype(prototype: object, realm: object): object | undefined {
  const made = Object.getOwnPropertyDescriptor(prototype, 'constructor')?.value;
  const isBuiltIn = made?.prototype === prototype && Function.prototype.toString.call(made).endsWith('[native code] }');
  return isBuiltIn ? Reflect.get(realm, made.name)?.prototype : undefined;
}
