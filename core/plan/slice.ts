import { ByteWriter, encodeValue } from '../../connectors/base/index.js';
import type { Slice } from '../task/protocol.js';
import type { PlanNode } from './node.js';

/**
 * The part of a plan that one task runs. `locate` is asked about each shuffle and each persisted node: it says where
 * the engine has that partition's blocks, or gives `undefined` for a persisted one that must be computed.
 */
export function sliceOf<Location>(
  node: PlanNode,
  partition: number,
  locate: (node: PlanNode, partition: number) => Location | undefined,
): Slice<Location> {
  const stored = node.storage || node.operator.kind === 'shuffle' ? locate(node, partition) : undefined;
  if (stored !== undefined) return { node: node.id, partition, inputs: [], stored };
  const { inputs, data } = node.partition(partition);
  return {
    node: node.id,
    partition,
    inputs: inputs.map(([parent, index]) => sliceOf(node.parents[parent], index, locate)),
    data: data && encoded(data()),
    storage: node.storage,
  };
}

/** As bytes, because a Buffer that is posted to a thread arrives as a plain Uint8Array. */
function encoded(data: unknown): Uint8Array {
  const out = new ByteWriter(256);
  encodeValue(data, out);
  return out.peek();
}
