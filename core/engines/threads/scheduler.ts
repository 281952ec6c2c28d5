import { setMaxListeners } from 'node:events';
import { cancelled, type HowdahError, mapConcurrently } from '../../../connectors/base/index.js';
import { emptyMetrics, type StageInfo } from '../../events.js';
import { operationsOf, type PlanNode, stageOf } from '../../plan/node.js';
import { asHowdahError, isTransient } from '../../task/failure.js';
import type { Job } from '../engine.js';
import { fromFailure } from '../task-error.js';
import { type AttemptEnd, runAttempt, type Stage } from './attempt.js';
import { cacheKey } from './messages.js';
import { needsOf, type Storage } from './needs.js';
import type { Claim, Pool } from './pool.js';
import type { Shuffle } from './shuffle.js';
import type { Thread } from './thread.js';

/** With more at once, each stage of a long iterative job would look back through all the rounds before it. */
const MIN_OPEN_STAGES = 16;

/** Lost data is not the task's fault, but something that keeps removing it must not keep the job going for ever. */
const MAX_LOSSES = 10;

/** What the jobs of one engine share. */
export interface Resources extends Storage {
  pool: Pool;
  shuffles: Map<number, Shuffle>;
  maxFailures: number;
  lastStage: number;
}

/** Runs one job. Each task asks for the shuffles that it lacks, so recovery is the same as the first run. */
export class JobScheduler {
  /** The shuffles that the job has read or written. */
  readonly used = new Set<PlanNode>();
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
    const needs = needsOf(root, partitions, resources);
    for (const node of needs.shuffles) this.used.add(node);
    await this.#writeShuffles(needs.unwritten);
    const sizes = new Map(partitions.map((partition) => [partition, needsOf(root, [partition], resources).bytes]));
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
    const isStreamed = job.isStreamed && !shuffle;
    const stage = { job, info, root, shuffle, isStreamed, metrics: emptyMetrics(), signal: this.#stopping.signal };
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

  async #writeShuffles(nodes: PlanNode[]): Promise<void> {
    // From a new stack, because a chain of shuffles would overflow this one.
    await undefined;
    if (this.#failure) throw this.#failure;
    await mapConcurrently(nodes, Math.max(MIN_OPEN_STAGES, 2 * this.resources.pool.size), async (node) => {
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
    const { resources } = this;
    // No other task can wait for a streamed one, and a trial's own work is not counted.
    const persistsFirst = !stage.onlyPersists && !stage.shuffle && (stage.isStreamed || this.job.isTrial);
    const persisted = new Set<string>();
    for (let attempt = 0, failures = 0; ; ) {
      const { unwritten, claim, uncached, holder } = needsOf(stage.root, [partition], resources);
      if (unwritten.length > 0 || claim) {
        await (claim ? this.#await(claim) : this.#writeShuffles(unwritten));
        continue;
      }
      const first =
        persistsFirst && uncached.findLast((each) => !persisted.has(cacheKey(each.node.id, each.partition)));
      if (first) {
        persisted.add(cacheKey(first.node.id, first.partition));
        await this.#runTask({ ...stage, root: first.node, isStreamed: false, onlyPersists: true }, first.partition);
        continue;
      }
      const end = await this.#unlessStopped<AttemptEnd | undefined>((proceed) => {
        const start = async (thread: Thread | Error): Promise<AttemptEnd | undefined> => {
          if (thread instanceof Error) throw thread;
          return runAttempt({ stage, partition, attempt, preferred: holder, thread }, resources);
        };
        this.#request((thread) => proceed(() => start(thread)), holder);
      });
      if (!end) continue;
      if (!end.failure) return end.taking ? this.#await(end.taking) : undefined;
      attempt++;
      if (!end.missing) failures++;
      if (!isTransient(end.failure) || failures >= resources.maxFailures || attempt - failures > MAX_LOSSES) {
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
}
