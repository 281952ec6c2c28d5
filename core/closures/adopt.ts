// A worker imports modules again, but the driver may have changed them since it did. What is the same on both sides is
// used as imported, and what is not is copied.

import { Comparison } from './compare.js';
import { childrenOf, type Payload, type PayloadNode, parentsOf, reachable } from './payload.js';

/** Adds to `present` the nodes that the worker's own values can stand for, and returns all the counterparts. */
export function adoptUnchanged(
  payload: Payload,
  exported: Map<number, unknown>,
  present: Map<number, unknown>,
  warn: (message: string) => void,
): Map<number, unknown> {
  const { nodes } = payload;
  const { counterparts, different, conflicts } = new Comparison(payload, exported, present);
  const parents = parentsOf(nodes);
  const isNew = (index: number) => !counterparts.has(index) && !present.has(index);
  // A function that only the driver has is copied, and so are those that it shares variables with.
  const starts = [
    ...different,
    ...[...nodes.keys()].filter((index) => nodes[index].kind === 'function' && isNew(index)),
  ];
  let changed = spread(nodes, parents, starts, new Set());

  // A package's object fills itself in as it is used, with closures that cannot be copied. The worker's own will too.
  const incomplete = new Set(
    [...nodes.keys()].filter((index) => nodes[index].kind === 'unserializable' && isNew(index)),
  );
  const kept = new Set<number>();
  for (const index of incomplete) {
    if (counterparts.has(index) && isPackageInstance(nodes, nodes[index])) kept.add(index);
    else for (const parent of parents[index]) if (changed.has(parent) || isNew(parent)) incomplete.add(parent);
  }
  const withConflict = [...kept].filter((index) => reachable(nodes, [index]).some((each) => conflicts.has(each)));
  if (kept.size > 0) changed = spread(nodes, parents, starts, kept);

  for (const [index, value] of counterparts) {
    const node = nodes[index];
    if (node.kind === 'unserializable' && changed.has(index)) warn(`${node.reason}. ${OTHER_VALUES}`);
    if (node.kind === 'object' && withConflict.includes(index)) warn(`${node.label} cannot be copied. ${OTHER_VALUES}`);
    if (node.kind === 'unserializable' || !changed.has(index)) present.set(index, value);
  }
  return counterparts;
}

const OTHER_VALUES = "The workers use the one that its module makes, but the driver's has other values in it.";

function isPackageInstance(nodes: PayloadNode[], node: PayloadNode): boolean {
  const prototype = node.kind === 'object' && Array.isArray(node.prototype) ? nodes[node.prototype[0]] : undefined;
  if (prototype?.kind !== 'prototype') return false;
  return ['imported', 'unserializable'].includes(nodes[(prototype.of as [number])[0]].kind);
}

/** Whatever reaches a changed value is changed, and a copied function takes along those that it shares variables with. */
function spread(nodes: PayloadNode[], parents: number[][], starts: number[], kept: Set<number>): Set<number> {
  const changed = new Set(starts.filter((index) => !kept.has(index)));
  for (const index of changed) {
    if (nodes[index].kind === 'unserializable') continue;
    for (const parent of parents[index]) if (!kept.has(parent)) changed.add(parent);
    for (const child of childrenOf(nodes[index])) if (nodes[child].kind === 'cell') changed.add(child);
  }
  return changed;
}
