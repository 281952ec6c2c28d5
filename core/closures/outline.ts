// What the driver has changed in a package that is only imported does not travel. An outline of its settings, taken on
// both sides, lets a worker assign those that are properties, and warn of the rest.

import { types } from 'node:util';
import { internalsOf } from './inspector.js';
import type { Outline } from './payload.js';
import { prototypeOf } from './realm.js';
import { follow, isNamespace, isObject, namesIn, ownValue, scopeOf, sourceOf } from './reflect.js';

const MAX_KEYS = 500;
const MAX_DEPTH = 3;
const MAX_FUNCTIONS = 12;

/** What can be seen on a value, and in the variables that its code reads without assigning them. */
export function outlineOf(value: unknown): Outline {
  const outline: Outline = {};
  const note = (path: string[], member: unknown, depth: number, isProperty: boolean) => {
    const name = path.join('.');
    if (member === undefined || /(^|\.)_|cache/i.test(name)) return;
    // A package's own paths differ from one machine to another.
    if (typeof member === 'string' && member.includes('/node_modules/')) return;
    if (!isObject(member) || (isProperty && types.isRegExp(member))) {
      const setting = isProperty && typeof member !== 'symbol' ? { path, value: member } : undefined;
      outline[name] = { text: String(member), setting };
    } else if (typeof member === 'function') outline[name] = { text: 'function' };
    else if (prototypeOf(member) === Object.prototype && depth < MAX_DEPTH) visit(member, path, depth + 1, isProperty);
  };
  const visit = (owner: object, path: string[], depth: number, isProperty = true) => {
    const read = isNamespace(owner) ? Reflect.get : ownValue;
    for (const key of Object.keys(owner).slice(0, MAX_KEYS)) note([...path, key], read(owner, key), depth, isProperty);
  };
  if (!isObject(value)) return outline;
  visit(value, [], 0);
  if (typeof value === 'function' && isObject(value.prototype)) visit(value.prototype, ['prototype'], MAX_DEPTH);

  const members = typeof value === 'function' ? [value] : Object.keys(value).map((key) => ownValue(value, key));
  const functions = new Set(members.filter((member) => typeof member === 'function').slice(0, MAX_FUNCTIONS));
  for (const fn of functions) {
    const source = sourceOf(fn);
    const { scopes } = internalsOf(fn);
    const changed = new Set(
      source.match(
        /(?<![\w$])[\w$]+(?![\w$])(?=[\w$.]*(\[[^\]]*\])?\s*(\+\+|--|[-+|?]*=(?![=>])))|(?<=\+\+|--)[\w$]+/g,
      ),
    );
    for (const name of namesIn(source)) {
      const scope = scopeOf(scopes, name);
      const variable = scope && !changed.has(name) ? ownValue(scope.object, name) : undefined;
      if (typeof variable !== 'function') note([name], variable, MAX_DEPTH - 1, false);
      else if (functions.size < MAX_FUNCTIONS) functions.add(variable);
    }
  }
  return outline;
}

/** Gives this worker's value the driver's settings. One that cannot be assigned is left for `differences` to find. */
export function assignSettings(outline: Outline, value: object): void {
  for (const { text, setting } of Object.values(outline)) {
    const owner = setting && follow(value, setting.path.slice(0, -1));
    if (!setting || !isObject(owner)) continue;
    const key = setting.path.at(-1) as string;
    if (String(Reflect.get(owner, key)) !== text) Reflect.set(owner, key, setting.value);
  }
}

const firstOutlines = new WeakMap<object, Outline>();

/** Where the driver's outline differs from this worker's value, both as it is and as it first was. */
export function differences(expected: Outline, value: object): string[] {
  const first = firstOutlines.get(value) ?? outlineOf(value);
  firstOutlines.set(value, first);
  const suspects = Object.keys(expected).filter((path) => expected[path].text !== first[path]?.text);
  const now = suspects.length > 0 ? outlineOf(value) : {};
  return suspects.filter((path) => expected[path].text !== now[path]?.text);
}
