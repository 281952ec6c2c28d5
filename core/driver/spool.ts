import { HowdahError } from '../../connectors/base/index.js';
import { readBatches } from '../../connectors/index.js';
import { BlockFile, type Extent, readExtents } from '../collections/block-file.js';
import { nextId, type PlanNode } from '../plan/node.js';
import { blocksNode, NO_CLASSES } from '../plan/sources.js';
import { type Batches, batchedAsync } from '../records/batches.js';
import { encodeBlock } from '../records/encode-block.js';
import type { Driver } from './driver.js';

const PARTITION_BYTES = 8 * 1024 * 1024;

export interface StreamOptions {
  /** The stream gives bytes in this format, such as `text`, `jsonl` or `csv`. Without it, each item is a record. */
  format?: string;
  /** The format's options. */
  [option: string]: unknown;
}

/** A stream can be read once, and an RDD many times, so the stream is first copied to a temporary file. */
export async function spool(
  driver: Driver,
  source: AsyncIterable<unknown>,
  options: StreamOptions,
  signal: AbortSignal,
): Promise<PlanNode> {
  const path = driver.folder.pathOf(`stream-${nextId()}`);
  const file = new BlockFile(path);
  const partitions: Extent[] = [];
  try {
    const items = until(signal, source);
    for await (const batch of options.format ? parsed(driver, items, options, `${path}-bytes`) : batchedAsync(items)) {
      const extent = file.append([encodeBlock(batch, NO_CLASSES)]);
      const last = partitions.at(-1);
      if (last && last.length < PARTITION_BYTES) last.length += extent.length;
      else partitions.push(extent);
    }
    file.close();
  } catch (error) {
    file.remove();
    throw error;
  }
  return blocksNode('fromStream', partitions.length, (i) =>
    Array.from(readExtents([partitions[i]]), (run) => Buffer.from(run)),
  );
}

async function* parsed(
  driver: Driver,
  chunks: AsyncIterable<unknown>,
  { format, ...options }: StreamOptions,
  path: string,
): Batches {
  const file = new BlockFile(path);
  try {
    file.append([]);
    for await (const chunk of chunks) {
      if (typeof chunk !== 'string' && !(chunk instanceof Uint8Array)) {
        throw new HowdahError('TYPE_MISMATCH', 'With a format, the stream must give bytes or strings.');
      }
      file.append([typeof chunk === 'string' ? Buffer.from(chunk) : chunk]);
    }
    const settings = { ...options, conf: driver.conf.toJSON(), literal: true, partitionFields: false };
    yield* readBatches(format as string, `file://${path}`, settings);
  } finally {
    file.remove();
  }
}

/** A cancelled action must not wait for a stream that has gone quiet. */
async function* until<T>(signal: AbortSignal, source: AsyncIterable<T>): AsyncGenerator<T> {
  const iterator = source[Symbol.asyncIterator]();
  let interrupt = (_: unknown): void => {};
  const onAbort = (): void => interrupt(signal.reason);
  signal.addEventListener('abort', onAbort);
  try {
    for (;;) {
      signal.throwIfAborted();
      const next = await new Promise<IteratorResult<T>>((resolve, reject) => {
        interrupt = reject;
        Promise.resolve(iterator.next()).then(resolve, reject);
      });
      if (next.done) return;
      yield next.value;
    }
  } finally {
    signal.removeEventListener('abort', onAbort);
    Promise.resolve(iterator.return?.()).catch(() => {});
  }
}
