import { Builder, type Prepared } from './build.js';
import type { ObjectNode, Slot } from './payload.js';

/** Below this, building every operator costs a task less than a millisecond or two. */
const MANY_OPERATORS = 64;

/**
 * Builds a job's functions for its tasks. An iterative job has thousands of operators and as many tasks, so after the
 * first a task gets only its own operators. It still gets every class, since it may read instances of any.
 */
export class PartialBuilder {
  /** Where the Map of operators is among the nodes, and its entries. */
  readonly #operators?: { index: number; node: ObjectNode; slots: Map<Slot, Slot> };
  #classes?: Slot[];

  constructor(private readonly job: Prepared) {
    const { root, nodes } = job.payload;
    const top = Array.isArray(root) ? nodes[root[0]] : undefined;
    const slot = top?.kind === 'object' && top.properties.find(({ key }) => key === 'operators')?.value;
    if (!Array.isArray(slot)) return;
    const node = nodes[slot[0]];
    if (node.kind !== 'object' || node.shape !== 'map' || node.items.length <= 2 * MANY_OPERATORS) return;
    const slots = new Map<Slot, Slot>();
    for (let at = 0; at < node.items.length; at += 2) slots.set(node.items[at], node.items[at + 1]);
    this.#operators = { index: slot[0], node, slots };
  }

  /** `wanted` are the ids of the plan's nodes that the task runs. */
  build(revive: (token: unknown) => unknown, wanted?: number[]): unknown {
    const { job } = this;
    const { payload } = job;
    if (!this.#operators || !this.#classes || !wanted) {
      const builder = new Builder(job, revive);
      const value = builder.build();
      const isClass = (index: number): boolean => Reflect.get(payload.nodes[index], 'class') !== undefined;
      if (this.#operators) this.#classes = builder.built.filter(isClass).map((index): Slot => [index]);
      return value;
    }
    const { index, node, slots } = this.#operators;
    // Each class is an entry that nothing looks up.
    const items = [...wanted.flatMap((id) => [id, slots.get(id)]), ...this.#classes.flatMap((slot) => [slot, null])];
    const nodes = payload.nodes.with(index, { ...node, items });
    return new Builder({ ...job, payload: { ...payload, nodes } }, revive).build();
  }
}
