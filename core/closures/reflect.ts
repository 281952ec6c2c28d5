// Small questions about values that both the driver and the workers ask.

import { types } from 'node:util';
import { isVitest } from '../private-apis/vitest.js';
import type { Scope } from './inspector.js';
import { prototypeOf } from './realm.js';

export type Class = { name: string; prototype: object };

export function isObject(value: unknown): value is object {
  return typeof value === 'function' || (typeof value === 'object' && value !== null);
}

export function sourceOf(fn: unknown): string {
  return Function.prototype.toString.call(fn);
}

export function isNative(fn: unknown): boolean {
  return sourceOf(fn).endsWith('{ [native code] }');
}

/** The value of an own property, without calling a getter. */
export function ownValue(owner: object, key: PropertyKey): unknown {
  return Object.getOwnPropertyDescriptor(owner, key)?.value;
}

/** The class whose prototype this is. */
export function classOf(prototype: object): (object & { name: string }) | undefined {
  const made = ownValue(prototype, 'constructor');
  return typeof made === 'function' && made.prototype === prototype ? made : undefined;
}

/** A class, or a function that is written to be called with `new`. */
export function isClass(value: unknown): value is Class {
  if (typeof value !== 'function' || !isObject(value.prototype) || types.isGeneratorFunction(value)) return false;
  return Reflect.ownKeys(value.prototype).length > 1 || /^class\b|\bthis\b/.test(sourceOf(value));
}

/** The exports of a module, as Node, tsc, esbuild or vitest presents them. */
export function isNamespace(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  // Vitest puts a proxy in front of a package. Reading any other proxy could have effects.
  if (types.isProxy(value) && !isVitest()) return false;
  const read = types.isProxy(value) ? Reflect.get : ownValue;
  if (read(value, Symbol.toStringTag) === 'Module' || read(value, '__esModule') === true) return true;
  return !types.isProxy(value) && (isBundledExports(value) || isWrappedCommonJs(value));
}

/** Inside a bundle, esbuild gives a module's exports no mark. They are getters that each return one variable. */
function isBundledExports(value: object): boolean {
  if (prototypeOf(value) !== Object.prototype) return false;
  let count = 0;
  for (const key in value) {
    const { get, configurable } = Object.getOwnPropertyDescriptor(value, key) ?? {};
    if (!get || configurable || !/^\(\) ?=> ?[\w$]+$/.test(sourceOf(get))) return false;
    count++;
  }
  return count > 0;
}

/** What esbuild makes of CommonJS exports for an `import`: they are its `default`, and it has a getter for each member. */
function isWrappedCommonJs(value: object): boolean {
  const { value: main, writable } = Object.getOwnPropertyDescriptor(value, 'default') ?? {};
  if (!isObject(main) || writable || Object.getPrototypeOf(main) !== Object.getPrototypeOf(value)) return false;
  return Object.entries(Object.getOwnPropertyDescriptors(value)).every(([key, { get }]) => get || key === 'default');
}

/** Whether a value is bytes, or has bytes as a member. */
export function holdsBinary(value: unknown): boolean {
  const isBinary = (each: unknown) => ArrayBuffer.isView(each) || types.isAnyArrayBuffer(each);
  return isBinary(value) || (isObject(value) && Object.values(value).some(isBinary));
}

export function follow(start: unknown, path: string[]): unknown {
  return path.reduce((at, key) => (isObject(at) ? Reflect.get(at, key) : undefined), start);
}

export function scopeOf(scopes: Scope[], name: string): Scope | undefined {
  return scopes.find(({ object }) => Object.hasOwn(object, name));
}

/** The words of a function's text that could be variables. */
export function namesIn(source: string): Set<string> {
  return new Set(source.match(/(?<![\w$.])[a-z_$][\w$]*/gi));
}
