import { lineageOf, type PlanNode } from '../../plan/node.js';
import { CACHE_SHARE } from '../../task/protocol.js';
import type { Engine, EngineSettings, Job } from '../engine.js';
import { MiB, workerLimits } from '../heap.js';
import { CacheDirectory } from './cache-directory.js';
import { Pool } from './pool.js';
import { JobScheduler, type Resources } from './scheduler.js';
import { Shuffle } from './shuffle.js';

/** More threads start when there are tasks for them. */
const STARTED_EARLY = 2;

/** Runs jobs on worker threads of this process. */
export class ThreadEngine implements Engine {
  readonly #resources: Resources;
  readonly #shuffles = new Map<number, Shuffle>();
  /** For each running job, the ids of its nodes and shared values. */
  readonly #inUse = new Map<Job, Set<number>>();
  readonly #releasesDue = new Set<number>();

  constructor(threads: number, { conf, folder, memory = Math.max(2048, 128 * threads) * MiB }: EngineSettings) {
    const limits = workerLimits(memory / threads, conf);
    const cache = new CacheDirectory(memory * CACHE_SHARE);
    const settingsOf = (name: string) => ({
      conf: conf.toJSON(),
      ...limits,
      filePrefix: folder.pathOf(name),
    });
    const pool = new Pool(threads, settingsOf, (thread) => cache.loseThread(thread));
    this.#resources = {
      pool,
      cache,
      maxFailures: conf.setting('spark.task.maxFailures'),
      shuffles: this.#shuffles,
      shuffleOf: (node) => this.#shuffleOf(node),
      lastStage: 0,
    };
    for (let i = 0; i < Math.min(threads, STARTED_EARLY); i++) pool.start();
  }

  parallelism(): number {
    return this.#resources.pool.size;
  }

  async run(job: Job): Promise<void> {
    const ids = new Set([...lineageOf(job.root), ...job.code.shared].map(({ id }) => id));
    const unwritten = [...ids].filter((id) => !this.#shuffles.get(id)?.isComplete);
    this.#inUse.set(job, ids);
    const scheduler = new JobScheduler(job, this.#resources);
    try {
      await scheduler.run();
    } catch (error) {
      // What a failed job has shuffled is of no use until its code is mended, and it may have filled the disk.
      if (!job.signal.aborted) for (const id of unwritten) if (this.#shuffles.has(id)) this.#releasesDue.add(id);
      throw error;
    } finally {
      for (const { id } of scheduler.used) job.useShuffle(id, this.#shuffles.get(id)?.bytes ?? 0);
      this.#inUse.delete(job);
      for (const thread of this.#resources.pool.threads) thread.endJob(job.id);
      for (const id of [...this.#releasesDue]) this.release(id);
    }
  }

  /** Waits for the running jobs that use it. */
  release(id: number): void {
    this.#releasesDue.add(id);
    for (const ids of this.#inUse.values()) if (ids.has(id)) return;
    this.#releasesDue.delete(id);
    this.#shuffles.get(id)?.clear();
    this.#shuffles.delete(id);
    this.#resources.cache.release(id);
    for (const thread of this.#resources.pool.threads) thread.release(id);
  }

  dropShuffle(id: number): void {
    this.#shuffles.get(id)?.clear();
  }

  stop(): Promise<void> {
    return this.#resources.pool.stop();
  }

  #shuffleOf(node: PlanNode): Shuffle {
    const shuffle = this.#shuffles.get(node.id) ?? new Shuffle(node.parents[0].partitionCount);
    this.#shuffles.set(node.id, shuffle);
    return shuffle;
  }
}
