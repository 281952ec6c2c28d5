import { routeByKey, routeEvenly } from '../operators/route.js';
import { HashPartitioner, type Partitioner, samePartitioner } from '../partitioners.js';
import type { Operator } from '../task/operator.js';
import { computing, narrowNode, newNode, type PlanNode } from './node.js';

/** The node's pairs, placed by `partitioner`. No shuffle is needed if they are so placed already. */
export function partitioned(name: string, node: PlanNode, partitioner: Partitioner): PlanNode {
  if (samePartitioner(node.partitioner, partitioner)) return node;
  return shuffle(name, node, computing(routeByKey, { partitioner }), partitioner.numPartitions, partitioner);
}

/** Places all the nodes by one partitioner, and runs an operator on their matching partitions. */
export function copartitioned(name: string, nodes: PlanNode[], operator: Operator, partitioner: Partitioner): PlanNode {
  const placed = nodes.map((node) => partitioned(name, node, partitioner));
  return narrowNode(name, placed, operator, partitioner);
}

export function spreadEvenly(name: string, node: PlanNode, count: number): PlanNode {
  return shuffle(name, node, computing(routeEvenly, { count }), count);
}

function shuffle(name: string, node: PlanNode, router: Operator, count: number, partitioner?: Partitioner): PlanNode {
  return newNode({
    name,
    operator: { kind: 'shuffle' },
    parents: [narrowNode(name, [node], router)],
    partitionCount: count,
    partition: () => ({ inputs: [] }),
    partitioner,
  });
}

/** Spark's choice: an input's own partitioner unless it is far too coarse, or else a hash as wide as the widest input. */
export function defaultPartitioner(nodes: PlanNode[], configured?: number): Partitioner {
  const widest = Math.max(1, ...nodes.map((node) => node.partitionCount));
  const wanted = configured ?? widest;
  const [known] = nodes.flatMap((node) => node.partitioner ?? []).sort((a, b) => b.numPartitions - a.numPartitions);
  const isFineEnough = known && (known.numPartitions * 10 > widest || known.numPartitions >= wanted);
  return isFineEnough ? known : new HashPartitioner(wanted);
}
