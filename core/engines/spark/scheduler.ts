import { cancelled, HowdahError, inBackground } from '../../../connectors/base/index.js';
import { unlessAborted } from '../../driver/unless-aborted.js';
import type { PlanNode } from '../../plan/node.js';
import type { Job } from '../engine.js';
import { demandsOf, stagesUnder } from './demand.js';
import type { BridgeAnswer, ToBridge } from './messages.js';
import { type Bridge, SparkJob } from './spark-job.js';
import { isComplete, STEP_DEPTH, type Stage, type Stages } from './stages.js';

/** After this many restarts a job detaches nothing, which leaves recovery to Spark. */
const MAX_RESTARTS = 10;
/** Each attempt at a task needs a number of its own, and Spark counts afresh in each job. */
const ATTEMPTS_PER_RESTART = 100_000;

/** What the jobs of one engine share. */
export interface Resources extends Bridge {
  stages: Stages;
  /** What each job has on Spark at the moment. */
  running: Map<number, SparkJob>;
  /** Makes it the job whose code the bridge gives to the stages that it is told of. Throws if the bridge has gone. */
  useCode(job: Job): void;
  ask(question: ToBridge): Promise<BridgeAnswer>;
}

/**
 * Runs one job as a series of Spark's.
 *
 * Spark computes a persisted partition in every task that finds it missing. So a job waits for any other that is
 * computing what it needs, and first computes by itself what it would read twice.
 *
 * Spark also walks a whole lineage for each job, recursively. So a long one is computed in steps, and its finished stages
 * are detached from their parents. If Spark has lost a part of one, the job starts again from what Spark still has.
 */
export class JobScheduler {
  /** The partitions whose results have not arrived. */
  #remaining: number[];
  #restarts = 0;
  /** The stages and partitions whose accumulator updates this job has counted. */
  readonly #counted = new Set<string>();
  readonly #deliveries: Promise<void>[] = [];

  /** `width` is how many result partitions Spark may compute ahead. */
  constructor(
    private readonly job: Job,
    private readonly width: number,
    private readonly resources: Resources,
  ) {
    this.#remaining = job.partitions;
  }

  async run(): Promise<void> {
    while (this.#remaining.length > 0) await this.#advance();
    await Promise.all(this.#deliveries);
  }

  /** Follows one plan for as long as it holds. */
  async #advance(): Promise<void> {
    const job = { ...this.job, partitions: this.#remaining };
    const { stages } = this.resources;
    if (job.signal.aborted) throw cancelled();
    this.resources.useCode(job);
    const nodes = stages.plan(job);
    const last = stages.result(job, false);
    for (const { stage, missing, shared } of demandsOf(last.stage, job.partitions)) {
      const node = nodes.get(stage);
      if (!node || missing.length === 0) continue;
      if (stage.computing) return unlessAborted(stage.computing, job.signal);
      if (stage.kind === 'shuffle' && !stage.endsStep) continue;
      // A streamed job pauses for the user, so no other can wait for it.
      const first = stage.endsStep || job.isStreamed ? missing : shared;
      if (first.length === 0) continue;
      if (!(await this.#compute(stage, node, first)) || stages.plannedFor !== job.id || job.signal.aborted) return;
    }
    this.#remaining = await this.#submit(job, last, this.width);
  }

  /** False if it has to be tried again. */
  async #compute(stage: Stage, node: PlanNode, partitions: number[]): Promise<boolean> {
    // To read one partition of a shuffle, Spark writes all of it.
    const target = stage.kind === 'shuffle' ? { root: { ...node, storage: undefined }, partitions: [0] } : {};
    const receive = () => ({ add() {}, end() {} });
    const step: Job = { ...this.job, root: node, partitions, ...target, isStreamed: false, receive };
    const left = await this.#submit(step, this.resources.stages.result(step, true), step.partitions.length);
    if (left.length > 0) return false;
    // Those that did not fit, too.
    for (const partition of partitions) stage.finished.add(partition);
    return true;
  }

  /** Gives the partitions that are still to be computed. */
  async #submit(job: Job, { stage: last, message }: ReturnType<Stages['result']>, width: number): Promise<number[]> {
    const { partitions, signal } = job;
    const { resources } = this;
    const mayDetach = (stage: Stage) =>
      stage.depth >= STEP_DEPTH && isComplete(stage) && !stage.wasLost && this.#restarts < MAX_RESTARTS;
    const stages = stagesUnder(last, mayDetach);
    const changed = stages.filter((stage) => stage.isDetached !== mayDetach(stage));
    // Spark would wait for ever for a parent that appears while a job is running.
    const affected = [...resources.running.values()].filter(({ plan }) =>
      changed.some(({ key, isDetached }) => isDetached && plan.has(key)),
    );
    if (affected.length > 0) {
      await unlessAborted(Promise.allSettled(affected.map((other) => other.interrupt())), signal);
      return partitions;
    }
    for (const stage of changed) {
      stage.isDetached = !stage.isDetached;
      resources.send({ type: 'detach', stage: stage.key, isDetached: stage.isDetached });
    }

    const windows = Array.from({ length: Math.ceil(partitions.length / width) }, (_, i) =>
      partitions.slice(i * width, (i + 1) * width),
    );
    const firstAttempt = this.#restarts * ATTEMPTS_PER_RESTART;
    resources.send(...message);
    resources.send({
      type: 'run',
      job: job.id,
      name: last.operations.join(', '),
      stage: last.key,
      windows,
      firstAttempt,
    });
    const running = new SparkJob(job, stages, windows, this.#counted, resources);
    this.#deliveries.push(inBackground(running.delivered));
    await this.#follow(running, last);
    if (running.remaining.size > 0) await this.#restart(running);
    return [...running.remaining];
  }

  #follow(running: SparkJob, last: Stage): Promise<void> {
    const { job } = running;
    const demands = demandsOf(last, job.partitions);
    const uncached = demands.filter(({ stage, missing }) => stage.kind === 'cache' && missing.length > 0);
    this.resources.running.set(job.id, running);
    const ended = running.ended.finally(() => {
      this.resources.running.delete(job.id);
      for (const { stage } of uncached) if (stage.computing === computing) stage.computing = undefined;
      for (const { stage } of demands) if (stage.kind === 'shuffle') job.useShuffle(stage.node, stage.shuffledBytes);
    });
    const computing: Promise<void> = ended.catch(() => {});
    for (const { stage } of uncached) stage.computing = computing;
    return ended;
  }

  async #restart({ lost }: SparkJob): Promise<void> {
    if (++this.#restarts > 2 * MAX_RESTARTS) {
      const advice = 'Checkpoint the RDD every few rounds, or persist it on disk.';
      throw new HowdahError('WORKER_LOST', `Spark keeps losing the earlier rounds of this job. ${advice}`);
    }
    if (!lost) return;
    lost.wasLost = true;
    const stages = this.resources.stages.all;
    const { missing } = await this.resources.ask({ type: 'missing', stages: stages.map(({ key }) => key) });
    for (const { key, finished } of stages) for (const partition of missing[key]) finished.delete(partition);
    this.resources.stages.plannedFor = undefined;
  }
}
