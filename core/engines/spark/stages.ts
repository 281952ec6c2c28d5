// Cuts a plan into the stages that the bridge makes RDDs of: at each shuffle, and at each persisted node.
import { lineageOf, type PlanNode } from '../../plan/node.js';
import type { Job } from '../engine.js';
import { define, type Layout } from './define-stage.js';
import type { StageKind, ToBridge } from './messages.js';

export interface Stage {
  key: string;
  kind: StageKind;
  node: number;
  /** The job whose code it last took. */
  job: number;
  operations: string[];
  parents: Stage[];
  /** The bytes that its sources will read. */
  bytes: number;
  /** Changes when `persist`, `unpersist` or a checkpoint changes what the stage reads. */
  shape: string;
  partitionCount: number;
  /** The partitions whose accumulator updates have been counted. */
  counted: Set<number>;
  /** For each partition, what it reads of `parents`, and whether more than once. */
  reads: [parent: number, partition: number, times: number][][];
  /** The partitions that Spark has cached or shuffled, as far as the driver knows, and the bytes of the shuffle. */
  finished: Set<number>;
  shuffledBytes: number;
  /** Set while a job is computing partitions of a persisted stage. Never rejects. */
  computing?: Promise<void>;
  /** The id under which it last ran. */
  lastRun?: number;
  /** The most stages on a path from a source to this one. */
  depth: number;
  /** The same, counted from the stages that end a step. */
  depthInStep: number;
  /** A long lineage is computed in steps, each of which is a job on Spark. */
  endsStep: boolean;
  /** Spark has been told to forget the stage's parents, so it cannot compute a lost partition by itself. */
  isDetached: boolean;
  /** Spark has lost a partition of it, as it will again if the stage does not fit in memory. */
  wasLost: boolean;
}

export type Message = [header: ToBridge, blobs?: Uint8Array[]];

/** The most stages in a row that Spark is asked to compute at once. */
export const STEP_DEPTH = 16;

export const isComplete = ({ finished, partitionCount }: Stage): boolean => finished.size === partitionCount;

export class Stages {
  /** The job that was planned last, unless something has changed since. */
  plannedFor?: number;
  /** By kind and node id. */
  readonly #known = new Map<string, Stage>();
  #lastKey = 0;

  constructor(private readonly send: (...message: Message) => void) {}

  get all(): Stage[] {
    return [...this.#known.values()];
  }

  /** Tells the bridge of a job's shuffled and persisted stages, and gives the node of each. */
  plan({ id: job, root }: Job): Map<Stage, PlanNode> {
    const planned = new Map<Stage, PlanNode>();
    for (const node of lineageOf(root)) {
      if (node.operator.kind === 'shuffle') planned.set(this.#update('shuffle', node, job), node);
      if (node.storage) planned.set(this.#update('cache', node, job), node);
    }
    for (const stage of planned.keys()) {
      const deepest = (depthOf: (parent: Stage) => number) =>
        stage.parents.reduce((n, p) => Math.max(n, depthOf(p)), 0);
      stage.depth = 1 + deepest(({ depth }) => depth);
      stage.depthInStep = 1 + deepest(({ depthInStep, endsStep }) => (endsStep ? 0 : depthInStep));
      stage.endsStep = stage.depthInStep >= STEP_DEPTH;
    }
    this.plannedFor = job;
    return planned;
  }

  /** The last stage of a job that has been planned, with the message that would tell the bridge of it. */
  result({ id: job, root, partitions }: Job, onlyPersists: boolean): { stage: Stage; message: Message } {
    const layout = this.#layoutOf('result', root);
    return define(layout, `result-${++this.#lastKey}`, job, { wanted: new Set(partitions), onlyPersists });
  }

  #layoutOf(kind: StageKind, node: PlanNode): Layout {
    const top = kind === 'shuffle' ? node.parents[0] : node;
    // A cache stage computes its node; for every other stage, that node is something to read.
    const inputOf = (each: PlanNode): Stage | undefined => {
      if (each.storage && !(kind === 'cache' && each === node)) return this.#known.get(`cache ${each.id}`);
      return each.operator.kind === 'shuffle' ? this.#known.get(`shuffle ${each.id}`) : undefined;
    };
    const members = lineageOf(top, (each) => !inputOf(each));
    const shape = members.map((each) => inputOf(each)?.key ?? `${each.id}/${each.parents.length}/${each.name}`).join();
    return { kind, node, top, inputOf, parents: members.flatMap((each) => inputOf(each) ?? []), shape };
  }

  #update(kind: 'shuffle' | 'cache', node: PlanNode, job: number): Stage {
    const layout = this.#layoutOf(kind, node);
    const old = this.#known.get(`${kind} ${node.id}`);
    if (old?.shape === layout.shape) {
      if (old.job !== job) this.send({ type: 'stage', key: old.key, kind });
      old.job = job;
      return old;
    }
    // A shuffle that is written stays as it was made, with the code of that time, which is how Spark would mend it.
    if (old && kind === 'shuffle' && old.counted.size === old.partitionCount) return old;
    if (old && kind === 'shuffle') this.send({ type: 'release', stages: [old.key] });

    const kept = kind === 'cache' ? old : undefined;
    const { stage, message } = define(layout, kept?.key ?? `${kind}-${++this.#lastKey}`, job);
    this.send(...message);
    // In place, as in the bridge, because its children refer to it.
    const { operations, parents, bytes, shape, reads } = stage;
    if (kept) return Object.assign(kept, { job, operations, parents, bytes, shape, reads });
    this.#known.set(`${kind} ${node.id}`, stage);
    return stage;
  }

  /** Notes that a shuffle's files are being removed, and gives its key. */
  drop(id: number): string | undefined {
    const stage = this.#known.get(`shuffle ${id}`);
    if (stage) this.#empty(stage);
    return stage?.key;
  }

  /** Forgets a node's stages, and gives their keys. */
  release(id: number): string[] {
    return [`shuffle ${id}`, `cache ${id}`].flatMap((name) => {
      const stage = this.#known.get(name);
      this.#known.delete(name);
      if (stage) this.#empty(stage);
      return stage?.key ?? [];
    });
  }

  #empty(stage: Stage): void {
    stage.finished.clear();
    stage.shuffledBytes = 0;
    this.plannedFor = undefined;
  }
}
