import type { Settings } from './base/conf/conf.js';
import { ioContext } from './base/io-context.js';
import { inputFormats, loadFormat, outputFormats } from './catalog.js';
import { checkOptions } from './datasets/check-options.js';
import { writerKeeps } from './datasets/descriptor.js';
import type { InputFormat, OutputFormat, ReadOptions, WriteJob, WriteOptions } from './datasets/format.js';
import { FormCheck } from './datasets/input/form-check.js';
import { abortSave, drainInto } from './datasets/output/drain.js';
import { descriptorOf } from './datasets/registry.js';

type FormatOptions = { conf?: Settings; [option: string]: unknown };

/**
 * Streams the records at `path` in batches, one split after another, in this thread.
 *
 * @example
 * for await (const batch of readBatches('csv', 'sales.csv')) console.log(batch.length);
 */
export async function* readBatches<T = unknown>(
  format: string | InputFormat<T>,
  path: string | string[],
  { conf, ...options }: ReadOptions & FormatOptions = {},
): AsyncGenerator<T[]> {
  const input = (await loadFormat(inputFormats, format)) as InputFormat<T>;
  const io = ioContext(conf);
  const job = { ...io, path, options, reportForms: new FormCheck(io.warn).add };
  checkOptions('readBatches', format, 'read', options, job.warn);
  for (const split of await input.getSplits(job)) yield* input.read(split, job);
}

/**
 * Writes batches of records as one partition, in this thread. A schema is inferred from the first batch, and widened
 * if a later one needs that. To write them again, it keeps a temporary copy of batches that are not in an array.
 *
 * @example
 * await writeBatches('parquet', 'sales', readBatches('csv', 'sales.csv'));
 */
export async function writeBatches<T>(
  format: string | OutputFormat<T>,
  path: string,
  batches: AsyncIterable<T[]> | Iterable<T[]>,
  { conf, ...options }: WriteOptions & FormatOptions = {},
): Promise<void> {
  const io = ioContext(conf);
  checkOptions('writeBatches', format, 'write', options, io.warn);
  if (!infersFields(format, options)) return writeOnce(format, { ...io, path, options }, nonEmpty(batches));

  const { surveyOf, untilItFits } = await import('./datasets/typed/widening.js');
  const replay = Array.isArray(batches)
    ? undefined
    : new (await import('./datasets/typed/replay.js')).Replay<T>(io.conf);
  const rest = nonEmpty(batches);
  async function* fromStart(): AsyncGenerator<T[]> {
    if (!replay) return yield* nonEmpty(batches);
    yield* replay;
    for (let next = await rest.next(); !next.done; next = await rest.next()) {
      replay.add(next.value);
      yield next.value;
    }
  }
  try {
    await untilItFits(
      (_, wider) => writeOnce(format, { ...io, path, options: { ...options, ...{ wider } } }, fromStart()),
      {
        of: 'writer',
        canRepeat: () => replay?.isWhole ?? true,
        survey: () => surveyOf(fromStart(), true, io.conf),
      },
    );
  } finally {
    replay?.close();
    await rest.return(undefined);
  }
}

function infersFields(format: unknown, { schema, columns }: FormatOptions): boolean {
  const descriptor = descriptorOf(format);
  if (writerKeeps(descriptor, 'schema')) return schema === undefined;
  return writerKeeps(descriptor, 'columns') && !descriptor?.write?.schemaless && columns === undefined;
}

async function writeOnce<T>(
  format: string | OutputFormat<T>,
  target: Omit<WriteJob, 'jobId'>,
  batches: AsyncGenerator<T[]>,
): Promise<void> {
  try {
    const output = await loadFormat(outputFormats, format);
    const first: T[] = (await batches.next()).value ?? [];
    const sample = async () => first;
    const given = { ...target, jobId: crypto.randomUUID() };
    const { fitToTarget } = await import('./datasets/typed/fit-target.js');
    const job = { ...given, options: await fitToTarget(format, output, given, sample) };
    const state = await output.setUp?.(job, { partitions: 1, inputs: [], sample });
    if (state === 'skip') return;
    try {
      const writer = await output.open(job, { partition: 0, attempt: 0 }, state);
      const receipt = await drainInto(writer, prepend(first, batches));
      await output.commit?.(job, [receipt], state);
    } catch (error) {
      await abortSave(output, job, state);
      throw error;
    }
  } finally {
    await batches.return(undefined);
  }
}

async function* nonEmpty<T>(batches: AsyncIterable<T[]> | Iterable<T[]>): AsyncGenerator<T[]> {
  for await (const batch of batches) if (batch.length > 0) yield batch;
}

async function* prepend<T>(first: T[], rest: AsyncIterable<T[]>): AsyncGenerator<T[]> {
  if (first.length > 0) yield first;
  yield* rest;
}
