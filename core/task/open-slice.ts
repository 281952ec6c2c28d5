import { asBuffer, decodeValue } from '../../connectors/base/index.js';
import type { Batches } from '../records/batches.js';
import { decodeBlocks } from '../records/decode-block.js';
import type { Operator, Task } from './operator.js';
import { PersistedParts } from './persisted-parts.js';
import type { TaskHost } from './protocol.js';
import { readCounts, type Slice, type SlicePart } from './slice.js';
import { Stream } from './stream.js';

/** Each operator calls the one before it, so a longer chain is cut into runs that have a stack each. */
const MAX_DEPTH = 128;

/** Joins the operators of a slice, and gives the batches of the last. */
export async function* openSlice<Location>(
  slice: Slice<Location>,
  operators: Map<number, Operator>,
  task: Task,
  host: TaskHost<Location>,
): AsyncGenerator<unknown[]> {
  const persisted = new PersistedParts(task, host);
  const reads = readCounts(slice);
  const streams: Stream[] = [];
  const depths: number[] = [];

  function open(part: SlicePart<Location>, isShared: boolean): Stream {
    const { node, partition, stored, data } = part;
    const operator = operators.get(node) as Operator;
    if (stored !== undefined || operator.kind === 'shuffle') {
      return new Stream(() => readStored(stored as Location, operator.kind === 'shuffle'), task);
    }
    const inputs = part.inputs.map((at) => streams[at]);
    const call = () => ({ inputs, partition, data: data && decodeValue(asBuffer(data)), task });
    const computed =
      operator.kind === 'step'
        ? inputs[0].with(operator.step)
        : new Stream(() => operator.compute(operator.args as never, call()), task);
    if (!part.storage) return computed;
    return isShared ? persisted.readMany(part, computed) : persisted.readOnce(part, computed);
  }

  async function* readStored(location: Location, isShuffle: boolean): Batches {
    if (!isShuffle) task.metrics.cacheHits++;
    for await (const blocks of host.read(location)) {
      if (isShuffle) task.metrics.shuffleBytesRead += blocks.length;
      yield* decodeBlocks(blocks, task.classes);
    }
  }

  for (const [at, part] of slice.parts.entries()) {
    const stream = open(part, reads[at] > 1);
    const depth = part.inputs.reduce((deepest, input) => Math.max(deepest, depths[input]), 0) + 1;
    streams.push(depth < MAX_DEPTH ? stream : new Stream(() => fromNewStack(stream), task));
    depths.push(depth % MAX_DEPTH);
  }
  try {
    for await (const batch of streams[streams.length - 1]) {
      if (slice.onlyPersists) break;
      yield batch;
    }
    await persisted.complete();
  } finally {
    await persisted.close();
  }
}

async function* fromNewStack(stream: Stream): Batches {
  await undefined;
  for await (const batch of stream) {
    yield batch;
    await undefined;
  }
}
