// A package is always imported, never copied, so what the driver has changed in one does not travel. An outline of
// its settings, taken on both sides, lets a worker say so.

import { internalsOf } from './inspector.js';
import { isNamespace, isObject, namesIn, ownValue, scopeOf, sourceOf } from './reflect.js';

export type Outline = Record<string, string>;

const MAX_KEYS = 500;
const MAX_DEPTH = 2;
const MAX_FUNCTIONS = 12;

/** What can be seen on a value, and in the variables that its code reads without assigning them. */
export function outlineOf(value: unknown): Outline {
  const outline: Outline = {};
  const note = (path: string, member: unknown, depth: number) => {
    if (member === undefined || /(^|\.)_|cache/i.test(path)) return;
    // A package's own paths differ from one machine to another.
    if (typeof member === 'string' && member.includes('/node_modules/')) return;
    if (!isObject(member)) outline[path] = String(member);
    else if (typeof member === 'function') outline[path] = 'function';
    else if (Object.getPrototypeOf(member) === Object.prototype && depth < MAX_DEPTH)
      visit(member, `${path}.`, depth + 1);
  };
  const visit = (owner: object, prefix: string, depth: number) => {
    const read = isNamespace(owner) ? Reflect.get : ownValue;
    for (const key of Object.keys(owner).slice(0, MAX_KEYS)) note(prefix + key, read(owner, key), depth);
  };
  if (!isObject(value)) return outline;
  visit(value, '', 0);
  if (typeof value === 'function' && isObject(value.prototype)) visit(value.prototype, 'prototype.', MAX_DEPTH);

  const members = typeof value === 'function' ? [value] : Object.keys(value).map((key) => ownValue(value, key));
  const functions = new Set(members.filter((member) => typeof member === 'function').slice(0, MAX_FUNCTIONS));
  for (const fn of functions) {
    const source = sourceOf(fn);
    const { scopes } = internalsOf(fn);
    const changed = new Set(
      source.match(/[\w$]+(?=[\w$.]*(\[.*?\])?\s*(\+\+|--|[-+|?]*=(?![=>])))|(?<=\+\+|--)[\w$]+/g),
    );
    for (const name of namesIn(source)) {
      const scope = scopeOf(scopes, name);
      const variable = scope && !changed.has(name) ? ownValue(scope.object, name) : undefined;
      if (typeof variable !== 'function') note(name, variable, MAX_DEPTH - 1);
      else if (functions.size < MAX_FUNCTIONS) functions.add(variable);
    }
  }
  return outline;
}

const firstOutlines = new WeakMap<object, Outline>();

/** Where the driver's outline differs from this worker's value, both as it is and as it first was. */
export function differences(expected: Outline, value: object): string[] {
  const first = firstOutlines.get(value) ?? outlineOf(value);
  firstOutlines.set(value, first);
  const suspects = Object.keys(expected).filter((path) => expected[path] !== first[path]);
  const now = suspects.length > 0 ? outlineOf(value) : {};
  return suspects.filter((path) => expected[path] !== now[path]);
}
