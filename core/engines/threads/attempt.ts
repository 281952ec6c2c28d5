import { addMetrics, type Metrics, type StageInfo } from '../../events.js';
import type { PlanNode } from '../../plan/node.js';
import { dependenciesOf, sliceOf } from '../../plan/slice.js';
import type { Job, Receiver } from '../engine.js';
import { fromFailure } from '../task-error.js';
import type { Location, MapOutput, TaskEnd } from './messages.js';
import { type Needs, needsOf, type Storage } from './needs.js';
import type { Shuffle } from './shuffle.js';
import type { Thread } from './thread.js';

export interface Stage {
  job: Job;
  info: StageInfo;
  root: PlanNode;
  /** Where the output goes. The last stage has none, and gives its results to the job. */
  shuffle?: Shuffle;
  /** Its tasks pause while the user has yet to take their results. */
  isStreamed: boolean;
  /** Set for an extra task that computes a persisted partition ahead of the stage's own. It has no events. */
  onlyPersists?: boolean;
  metrics: Metrics;
  /** Aborts when the job has failed. */
  signal: AbortSignal;
}

export interface Attempt {
  stage: Stage;
  partition: number;
  attempt: number;
  /** The thread that was asked for, and the one that was given. */
  preferred?: Thread;
  thread: Thread;
}

export interface AttemptEnd extends TaskEnd {
  /** Resolves when the user has taken the results. */
  taking?: void | Promise<void>;
}

/** Runs a task on a free thread. Undefined if it must ask for a thread again, because its inputs have changed or moved. */
export async function runAttempt(attempt: Attempt, storage: Storage): Promise<AttemptEnd | undefined> {
  const { stage, partition, preferred, thread } = attempt;
  const needs = needsOf(stage.root, [partition], storage);
  if (needs.unwritten.length > 0 || needs.claim) return undefined;
  const elsewhere = [...needs.inMemory].filter(([holder]) => holder !== thread);
  if (elsewhere.length === 0) return run(attempt, needs, storage);
  if (needs.holder !== preferred && needs.holder !== thread) return undefined;
  const ends = await Promise.all(
    elsewhere.map(async ([holder, partitions]) => {
      const end = await holder.copyToDisk(stage.job, partitions, stage.signal);
      for (const change of end.cacheChanges) storage.cache.apply(change, holder);
      return end;
    }),
  );
  return ends.find(({ failure }) => failure);
}

async function run(
  { stage, partition, attempt, thread }: Attempt,
  needs: Needs,
  { cache, shuffleOf }: Storage,
): Promise<AttemptEnd> {
  const { job, shuffle, signal, onlyPersists } = stage;
  const locate = (node: PlanNode, index: number): Location | undefined =>
    node.operator.kind === 'shuffle'
      ? { extents: shuffleOf(node).extentsOf(index) }
      : cache.locate(node.id, index, thread);
  const slice = { ...sliceOf(dependenciesOf(stage.root, [partition], locate)), onlyPersists };
  const info = { stageId: stage.info.id, jobId: job.id, partition, attempt, worker: thread.name, started: Date.now() };
  const emit: Job['emit'] = onlyPersists ? () => {} : job.emit;
  const receiver = shuffle || onlyPersists ? undefined : job.receive(partition);
  const running = thread.run(
    job,
    { slice, attempt, output: shuffle ? 'shuffle' : 'results' },
    {
      signal,
      result: (block) => receiver?.add(block),
      progress: (metrics) => emit('taskProgress', { ...info, metrics }),
    },
  );
  // A paused task may be waiting for the user, who may be waiting for a job that needs these partitions.
  const claimed = stage.isStreamed ? [] : needs.uncached.map(({ node, partition }) => ({ node: node.id, partition }));
  const release = cache.claim(claimed);
  let end: TaskEnd;
  try {
    emit('taskStart', info);
    end = await running;
    for (const change of end.cacheChanges) cache.apply(change, thread);
  } finally {
    release();
  }
  if (end.missing) {
    cache.lose(end.missing, thread);
    for (const node of needs.shuffles) shuffleOf(node).lose(end.missing);
  }
  emit('taskEnd', { ...info, ended: Date.now(), metrics: end.metrics, error: end.failure && fromFailure(end.failure) });
  return end.failure ? end : { ...end, taking: accept(stage, partition, end, receiver) };
}

function accept(stage: Stage, partition: number, end: TaskEnd, receiver?: Receiver): void | Promise<void> {
  const { job, shuffle, metrics, onlyPersists } = stage;
  addMetrics(metrics, end.metrics);
  const isKept = shuffle !== undefined || end.metrics.cachedBytes > 0;
  if (end.accumulated && !shuffle?.counted.has(partition) && (isKept || !onlyPersists))
    job.accumulate(end.accumulated, isKept);
  shuffle?.counted.add(partition);
  shuffle?.add(partition, end.mapOutput as MapOutput);
  return receiver?.end();
}
