// An action plans before it packs, and meanwhile the program goes on. A loop that starts a job for each value of a
// variable would give them all its last value, were the variables not read at the call.

import { type FunctionInternals, internalsOf } from './inspector.js';
import { namesIn, ownValue, scopeOf, sourceOf } from './reflect.js';

export type ScopeSnapshots = Map<object, FunctionInternals>;

/** Reads the variables of these functions now, and those of the helpers that they name in their own file. */
export function snapshotScopes(functions: Iterable<object>): ScopeSnapshots {
  const snapshots: ScopeSnapshots = new Map([...functions].map((fn) => [fn, internalsOf(fn)]));
  for (const [fn, { scopes, location }] of snapshots) {
    for (const name of namesIn(sourceOf(fn))) {
      const helper = ownValue(scopeOf(scopes, name)?.object ?? {}, name);
      if (typeof helper !== 'function' || snapshots.has(helper)) continue;
      const internals = internalsOf(helper);
      if (internals.location?.scriptId === location?.scriptId) snapshots.set(helper, internals);
    }
  }
  return snapshots;
}
