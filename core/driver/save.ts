import { abortSave, warnOfLostTypes } from '../../connectors/datasets/index.js';
import { loadFormat, outputFormats } from '../../connectors/index.js';
import { type SaveTarget, save as savePartition } from '../operators/save.js';
import type { ReadArgs } from '../operators/sources.js';
import { survey as surveyPartition } from '../operators/survey.js';
import { coalesced } from '../plan/layouts.js';
import { allPartitions, computing, lineageOf, type PlanNode } from '../plan/node.js';
import type { Driver, JobRequest } from './driver.js';
import { take } from './take.js';

const SAMPLE_SIZE = 1000;
const PIECE_BYTES = 24 * 1024 * 1024;
const MIN_SHARED_BYTES = 4 * 1024 * 1024;

const conversion = () => import('../../connectors/datasets/conversion/index.js');

/** Saves the records. Where their schema is inferred and one does not fit, it widens the schema and saves again. */
export async function save(driver: Driver, request: JobRequest, target: SaveTarget): Promise<void> {
  const { untilItFits } = await conversion();
  // Accumulators must count only the round that is the last.
  let held: (() => void)[] = [];
  function round(_: unknown, wider?: string): Promise<void> {
    held = [];
    const options = wider ? { ...target.options, wider } : target.options;
    return saveOnce(driver, { ...request, held }, { ...target, options });
  }
  try {
    await untilItFits(round, { of: 'writer', survey: () => survey(driver, request, true) });
  } finally {
    for (const apply of held) apply();
  }
}

/** The types that the partitions need, as text: those of their records, or else those that their readers ask for. */
export async function survey(driver: Driver, request: JobRequest, ofRecords: boolean): Promise<string[]> {
  const trial = { ...request, name: 'survey', isTrial: true };
  return (await driver.collect<string>(trial, computing(surveyPartition, { ofRecords }))).flat();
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
    if (!target.byColumns) await warnOfLostTypes({ format, output }, job, readsOf(source), sample);
    const args = { ...target, options, jobId, state };
    const count = options.singleFile ? await pieceCountOf(driver, source) : 1;
    const pieces = count > 1 ? output.pieces?.(job, state) : undefined;
    let receipts: unknown[];
    if (pieces) {
      const { saveInPieces } = await import('./save-in-pieces.js');
      receipts = [await saveInPieces(driver, { ...request, root: coalesced(name, source, count) }, args, pieces)];
    } else receipts = (await driver.collect({ ...request, root: input }, computing(savePartition, args))).flat();
    if ('planMerge' in output) await (await import('../lake/merge.js')).merge(driver, job, args, receipts);
    signal.throwIfAborted();
    // A commit or an abort that has begun is not cancelled.
    await output.commit?.({ ...job, signal: undefined }, receipts, state);
  } catch (error) {
    await abortSave(output, job, state);
    throw error;
  }
}

function readsOf(root: PlanNode): (ReadArgs & { uris: string[] })[] {
  return lineageOf(root).flatMap(({ operator, uris }) =>
    uris?.length && operator.kind === 'compute' ? { ...(operator.args as ReadArgs), uris } : [],
  );
}

async function pieceCountOf(driver: Driver, root: PlanNode): Promise<number> {
  const sources = lineageOf(root).filter((node) => node.uris);
  const sizes = sources.flatMap((node) => allPartitions(node).map((index) => node.partition(index).bytes ?? 0));
  const bytes = sizes.reduce((a, b) => a + b, 0);
  return Math.min(root.partitionCount, await piecesFor(driver, bytes));
}

/**
 * How many tasks should share one file that is made from so many bytes of input: the same number for each thread. A
 * piece ends a row group, so none should be small. On Spark they would all pass through the driver, so there is one.
 */
export async function piecesFor(driver: Driver, inputBytes: number): Promise<number> {
  if (inputBytes < MIN_SHARED_BYTES || !driver.hasThreads) return 1;
  const threads = await driver.parallelism();
  const even = threads * Math.ceil(inputBytes / PIECE_BYTES / threads);
  return threads === 1 ? 1 : Math.min(even, Math.floor((2 * inputBytes) / MIN_SHARED_BYTES));
}
