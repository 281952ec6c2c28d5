import { countWhile, HowdahError } from '../../connectors/base/index.js';
import { cartesian, concatenate } from '../operators/partitions.js';
import { samePartitioner } from '../partitioners.js';
import type { Operator } from '../task/operator.js';
import { computing, evenShare, narrowNode, newNode, type Partition, type PlanNode } from './node.js';

const concatenating = computing(concatenate, undefined);

/** Inputs that share a partitioner keep it, as in Spark. Otherwise their partitions follow one another. */
export function united(name: string, nodes: PlanNode[]): PlanNode {
  const parents = nodes.filter((node) => node.partitionCount > 0);
  const partitioner = parents[0]?.partitioner;
  if (partitioner && parents.every((node) => samePartitioner(node.partitioner, partitioner))) {
    return narrowNode(name, parents, concatenating, partitioner);
  }
  const starts = [0];
  for (const node of parents) starts.push(starts[starts.length - 1] + node.partitionCount);
  function partition(index: number): Partition {
    const parent = countWhile(starts, (start) => start <= index) - 1;
    return { inputs: [[parent, index - starts[parent]]] };
  }
  return newNode({ name, parents, operator: concatenating, partitionCount: starts[parents.length], partition });
}

/** Whether the node only passes on its parents' records, as a union does. */
export function isConcatenation(node: PlanNode): boolean {
  return node.operator === concatenating;
}

/** Joins neighbouring partitions, so the order of the records stays. */
export function coalesced(name: string, node: PlanNode, partitionCount: number): PlanNode {
  const total = node.partitionCount;
  function partition(index: number): Partition {
    const [from, to] = evenShare(total, partitionCount, index);
    return { inputs: Array.from({ length: to - from }, (_, i) => [0, from + i]) };
  }
  return newNode({ name, parents: [node], operator: concatenating, partitionCount, partition });
}

export function crossed(name: string, left: PlanNode, right: PlanNode): PlanNode {
  const width = right.partitionCount;
  return newNode({
    name,
    parents: [left, right],
    operator: computing(cartesian, undefined),
    partitionCount: left.partitionCount * width,
    partition: (index) => ({
      inputs: [
        [0, Math.floor(index / width)],
        [1, index % width],
      ],
    }),
  });
}

export function zipped(name: string, nodes: PlanNode[], operator: Operator): PlanNode {
  const counts = nodes.map((node) => node.partitionCount);
  if (counts.some((count) => count !== counts[0])) {
    throw new HowdahError(
      'INVALID_ARGUMENT',
      `${name} needs equal numbers of partitions, not ${counts.join(' and ')}.`,
    );
  }
  return narrowNode(name, nodes, operator);
}
