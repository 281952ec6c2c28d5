import { unlessAborted } from '../driver/unless-aborted.js';
import type { PlanNode } from '../plan/node.js';
import type { StorageLevel } from '../storage-level.js';

export type Planner = (signal: AbortSignal) => PlanNode | Promise<PlanNode>;

/** The user's functions in an RDD and its ancestors, which are known before any plan is. */
export interface Functions {
  own: object[];
  parents: Functions[];
}

/**
 * An RDD's plan. Transformations are synchronous, but planning lists files and samples keys, so it waits for the first
 * action. It is then fixed, so that every action sees the same partitions.
 */
export class Lineage {
  name?: string;
  storage?: StorageLevel;
  checkpoint?: { path?: string; isWritten: boolean; write(node: PlanNode, signal: AbortSignal): Promise<void> };
  node?: PlanNode;
  readonly #planning: SharedAttempt<PlanNode>;
  readonly #checkpointing = new SharedAttempt(async (signal) => {
    await this.checkpoint?.write(this.node as PlanNode, signal);
    if (this.checkpoint) this.checkpoint.isWritten = true;
    Object.assign(this.functions, { own: [], parents: [] });
  });

  constructor(
    planner: Planner,
    readonly functions: Functions = { own: [], parents: [] },
  ) {
    this.#planning = new SharedAttempt(planner);
  }

  async plan(signal: AbortSignal): Promise<PlanNode> {
    if (!this.node) {
      this.node = await this.#planning.run(signal);
      this.update();
    }
    return this.node;
  }

  /** Passes a change of name, storage or checkpoint on to the plan. */
  update(): void {
    if (!this.node) return;
    this.node.name = this.name ?? this.node.name;
    this.node.storage = this.storage;
    if (this.checkpoint?.isWritten === false) this.node.materialize = (signal) => this.#checkpointing.run(signal);
  }
}

/** Work that concurrent actions share, and that is done again only if it failed. */
class SharedAttempt<T> {
  #work?: (signal: AbortSignal) => T | Promise<T>;
  #attempt?: { signal: AbortSignal; result: Promise<T> };

  constructor(work: (signal: AbortSignal) => T | Promise<T>) {
    this.#work = work;
  }

  async run(signal: AbortSignal): Promise<T> {
    for (;;) {
      // From a new stack, because a long lineage would overflow this one.
      this.#attempt ??= { signal, result: Promise.resolve(signal).then(this.#work) as Promise<T> };
      const attempt = this.#attempt;
      try {
        const result = await (attempt.signal === signal ? attempt.result : unlessAborted(attempt.result, signal));
        // The work refers to the parent RDDs, which a checkpoint must be able to free.
        this.#work = undefined;
        return result;
      } catch (error) {
        // Another action's attempt goes on without this one.
        if (signal.aborted && attempt.signal !== signal) throw error;
        if (this.#attempt === attempt) this.#attempt = undefined;
        if (!attempt.signal.aborted || signal.aborted) throw error;
      }
    }
  }
}
