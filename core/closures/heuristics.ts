// What a function's text and scopes reveal about it, where V8 does not say.

import { promisify } from 'node:util';
import type { AccessPath } from './access-path.js';
import { membersOf } from './exports.js';
import { instancesOf, type Scope } from './inspector.js';
import { userRealm } from './realm.js';
import { type Class, classOf, isClass, isObject, ownValue, scopeOf, sourceOf } from './reflect.js';
import type { Source } from './source.js';
import { placeOf, textBefore } from './stack.js';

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

const classesByField = new Map<string, Class[]>();
const fieldOwners = new WeakMap<object, object | undefined>();

/** V8 does not tell an arrow function's `this`, but that of `name = () => ...` in a class is the object that has it. */
export function ownerOfField(arrow: object, { owner, key }: AccessPath): object | undefined {
  if (owner && typeof key === 'string' && isField(owner, key, sourceOf(arrow))) return owner;
  if (!fieldOwners.has(arrow)) fieldOwners.set(arrow, searchHeap(arrow));
  return fieldOwners.get(arrow);
}

/** After `rdd.map(this.parse)`, nothing that can be seen leads from the function back to its object. */
function searchHeap(arrow: object): object | undefined {
  const text = sourceOf(arrow);
  const holds = (owner: object) =>
    Object.keys(owner).some((key) => ownValue(owner, key) === arrow && isField(owner, key, text));
  const among = (classes: Class[]) => classes.flatMap((made) => [made, ...instancesOf(made.prototype)]).find(holds);
  const known = among(classesByField.get(text) ?? []);
  if (known) return known;
  const functions = instancesOf(userRealm.global.Function.prototype);
  const classes = functions
    .filter((each) => typeof each === 'function' && sourceOf(each).includes(text))
    .filter(isClass);
  classesByField.set(text, classes);
  return among(classes);
}

function isField(owner: object, key: string, arrow: string): boolean {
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

/** Whether a bundler has taken the function from a package, by the source map or the comment that starts each file. */
export function isBundledFromPackage(label: string): boolean {
  const file =
    textBefore(label)
      .match(/^\s*\/\/ ?(#region )?\S+\.[cm]?[jt]sx?$/gm)
      ?.at(-1) ?? '';
  return [file, placeOf(label) ?? ''].some((place) => place.includes('node_modules/'));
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
