import { ByteWriter, encodeValue } from '../../connectors/base/index.js';
import type { Slice } from '../task/slice.js';
import type { Partition, PlanNode } from './node.js';

/** Says where the engine has the blocks of a shuffled or persisted partition, or that it must be computed. */
type Locate<Location> = (node: PlanNode, partition: number) => Location | undefined;

export interface Dependency<Location> {
  node: PlanNode;
  partition: number;
  /** Positions in the same list. */
  inputs: number[];
  stored?: Location;
  /** Absent if it is stored. */
  plan?: Partition;
}

/** These partitions of `root` and all that they are computed from, each once and after its inputs. */
export function dependenciesOf<Location>(
  root: PlanNode,
  partitions: number[],
  locate: Locate<Location>,
): Dependency<Location>[] {
  const ordered: Dependency<Location>[] = [];
  const positions = new Map<string, number>();
  function begin(node: PlanNode, partition: number): Dependency<Location> {
    const stored = node.storage || node.operator.kind === 'shuffle' ? locate(node, partition) : undefined;
    return { node, partition, inputs: [], stored, plan: stored === undefined ? node.partition(partition) : undefined };
  }
  for (const partition of partitions) {
    for (const path = [begin(root, partition)]; path.length > 0; ) {
      const top = path[path.length - 1];
      const next = top.plan?.inputs[top.inputs.length];
      if (!next) {
        positions.set(`${top.node.id}/${top.partition}`, ordered.push(top) - 1);
        path.pop();
        continue;
      }
      const parent = top.node.parents[next[0]];
      const position = positions.get(`${parent.id}/${next[1]}`);
      if (position === undefined) path.push(begin(parent, next[1]));
      else top.inputs.push(position);
    }
  }
  return ordered;
}

/** What a task is sent, given the dependencies of its partition. */
export function sliceOf<Location>(dependencies: Dependency<Location>[]): Slice<Location> {
  const parts = dependencies.map(({ node, partition, inputs, stored, plan }) =>
    plan
      ? { node: node.id, partition, inputs, data: plan.data && encoded(plan.data()), storage: node.storage }
      : { node: node.id, partition, inputs, stored },
  );
  return { partition: parts[parts.length - 1].partition, parts };
}

/** As bytes, because a Buffer that is posted to a thread arrives as a plain Uint8Array. */
function encoded(data: unknown): Uint8Array {
  const out = new ByteWriter(256);
  encodeValue(data, out);
  return out.peek();
}
