import { type ClassTable, HowdahError, hasCode, type IoContext } from '../../connectors/base/index.js';
import { inputFormats, loadFormat, type Split } from '../../connectors/index.js';
import {
  countSplit,
  type ReadArgs,
  readBlocks,
  readColumns,
  readItems,
  readRange,
  readSplit,
} from '../operators/sources.js';
import { generated } from '../records/batches.js';
import { encodeBlock } from '../records/encode-block.js';
import type { Operator } from '../task/operator.js';
import { computing, evenShare, newNode, type PlanNode } from './node.js';

/** For encoding in the driver, where a class may not have travelled yet. */
export const NO_CLASSES: ClassTable = {
  nameOf(prototype) {
    const message = `An instance of ${prototype.constructor?.name} cannot come from a stream. Give plain data.`;
    throw new HowdahError('NOT_SERIALIZABLE', message);
  },
  prototypeOf: () => Object.prototype,
};

export async function formatNode(name: string, args: ReadArgs, io: IoContext, byColumns = false): Promise<PlanNode> {
  const { format, path, options } = args;
  const input = await loadFormat(inputFormats, format);
  const uris = new Set<string>();
  const splits: Split[] = await input.getSplits({ ...io, path, options, noteInput: (uri) => uris.add(uri) });
  for (const split of splits) for (const part of split?.ranges ?? [split]) if (part?.uri) uris.add(part.uri);
  return newNode({
    name,
    operator: computing(byColumns ? readColumns : readSplit, args),
    counted: input.count && computing(countSplit, args),
    parents: [],
    partitionCount: splits.length,
    partition: (i) => ({ inputs: [], data: () => splits[i], bytes: splits[i]?.length, hosts: splits[i]?.hosts }),
    uris: [...uris],
  });
}

/** Each task is sent its own records as blocks. Functions and instances can only travel as closures do, to all tasks. */
export function itemsNode(name: string, items: unknown[], partitionCount: number): PlanNode {
  const share = (index: number): [number, number] => evenShare(items.length, partitionCount, index);
  try {
    const blocks = Array.from({ length: partitionCount }, (_, index) => {
      const [from, to] = share(index);
      return Array.from(
        generated(to - from, (i) => items[from + i]),
        (batch) => encodeBlock(batch, NO_CLASSES),
      );
    });
    return blocksNode(name, partitionCount, (index) => blocks[index]);
  } catch (error) {
    if (!hasCode(error, 'NOT_SERIALIZABLE')) throw error;
    return sourceNode(name, computing(readItems, { items }), partitionCount, share);
  }
}

export function blocksNode(name: string, partitionCount: number, blocksOf: (index: number) => Uint8Array[]): PlanNode {
  return sourceNode(name, computing(readBlocks, undefined), partitionCount, blocksOf);
}

export function rangeNode(start: number, end: number, step: number, partitionCount: number): PlanNode {
  const count = Math.max(0, Math.ceil((end - start) / step));
  return sourceNode('range', computing(readRange, { start, step }), partitionCount, (i) =>
    evenShare(count, partitionCount, i),
  );
}

function sourceNode(
  name: string,
  operator: Operator,
  partitionCount: number,
  dataOf: (index: number) => unknown,
): PlanNode {
  return newNode({
    name,
    operator,
    parents: [],
    partitionCount,
    partition: (i) => ({ inputs: [], data: () => dataOf(i) }),
  });
}
