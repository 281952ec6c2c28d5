import { HowdahError } from '../../connectors/base/index.js';
import { checkOptions } from '../../connectors/datasets/index.js';
import { inputFormats, loadFormat } from '../../connectors/index.js';
import { BlockFile, type Extent, readExtents } from '../collections/block-file.js';
import { nextId, type PlanNode } from '../plan/node.js';
import { blocksNode, NO_CLASSES } from '../plan/sources.js';
import { Batcher, type Batches } from '../records/batches.js';
import { encodeBlock } from '../records/encode-block.js';
import { snapshotOf } from '../records/snapshot.js';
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
  const file = newFile(driver);
  const partitions: Extent[] = [];
  try {
    const items = until(signal, source);
    const batches = options.format ? parsed(driver, items, options, signal) : copied(items);
    for await (const batch of batches) {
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

const newFile = ({ folder }: Driver) => new BlockFile(folder.pathOf(`stream-${nextId()}`));

/** A source may fill one object or Buffer again for each item. */
async function* copied(items: AsyncIterable<unknown>): Batches {
  const batcher = new Batcher();
  for await (const item of items) if (batcher.add(snapshotOf(item))) yield batcher.take();
  yield batcher.take();
}

async function* parsed(
  driver: Driver,
  chunks: AsyncIterable<unknown>,
  { format, ...options }: StreamOptions,
  signal: AbortSignal,
): Batches {
  const input = await loadFormat(inputFormats, format as string);
  checkOptions('fromStream', format as string, 'read', options, driver.warn);
  const file = newFile(driver);
  try {
    file.append([]);
    for await (const chunk of chunks) {
      if (typeof chunk !== 'string' && !(chunk instanceof Uint8Array)) {
        throw new HowdahError('TYPE_MISMATCH', 'With a format, the stream must give bytes or strings.');
      }
      file.append([typeof chunk === 'string' ? Buffer.from(chunk) : chunk]);
    }
    const io = driver.ioContext(signal);
    const job = { ...io, path: `file://${file.path}`, options: { ...options, literal: true, partitionFields: false } };
    for (const split of await input.getSplits(job)) yield* input.read(split, job);
    driver.warnOfSkipped('fromStream', io.metrics);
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
