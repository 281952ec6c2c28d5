// One schema of zod reaches over a thousand functions, and asking the inspector about each takes seconds. Later jobs
// need not ask again about a package's function whose variables never change.

import { type FunctionInternals, internalsOf } from './inspector.js';
import { isNamespace, namesIn, ownValue, scopeOf, sourceOf } from './reflect.js';
import { fileOf, textOf } from './scripts.js';
import { ASSIGNS } from './source.js';

/** Any name that is assigned other than in its declaration. A parameter's default counts too, which is the safe mistake. */
const ASSIGNED = new RegExp(
  String.raw`(?<![\w$.]|\b(?:const|let|var) )[\w$]+(?=${ASSIGNS})|(?<=(?:\+\+|--|for ?\()\s*)[\w$]+|` +
    String.raw`(?<!\b(?:const|let|var) ?|[\w$\])])[[{][\w$\s,:.]*[\]}](?=\s*=[^=>])`,
  'g',
);

const assignedNames = new Map<string, Set<string>>();
const constant = new WeakMap<object, FunctionInternals>();

export function currentInternals(fn: object): FunctionInternals {
  return constant.get(fn) ?? internalsOf(fn);
}

/** Keeps what was read from a function in the package file at `url`, unless it may change. */
export function keepIfConstant(fn: object, url: string, internals: FunctionInternals): void {
  const text = textOf(fileOf(url) ?? '');
  if (constant.has(fn) || text === '') return;
  if (!assignedNames.has(url)) assignedNames.set(url, namesIn(text.match(ASSIGNED)?.join(' ') ?? ''));
  const assigned = assignedNames.get(url) as Set<string>;
  // An import is assigned in another file, so one that may be a setting is always read anew.
  const mayChange = (name: string) => {
    const scope = scopeOf(internals.scopes, name);
    const isLooseImport =
      scope?.description === 'Module' &&
      typeof ownValue(scope.object, name) !== 'function' &&
      !isNamespace(ownValue(scope.object, name));
    return scope !== undefined && (assigned.has(name) || isLooseImport);
  };
  if (![...namesIn(sourceOf(fn))].some(mayChange)) constant.set(fn, internals);
}
