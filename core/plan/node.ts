import type { Partitioner } from '../partitioners.js';
import type { StorageLevel } from '../storage-level.js';
import type { Step } from '../task/fuse.js';
import type { Compute, Operator } from '../task/operator.js';

/** One operation in a plan. Only its `operator` and its partitions' `data` travel to workers. */
export interface PlanNode {
  /** Unique in the process, and the same in every job that uses the node. */
  readonly id: number;
  name: string;
  operator: Operator;
  parents: PlanNode[];
  partitionCount: number;
  partition(index: number): Partition;
  /** For a source: the files that it reads. */
  uris?: string[];
  /** For a source that can count a partition without reading its records: an operator that yields that number. */
  counted?: Operator;
  /** How the keys are known to be placed. */
  partitioner?: Partitioner;
  /** Set while the node is persisted. */
  storage?: StorageLevel;
  /** Set while a checkpoint waits to be written. The driver runs it before the next job on the node. */
  materialize?: (signal: AbortSignal) => Promise<void>;
}

export interface Partition {
  /** What the operator reads, in order. A shuffle has none: it reads from all of its parent. */
  inputs: [parent: number, partition: number][];
  /** Plain data for the operator. A function, because it may be large and is wanted only when the task starts. */
  data?(): unknown;
  /** For a source: the bytes to read, and the machines that hold them. */
  bytes?: number;
  hosts?: string[];
}

let lastId = 0;

/** Nodes, broadcasts and accumulators draw on one series. */
export function nextId(): number {
  return ++lastId;
}

export function computing<Args>(compute: Compute<Args>, args: NoInfer<Args>): Operator {
  return { kind: 'compute', compute, args };
}

export function stepping(kind: Step['kind'], fn?: Step['fn']): Operator {
  return { kind: 'step', step: { kind, fn } };
}

export function newNode(node: Omit<PlanNode, 'id'>): PlanNode {
  return { id: nextId(), ...node };
}

/** A node whose partition `i` reads partition `i` of each parent. */
export function narrowNode(name: string, parents: PlanNode[], operator: Operator, partitioner?: Partitioner): PlanNode {
  const partition = (index: number): Partition => ({ inputs: parents.map((_, parent) => [parent, index]) });
  return newNode({ name, parents, operator, partitioner, partitionCount: parents[0].partitionCount, partition });
}

/** The node and all its ancestors, each once, with parents before their children. */
export function lineageOf(root: PlanNode, follows: (node: PlanNode) => boolean = () => true): PlanNode[] {
  const seen = new Set<PlanNode>();
  const ordered: PlanNode[] = [];
  const path = [{ node: root, next: 0 }];
  while (path.length > 0) {
    const top = path[path.length - 1];
    const parent = follows(top.node) ? top.node.parents[top.next++] : undefined;
    if (!parent) ordered.push((path.pop() as typeof top).node);
    else if (!seen.has(parent)) {
      seen.add(parent);
      path.push({ node: parent, next: 0 });
    }
  }
  return ordered;
}

/** A stage of an iterative job can reach back through every round. */
const MAX_SHOWN = 200;

/** For display: the nodes that run in one task with `root`. The shuffles among them are where the stage begins. */
export function stageOf(root: PlanNode): PlanNode[] {
  const followed = new Set<PlanNode>();
  return lineageOf(root, (node) => {
    if (node.operator.kind !== 'shuffle' && followed.size < MAX_SHOWN) followed.add(node);
    return followed.has(node);
  });
}

/** The names of a stage's operations. One operation can take several nodes in a row. */
export function operationsOf(root: PlanNode): string[] {
  const nodes = stageOf(root).filter((node, i, all) => node.operator.kind === 'step' || node.name !== all[i + 1]?.name);
  return nodes.map((node) => node.name);
}

/** A copy that a later `persist` or checkpoint does not change under a running job. */
export function snapshot(root: PlanNode): PlanNode {
  const copies = new Map<PlanNode, PlanNode>();
  const copyOf = (node: PlanNode): PlanNode => copies.get(node) as PlanNode;
  for (const node of lineageOf(root)) copies.set(node, { ...node, parents: node.parents.map(copyOf) });
  return copyOf(root);
}

export function allPartitions({ partitionCount }: PlanNode): number[] {
  return Array.from({ length: partitionCount }, (_, i) => i);
}

/** Where part `index` of `parts` begins and ends among `count` things, by Spark's rule. */
export function evenShare(count: number, parts: number, index: number): [from: number, to: number] {
  const edge = (i: number): number => Number((BigInt(i) * BigInt(count)) / BigInt(parts));
  return [edge(index), edge(index + 1)];
}
