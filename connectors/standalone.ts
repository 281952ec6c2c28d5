import type { Settings } from './base/conf/conf.js';
import { ioContext } from './base/io-context.js';
import { inputFormats, loadFormat, outputFormats } from './catalog.js';
import { checkOptions } from './datasets/check-options.js';
import type { InputFormat, OutputFormat, ReadOptions, WriteOptions } from './datasets/format.js';
import { abortSave, drainInto } from './datasets/output/drain.js';

type FormatOptions = { conf?: Settings; [option: string]: unknown };

/** Streams the records at `path` in batches, one split after another, in this thread. */
export async function* readBatches<T = unknown>(
  format: string | InputFormat<T>,
  path: string | string[],
  { conf, ...options }: ReadOptions & FormatOptions = {},
): AsyncGenerator<T[]> {
  const input = (await loadFormat(inputFormats, format)) as InputFormat<T>;
  const job = { ...ioContext(conf), path, options };
  checkOptions('readBatches', format, 'read', options, job.warn);
  for (const split of await input.getSplits(job)) yield* input.read(split, job);
}

/** Writes batches of records as one partition, in this thread. A schema is inferred from the first batch. */
export async function writeBatches<T>(
  format: string | OutputFormat<T>,
  path: string,
  batches: AsyncIterable<T[]> | Iterable<T[]>,
  { conf, ...options }: WriteOptions & FormatOptions = {},
): Promise<void> {
  const output = await loadFormat(outputFormats, format);
  const job = { ...ioContext(conf), path, options, jobId: crypto.randomUUID() };
  checkOptions('writeBatches', format, 'write', options, job.warn);
  const rest = nonEmpty(batches);
  try {
    const first: T[] = (await rest.next()).value ?? [];
    const state = await output.setUp?.(job, { partitions: 1, inputs: [], sample: async () => first });
    if (state === 'skip') return;
    try {
      const writer = await output.open(job, { partition: 0, attempt: 0 }, state);
      const receipt = await drainInto(writer, prepend(first, rest));
      await output.commit?.(job, [receipt], state);
    } catch (error) {
      await abortSave(output, job, state);
      throw error;
    }
  } finally {
    await rest.return(undefined);
  }
}

async function* nonEmpty<T>(batches: AsyncIterable<T[]> | Iterable<T[]>): AsyncGenerator<T[]> {
  for await (const batch of batches) if (batch.length > 0) yield batch;
}

async function* prepend<T>(first: T[], rest: AsyncIterable<T[]>): AsyncGenerator<T[]> {
  if (first.length > 0) yield first;
  yield* rest;
}
