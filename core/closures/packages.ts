// What a package exports is imported, as a rule. But if the program has set the package up, or uses a closure that the
// package has made, its exports are also copied with their state. A worker takes the copy where its own import differs.

import { type ExportIndex, membersOf } from './exports.js';
import type { Graph } from './graph.js';
import { outlineOf } from './outline.js';
import { childrenOf, type PayloadNode, parentsOf, reachable, type Slot } from './payload.js';
import { holdsBinary } from './reflect.js';
import { packageOf } from './scripts.js';
import { packagesSetUp } from './set-up.js';

/** Copying takes about a millisecond for each function. These keep it from walking all of lodash, or of an SDK. */
const MAX_MEMBERS = 100;
const MAX_FUNCTIONS = 4000;

/** The exports that an earlier job found it could not copy. */
const uncopyable = new WeakSet<object>();

export class PackageNodes {
  readonly #graph: Graph;
  readonly #setUp: Set<string | undefined>;
  /** The packages whose state travels. */
  readonly #stateful: Set<string | undefined>;
  /** The nodes of exports that are copied as well as imported. */
  readonly #copied = new Set<number>();
  #budget = MAX_FUNCTIONS;

  constructor(graph: Graph) {
    this.#graph = graph;
    this.#setUp = graph.pending.size > 0 ? packagesSetUp() : new Set();
    this.#stateful = new Set(this.#setUp);
  }

  /** Walks all that `root` leads to. Exports become imports, and the packages whose state travels are copied. */
  resolve(root: Slot, exports: ExportIndex): void {
    // A copied function can add members to a module's exports that the walk has passed already.
    for (let count = -1; count < this.#graph.nodes.length; ) {
      count = this.#graph.nodes.length;
      this.#walk(root, exports);
    }
  }

  #walk(root: Slot, exports: ExportIndex): void {
    const graph = this.#graph;
    const queue = (Array.isArray(root) ? root : []).map((index): [number, boolean] => [index, false]);
    const seen = new Map<number, boolean>();
    for (const [index, isInCopy] of queue) {
      if (seen.get(index) || seen.get(index) === isInCopy) continue;
      seen.set(index, isInCopy);
      this.#locate(index, exports);
      if (this.#shouldCopy(index, isInCopy)) {
        if (graph.places.has(index)) this.#copied.add(index);
        if (isInCopy || graph.places.has(index)) this.#budget--;
        this.#copy(index);
        graph.drain();
      }
      for (const child of childrenOf(graph.nodes[index])) queue.push([child, isInCopy || this.#copied.has(index)]);
    }
  }

  #locate(index: number, exports: ExportIndex): void {
    const graph = this.#graph;
    const node = graph.nodes[index];
    const { value } = graph.visits[index];
    const place = node.origin ? undefined : exports.get(value);
    if (!place) return;
    // The driver's own functions and objects can be found in a package too, once they are registered with it.
    if (node.kind === 'object' ? place.path.length >= 2 : !['unserializable', 'symbol', 'bound'].includes(node.kind))
      return;
    if (node.kind === 'object') graph.pending.set(index, { copy: () => node, package: packageOf(place.module?.url) });
    graph.places.set(index, place);
    graph.nodes[index] = graph.imported(place);
  }

  #shouldCopy(index: number, isInCopy: boolean): boolean {
    const { pending, places, visits } = this.#graph;
    const place = places.get(index);
    if (!pending.has(index) || (this.#budget === 0 && (place || isInCopy))) return false;
    if (!place) return isInCopy || this.#stateful.has(pending.get(index)?.package);
    return this.#stateful.has(packageOf(place.module?.url)) && mayCopy(visits[index].value as object);
  }

  /** Copies a function that no module exports. False if the node is no such function. */
  copyClosure(index: number): boolean {
    const pending = this.#graph.pending.get(index);
    if (!pending) return false;
    this.#stateful.add(pending.package);
    this.#copy(index);
    return true;
  }

  /** Goes back to a plain import for each export whose state cannot be copied whole. */
  importUncopyable(): void {
    const { nodes, visits } = this.#graph;
    const parents = this.#copied.size > 0 ? parentsOf(nodes) : [];
    const tainted = new Set([...parents.keys()].filter((index) => isBoundToWorker(nodes[index], visits[index].value)));
    for (const index of tainted) {
      if (this.#copied.has(index)) {
        nodes[index] = { kind: 'imported', origin: nodes[index].origin };
        uncopyable.add(visits[index].value as object);
      } else for (const parent of parents[index]) tainted.add(parent);
    }
  }

  /** Gives an outline to each export that is only imported, and to the objects that it may read its settings from. */
  outline(root: Slot): void {
    const { nodes, visits, places } = this.#graph;
    const packageAt = (index: number) => packageOf(places.get(index)?.module?.url);
    // What only a package uses of its own dependencies is not the user's concern.
    const copies = new Set([...this.#copied].map((index) => nodes[index]));
    const used = new Set(reachable(nodes, root, (node) => !copies.has(node)));
    const exports = reachable(nodes, root).filter(
      (index) => places.has(index) && (used.has(index) || this.#stateful.has(packageAt(index))),
    );
    const imported = new Set(exports.filter((index) => nodes[index].kind === 'imported').map(packageAt));
    for (const index of exports) {
      const node = nodes[index];
      const isSetUp = this.#setUp.has(packageAt(index));
      if (node.kind === 'imported' || (node.kind === 'object' && isSetUp && imported.has(packageAt(index))))
        Object.assign(node, { outline: outlineOf(visits[index].value), isSetUp });
    }
  }

  #copy(index: number): void {
    const graph = this.#graph;
    const { origin } = graph.nodes[index];
    const node = graph.pending.get(index)?.copy() as PayloadNode;
    graph.pending.delete(index);
    graph.nodes[index] = Object.assign(node, origin && { origin });
  }
}

function mayCopy(value: object): boolean {
  return (
    !uncopyable.has(value) && membersOf(value).filter(([, each]) => typeof each === 'function').length <= MAX_MEMBERS
  );
}

/**
 * Bytes are a pool of random numbers or the memory of WebAssembly, and `require` would load modules that know only the
 * imported package. A copy that holds one of those would give wrong answers.
 */
function isBoundToWorker(node: PayloadNode, value: unknown): boolean {
  return node.kind === 'unserializable' || node.kind === 'loader' || (node.kind === 'data' && holdsBinary(value));
}
