// What a function's text and scopes reveal about it, where V8 does not say.

import { promisify } from 'node:util';
import type { AccessPath } from './access-path.js';
import { membersOf } from './exports.js';
import type { Scope } from './inspector.js';
import { classOf, isObject, ownValue, scopeOf, sourceOf } from './reflect.js';
import type { Source } from './source.js';
import { textBefore } from './stack.js';

export function excerpt(source: string): string {
  const line = source.replace(/\s+/g, ' ');
  return line.length > 60 ? `${line.slice(0, 57)}...` : line;
}

export function isRequire(fn: object): fn is NodeJS.Require {
  const resolver = ownValue(fn, 'resolve');
  return typeof resolver === 'function' && typeof ownValue(resolver, 'paths') === 'function';
}

export function promisifiedFrom(fn: object, [scope]: Scope[]): unknown {
  if (scope?.description === 'Closure (promisify)') return ownValue(scope.object, 'original');
  return membersOf(scope?.object ?? {}).find(
    ([, each]) => isObject(each) && ownValue(each, promisify.custom) === fn,
  )?.[1];
}

export function globalsNamedIn(text: string): string[] {
  return [...text.matchAll(/\bglobal(?:This)?(?:\??\.|\[['"])([\w$]+)/g)].map((match) => match[1]);
}

/** Whether defining the class makes this method anyway. */
export function isWrittenIn(classText: string, owner: object, key: PropertyKey): boolean {
  const { value, get, set, enumerable } = Object.getOwnPropertyDescriptor(owner, key) as PropertyDescriptor;
  const parts = get || set ? [get, set].filter(Boolean) : [value];
  return !enumerable && parts.every((part) => typeof part === 'function' && classText.includes(sourceOf(part)));
}

/** V8 does not tell an arrow function's `this`, but that of `name = () => ...` in a class is the object that has it. */
export function isFieldOf({ owner, key }: AccessPath, arrow: string): boolean {
  if (!owner || typeof key !== 'string') return false;
  const assignment = new RegExp(
    String.raw`(\bthis\.|[\s;{}])${key.replace(/[^\w]/g, '\\$&')}\s*=\s*(/\*.*?\*/\s*)?([\w$]+\()?$`,
  );
  for (let at: object | null = owner; at; at = Object.getPrototypeOf(at)) {
    const made = typeof at === 'function' ? at : classOf(at);
    const text = made ? sourceOf(made) : '';
    const start = text.indexOf(arrow);
    if (start >= 0) return assignment.test(text.slice(Math.max(0, start - 200), start));
  }
  return false;
}

/** After `fib = memoize(fib)`, the name inside `function fib` means the new value, unless that is an expression. */
export function meansOuterName(fn: object, { ownName }: Source, scopes: Scope[], label: string): boolean {
  const scope = ownName && scopeOf(scopes, ownName);
  if (!scope || ownValue(scope.object, ownName) === fn) return false;
  return !/([=(,:?[|&>]|\breturn)\s*$/.test(
    textBefore(label)
      .slice(-200)
      .replace(/\/\*.*?\*\/|\/\/.*/g, ''),
  );
}
