import { setMaxListeners } from 'node:events';
import { cancelled, type HowdahError, mapConcurrently } from '../../../connectors/base/index.js';
import { addMetrics, emptyMetrics, type Metrics, type StageInfo } from '../../events.js';
import { operationsOf, type PlanNode, stageOf } from '../../plan/node.js';
import { sliceOf } from '../../plan/slice.js';
import { asHowdahError, isTransient } from '../../task/failure.js';
import type { Job, Receiver } from '../engine.js';
import { fromFailure } from '../task-error.js';
import type { CacheDirectory } from './cache-directory.js';
import type { Location, MapOutput, TaskEnd } from './messages.js';
import type { Claim, Pool } from './pool.js';
import type { Shuffle } from './shuffle.js';
import type { Thread } from './thread.js';

/** Lost data is not the task's fault, but something that keeps removing it must not keep the job going for ever. */
const MAX_LOSSES = 10;

/** What the jobs of one engine share. */
export interface Resources {
  pool: Pool;
  cache: CacheDirectory;
  shuffles: Map<number, Shuffle>;
  shuffleOf(node: PlanNode): Shuffle;
  maxFailures: number;
  lastStage: number;
}

interface Stage {
  info: StageInfo;
  root: PlanNode;
  /** Where the output goes. The last stage has none, and gives its results to the job. */
  shuffle?: Shuffle;
  metrics: Metrics;
}

/** What a partition depends on, short of what is cached. */
interface Needs {
  unwritten: Set<PlanNode>;
  holder?: Thread;
  bytes: number;
}

/** Runs one job. Each task asks for the shuffles that it lacks, so recovery is the same as the first run. */
export class JobScheduler {
  readonly #stopping = new AbortController();
  readonly #withdrawals = new Set<() => void>();
  #failure?: HowdahError;

  constructor(
    private readonly job: Job,
    private readonly resources: Resources,
  ) {
    setMaxListeners(0, this.#stopping.signal);
  }

  async run(): Promise<void> {
    const { root, partitions, signal } = this.job;
    const cancel = (): void => void this.#fail(cancelled());
    signal.addEventListener('abort', cancel);
    try {
      if (signal.aborted) cancel();
      await this.#runStage(root, partitions);
    } catch (error) {
      throw this.#fail(error);
    } finally {
      signal.removeEventListener('abort', cancel);
    }
  }

  /** Stops the job's other tasks. The first failure is the one that is reported. */
  #fail(error: unknown): HowdahError {
    this.#failure ??= asHowdahError(error);
    this.#stopping.abort();
    for (const withdraw of this.#withdrawals) withdraw();
    return this.#failure;
  }

  async #runStage(root: PlanNode, partitions: number[], shuffle?: Shuffle): Promise<void> {
    const { job, resources } = this;
    await this.#writeShuffles(this.#needs(root, partitions).unwritten);
    const sizes = new Map(partitions.map((partition) => [partition, this.#needs(root, [partition]).bytes]));
    const info: StageInfo = {
      id: ++resources.lastStage,
      jobId: job.id,
      operations: operationsOf(root),
      parents: stageOf(root).flatMap((node) => resources.shuffles.get(node.id)?.stageId ?? []),
      tasks: partitions.length,
      bytes: [...sizes.values()].reduce((a, b) => a + b, 0),
      started: Date.now(),
    };
    if (shuffle) shuffle.stageId = info.id;
    const stage = { info, root, shuffle, metrics: emptyMetrics() };
    const isStreamed = job.isStreamed && !shuffle;
    // The largest go first, so that no thread is left alone with a long task at the end.
    const ordered = isStreamed ? partitions : partitions.toSorted((a, b) => (sizes.get(b) ?? 0) - (sizes.get(a) ?? 0));
    job.emit('stageStart', info);
    try {
      await mapConcurrently(ordered, isStreamed ? resources.pool.size : Infinity, (partition) =>
        this.#runTask(stage, partition).catch((error) => Promise.reject(this.#fail(error))),
      );
    } finally {
      job.emit('stageEnd', { ...info, ended: Date.now(), metrics: stage.metrics, error: this.#failure });
    }
  }

  async #writeShuffles(nodes: Set<PlanNode>): Promise<void> {
    await mapConcurrently([...nodes], Infinity, async (node) => {
      const shuffle = this.resources.shuffleOf(node);
      while (!shuffle.isComplete) {
        if (shuffle.writing) {
          // If that is another job's stage and it fails, this job takes over.
          await this.#await(shuffle.writing);
          continue;
        }
        const stage = this.#runStage(node.parents[0], shuffle.missingPartitions(), shuffle).finally(() => {
          shuffle.writing = undefined;
        });
        shuffle.writing = stage.catch(() => {});
        await stage;
      }
    });
  }

  async #runTask(stage: Stage, partition: number): Promise<void> {
    const { maxFailures } = this.resources;
    for (let attempt = 0, failures = 0; ; ) {
      const { unwritten, holder } = this.#needs(stage.root, [partition]);
      if (unwritten.size > 0) await this.#writeShuffles(unwritten);
      const end = await this.#unlessStopped<TaskEnd | undefined>((proceed) =>
        this.#request((thread) => proceed(() => this.#attempt(stage, partition, attempt, thread)), holder),
      );
      if (!end) continue;
      if (!end.failure) return;
      attempt++;
      if (!end.missing) failures++;
      if (!isTransient(end.failure) || failures >= maxFailures || attempt - failures > MAX_LOSSES) {
        throw fromFailure(end.failure);
      }
    }
  }

  #request(claim: Claim, preferred?: Thread): void {
    const { pool } = this.resources;
    pool.request((thread) => {
      if (thread instanceof Error || !thread.clashesWith(this.job)) claim(thread);
      else pool.requestIdle(claim);
    }, preferred);
  }

  #await(promise: Promise<void>): Promise<void> {
    return this.#unlessStopped((proceed) => void promise.then(() => proceed(() => {})));
  }

  /** Waits for `begin` to call `proceed`, and then for the action given to that. Only the wait can be cut short. */
  #unlessStopped<T>(begin: (proceed: (action: () => T | Promise<T>) => void) => void): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.#failure) throw this.#failure;
      const withdraw = (): void => reject(this.#failure);
      this.#withdrawals.add(withdraw);
      begin((action) => {
        this.#withdrawals.delete(withdraw);
        if (!this.#failure) resolve(action());
      });
    });
  }

  /** Undefined if the task cannot run on this thread after all, because its input has moved while it waited. */
  async #attempt(
    stage: Stage,
    partition: number,
    attempt: number,
    thread: Thread | Error,
  ): Promise<TaskEnd | undefined> {
    if (thread instanceof Error) throw thread;
    const { job, resources } = this;
    let isReady = true;
    const slice = sliceOf(stage.root, partition, (node, index): Location | undefined => {
      if (node.operator.kind !== 'shuffle') return resources.cache.locate(node.id, index, thread);
      const shuffle = resources.shuffleOf(node);
      isReady &&= shuffle.isComplete;
      return { extents: isReady ? shuffle.extentsOf(index) : [] };
    });
    if (!isReady) {
      // Two cached inputs can be on different threads. The one that is out of reach is computed again here.
      await this.#writeShuffles(this.#needs(stage.root, [partition], thread).unwritten);
      return undefined;
    }

    const info = {
      stageId: stage.info.id,
      jobId: job.id,
      partition,
      attempt,
      worker: thread.name,
      started: Date.now(),
    };
    const receiver = stage.shuffle ? undefined : job.receive(partition);
    const running = thread.run(
      job,
      { slice, attempt, output: stage.shuffle ? 'shuffle' : 'results' },
      {
        signal: this.#stopping.signal,
        result: (block) => receiver?.add(block),
        progress: (metrics) => job.emit('taskProgress', { ...info, metrics }),
      },
    );
    job.emit('taskStart', info);
    const end = await running;
    for (const change of end.cacheChanges) resources.cache.apply(change, thread);
    if (end.missing) this.#forget(end.missing, thread);
    job.emit('taskEnd', {
      ...info,
      ended: Date.now(),
      metrics: end.metrics,
      error: end.failure && fromFailure(end.failure),
    });
    if (!end.failure) await this.#accept(stage, partition, end, receiver);
    return end;
  }

  async #accept({ shuffle, metrics }: Stage, partition: number, end: TaskEnd, receiver?: Receiver): Promise<void> {
    addMetrics(metrics, end.metrics);
    if (end.accumulated && !shuffle?.counted.has(partition)) {
      this.job.accumulate(end.accumulated, shuffle !== undefined || end.metrics.cachedBytes > 0);
    }
    shuffle?.counted.add(partition);
    shuffle?.add(partition, end.mapOutput as MapOutput);
    const taking = receiver?.end();
    if (taking) await this.#await(taking);
  }

  #forget(missing: string, thread: Thread): void {
    this.resources.cache.lose(missing, thread);
    for (const shuffle of this.resources.shuffles.values()) shuffle.lose(missing);
  }

  /** With `thread`, only what that thread can reach counts as cached. */
  #needs(root: PlanNode, partitions: number[], thread?: Thread): Needs {
    const { cache, shuffleOf } = this.resources;
    const needs: Needs = { unwritten: new Set(), bytes: 0 };
    function visit(node: PlanNode, partition: number): void {
      const cached = node.storage && cache.find(node.id, partition);
      if (cached && (!thread || cache.locate(node.id, partition, thread))) needs.holder ??= cached.holder;
      else if (node.operator.kind !== 'shuffle') {
        const { inputs, bytes = 0 } = node.partition(partition);
        needs.bytes += bytes;
        for (const [parent, index] of inputs) visit(node.parents[parent], index);
      } else if (!shuffleOf(node).isComplete) needs.unwritten.add(node);
      else for (const { length } of shuffleOf(node).extentsOf(partition)) needs.bytes += length;
    }
    for (const partition of partitions) visit(root, partition);
    return needs;
  }
}
