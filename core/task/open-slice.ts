import { asBuffer, decodeValue, hasCode, messageOf } from '../../connectors/base/index.js';
import type { Batches } from '../records/batches.js';
import { decodeBlocks } from '../records/decode-block.js';
import { encodeBlock } from '../records/encode-block.js';
import type { Operator, Task } from './operator.js';
import type { Slice, TaskHost } from './protocol.js';
import { Stream } from './stream.js';

/** Joins the operators of a slice into one stream. */
export function openSlice<Location>(
  root: Slice<Location>,
  operators: Map<number, Operator>,
  task: Task,
  host: TaskHost<Location>,
): Stream {
  const streamOf = (open: () => Batches): Stream => new Stream(open, task.pause);

  function open(slice: Slice<Location>): Stream {
    const operator = operators.get(slice.node) as Operator;
    if (slice.stored !== undefined || operator.kind === 'shuffle') {
      return streamOf(() => readStored(slice.stored as Location, operator.kind === 'shuffle'));
    }
    const inputs = slice.inputs.map(open);
    const computed =
      operator.kind === 'step'
        ? inputs[0].with(operator.step)
        : streamOf(() =>
            operator.compute(operator.args as never, { inputs, partition: slice.partition, data: dataOf(slice), task }),
          );
    return slice.storage ? streamOf(() => keep(slice, computed)) : computed;
  }

  async function* readStored(location: Location, isShuffle: boolean): Batches {
    if (!isShuffle) task.metrics.cacheHits++;
    for await (const blocks of host.read(location)) {
      if (isShuffle) task.metrics.shuffleBytesRead += blocks.length;
      yield* decodeBlocks(blocks, task.classes);
    }
  }

  /** Each batch is encoded before any later function sees it, so none can change what is kept. */
  async function* keep(slice: Slice<Location>, computed: Stream): Batches {
    task.metrics.cacheMisses++;
    let kept = host.keep?.(slice);
    for await (const batch of computed) {
      try {
        kept?.add(encodeBlock(batch, task.classes));
      } catch (error) {
        if (!hasCode(error, 'NOT_SERIALIZABLE') || slice.storage?.useDisk) throw error;
        task.warn(`Some partitions are not cached, and will be computed again. ${messageOf(error)}`);
        kept = undefined;
      }
      yield batch;
    }
    kept?.end();
  }

  return open(root);
}

function dataOf({ data }: Slice<unknown>): unknown {
  return data && decodeValue(asBuffer(data));
}
