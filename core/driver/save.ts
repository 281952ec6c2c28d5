import { abortSave } from '../../connectors/datasets/index.js';
import { loadFormat, type OutputFormat, outputFormats, type WriteOptions } from '../../connectors/index.js';
import { save as savePartition } from '../operators/save.js';
import { survey as surveyPartition } from '../operators/survey.js';
import { coalesced } from '../plan/layouts.js';
import { computing, lineageOf, narrowNode } from '../plan/node.js';
import type { Driver, JobRequest } from './driver.js';
import { take } from './take.js';

const SAMPLE_SIZE = 1000;

const conversion = () => import('../../connectors/datasets/conversion/index.js');

export interface SaveTarget {
  format: string | OutputFormat;
  path: string;
  options: WriteOptions;
  keepsClasses?: boolean;
  /** Each item of the source is a whole column batch. */
  byColumns?: boolean;
}

/** Saves the records. Where their schema is inferred and one does not fit, it widens the schema and saves again. */
export async function save(driver: Driver, request: JobRequest, target: SaveTarget): Promise<void> {
  const { untilItFits } = await conversion();
  await untilItFits(
    (_, wider) =>
      saveOnce(driver, request, wider ? { ...target, options: { ...target.options, ...{ wider } } } : target),
    { of: 'writer', survey: () => survey(driver, request, true) },
  );
}

/** The types that the partitions need, as text: those of their records, or else those that their readers ask for. */
export async function survey(driver: Driver, request: JobRequest, ofRecords: boolean): Promise<string[]> {
  const root = narrowNode('survey', [request.root], computing(surveyPartition, { ofRecords }));
  return (await driver.collect<string>({ ...request, name: 'survey', root, isTrial: true })).flat();
}

/** Sets the target up, writes each partition in a task, and then commits; or else aborts. */
async function saveOnce(driver: Driver, request: JobRequest, target: SaveTarget): Promise<void> {
  const { name, root: source, signal } = request;
  const { path, format } = target;
  const output = await loadFormat(outputFormats, format);
  const jobId = crypto.randomUUID();
  const { fitToTarget, sampleOf } = await conversion();
  let sampled: Promise<unknown[]> | undefined;
  function sample(): Promise<unknown[]> {
    const first = (count: number) => take(driver, { ...request, name: 'sample', isTrial: true }, count);
    sampled ??= target.byColumns ? first(1).then(([batch]) => sampleOf(batch, SAMPLE_SIZE)) : first(SAMPLE_SIZE);
    return sampled;
  }
  const given = { ...driver.ioContext(signal), path, options: target.options, jobId };
  const options = await fitToTarget(format, output, given, sample);
  const job = { ...given, options };
  const input = options.singleFile || source.partitionCount === 0 ? coalesced(name, source, 1) : source;

  const state = await output.setUp?.(job, {
    partitions: input.partitionCount,
    inputs: lineageOf(source).flatMap((node) => node.uris ?? []),
    sample,
  });
  if (state === 'skip') return;
  try {
    const root = narrowNode(name, [input], computing(savePartition, { ...target, options, jobId, state }));
    const receipts = (await driver.collect({ ...request, root })).map(([receipt]) => receipt);
    signal.throwIfAborted();
    // A commit or an abort that has begun is not cancelled.
    await output.commit?.({ ...job, signal: undefined }, receipts, state);
  } catch (error) {
    await abortSave(output, job, state);
    throw error;
  }
}
