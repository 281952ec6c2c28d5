// Whether functions use the top-level variables of their module, which is what makes a worker import that module.

import type { Closure } from './functions.js';
import type { Graph } from './graph.js';
import type { PayloadNode, Slot } from './payload.js';
import { scopeOf } from './reflect.js';

/** CommonJS and test runners wrap a file in nameless functions and blocks. A doubtful scope counts as the top. */
function isTopLevel({ scopes }: Closure, name: string): boolean {
  const scope = scopeOf(scopes, name);
  if (!scope || scope.description === 'Module') return true;
  return scopes.slice(scopes.indexOf(scope)).every(({ description }) => /^(Closure|Block|Script)$/.test(description));
}

/** A plain function that keeps nothing of its own, so that a copy is as good as the original. */
export function isStateless(closure: Closure): boolean {
  const { node, variables } = closure;
  return !node.class && node.properties.length === 0 && variables.every((name) => isTopLevel(closure, name));
}

/** The files of the user's modules that have a variable in use, other than plain helpers and Node's own modules. */
export function modulesInUse({ nodes, modules }: Graph, closures: Closure[]): Set<string | undefined> {
  const helpers = new Set<PayloadNode>(
    closures.filter((each) => !each.package && isStateless(each)).map(({ node }) => node),
  );
  const needsNoImport = (slot: Slot): boolean => {
    const node = Array.isArray(slot) ? nodes[slot[0]] : undefined;
    if (!node) return false;
    if (node.kind === 'imported') return !modules[node.origin?.module ?? -1]?.url.startsWith('file:');
    if (node.kind === 'object' && node.partial) return node.properties.every(({ value }) => needsNoImport(value));
    return node.kind === 'loader' || helpers.has(node);
  };
  const usesModule = (closure: Closure) =>
    closure.node.globals.length > 0 ||
    closure.variables.some((name, at) => isTopLevel(closure, name) && !needsNoImport(closure.node.captured[at]));
  return new Set(closures.filter((closure) => closure.module && usesModule(closure)).map(({ module }) => module));
}
