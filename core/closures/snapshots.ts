// An action plans before it packs, and meanwhile the program goes on. A loop that starts a job for each value of a
// variable would give them all its last value, were the variables not read at the call.

import { type FunctionInternals, internalsOf, type Scope } from './inspector.js';
import { isNamespace, namesIn, ownValue, scopeOf, sourceOf } from './reflect.js';
import { fileOf, inPackage, isHowdah, isWrittenInDriver, scriptOf } from './scripts.js';
import { membersUsed } from './source.js';

export type ScopeSnapshots = Map<object, FunctionInternals>;

/** Reads the variables of these functions now, and those of the user's helpers that they name. */
export function snapshotScopes(functions: Iterable<object>): ScopeSnapshots {
  const snapshots: ScopeSnapshots = new Map([...functions].map((fn) => [fn, internalsOf(fn)]));
  for (const [fn, { scopes, location }] of snapshots) {
    for (const [helper, isExport] of valuesNamedIn(sourceOf(fn), scopes)) {
      if (typeof helper !== 'function' || snapshots.has(helper)) continue;
      const internals = internalsOf(helper);
      const isInSameFile = internals.location?.scriptId === location?.scriptId;
      // A module in the same file is bundled, and most likely a package that would take seconds to read.
      if (isInSameFile ? !isExport : hasUsersVariables(helper, internals)) snapshots.set(helper, internals);
    }
  }
  return snapshots;
}

function* valuesNamedIn(text: string, scopes: Scope[]): Generator<[value: unknown, isExport: boolean]> {
  for (const name of namesIn(text)) {
    const value = ownValue(scopeOf(scopes, name)?.object ?? {}, name);
    yield [value, false];
    if (!isNamespace(value)) continue;
    for (const member of membersUsed(text, name) ?? []) {
      try {
        yield [value[member], true];
      } catch {
        // An export that has no value yet, which packing will report.
      }
    }
  }
}

/** Listing the scripts takes time, so that comes last. */
function hasUsersVariables(fn: object, { location, scopes }: FunctionInternals): boolean {
  const text = sourceOf(fn);
  if (!location || ![...namesIn(text)].some((name) => scopeOf(scopes, name))) return false;
  if (isWrittenInDriver(text)) return true;
  const url = scriptOf(location.scriptId)?.url ?? '';
  return !url.startsWith('node:') && !inPackage(url) && !isHowdah(fileOf(url) ?? '');
}
