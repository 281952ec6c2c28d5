import { Condition, cancelled, HowdahError } from '../../../connectors/base/index.js';
import { addMetrics, emptyMetrics } from '../../events.js';
import type { Frame } from '../../jvm/channel.js';
import { asHowdahError } from '../../task/failure.js';
import type { Job } from '../engine.js';
import { fromFailure } from '../task-error.js';
import { JobEvents } from './job-events.js';
import type { JobEvent, Report } from './messages.js';
import type { Message, Stage } from './stages.js';

/** NodeTask.java puts this before a failure, and Spark quotes the one that ends a job. */
const FAILURE = /Howdah task failed: (\{.*\})$/m;
/** StageRDD.java says this of a detached stage. */
const LOST = /Howdah must compute this stage again: ([\w-]+)/;

export interface Bridge {
  send(...message: Message): void;
  nextStageId: () => number;
  /** A job that only waits for the user to take its results must let the process exit. */
  setBusy(job: SparkJob, isBusy: boolean): void;
}

/** Follows one job on Spark: passes on its results, its events and its accumulator updates. */
export class SparkJob {
  /** Settles when no task is running. */
  readonly ended: Promise<void>;
  /** Settles when the user has also taken the results that arrived. */
  readonly delivered: Promise<void>;
  /** By key. */
  readonly plan: Map<string, Stage>;
  /** The partitions whose results have not arrived. Some are left if the job is interrupted, or meets a lost stage. */
  readonly remaining: Set<number>;
  /** A detached stage of which Spark has lost a partition. */
  lost?: Stage;
  readonly #events: JobEvents;
  readonly #deliveries: Promise<unknown>[] = [];
  /** For the current window and those after it: how many results have yet to arrive, and to be taken. */
  readonly #windows: { unseen: number; untaken: number }[];
  #isOnSpark = true;
  #isInterrupted = false;
  #failure?: HowdahError;
  readonly #over = new Condition();
  readonly #failed = new Condition();

  constructor(
    readonly job: Job,
    plan: Stage[],
    windows: number[][],
    private readonly counted: Set<string>,
    private readonly bridge: Bridge,
  ) {
    this.plan = new Map(plan.map((stage) => [stage.key, stage]));
    const emit: Job['emit'] = (...event) => this.#guarded(() => job.emit(...event));
    this.#events = new JobEvents({ id: job.id, emit }, this.plan, bridge.nextStageId);
    this.#windows = windows.map(({ length }) => ({ unseen: length, untaken: length }));
    this.#noteBusy();
    this.remaining = new Set(job.partitions);
    this.ended = this.#follow();
    this.delivered = this.#awaitDeliveries();
  }

  async #follow(): Promise<void> {
    await this.#over.wait();
    this.#isOnSpark = false;
    this.#noteBusy();
    const error =
      this.#failure ?? (this.remaining.size > 0 ? (this.#events.lastTaskFailure ?? cancelled()) : undefined);
    this.#events.endAll(error);
    if (this.#failure) throw this.#failure;
  }

  async #awaitDeliveries(): Promise<void> {
    const { signal } = this.job;
    const cancel = (): void => this.#fail(cancelled());
    const failed = this.#failed.wait();
    signal.addEventListener('abort', cancel);
    await this.ended.catch(() => {});
    await Promise.race([Promise.all(this.#deliveries), failed]);
    signal.removeEventListener('abort', cancel);
    if (this.#failure) throw this.#failure;
  }

  #fail(error: unknown): void {
    if (this.#failure) return;
    this.#failure = asHowdahError(error);
    this.#failed.notify();
    this.interrupt();
  }

  /** Stops the job's tasks, and gives `ended`. */
  interrupt(): Promise<void> {
    this.#isInterrupted = true;
    this.#noteBusy();
    if (this.#isOnSpark) this.bridge.send({ type: 'cancel', job: this.job.id });
    return this.ended;
  }

  #noteBusy(): void {
    const isPaused = this.#windows.length > 1 && this.#windows[0].unseen === 0 && !this.#isInterrupted;
    this.bridge.setBusy(this, this.#isOnSpark && !isPaused);
  }

  /** The bridge has gone, so nothing more will be heard. */
  abandon(error: HowdahError): void {
    this.#fail(error);
    this.#over.notify();
  }

  /** Listeners and accumulators are the user's code, and may throw. */
  #guarded(action: () => void): void {
    try {
      action();
    } catch (error) {
      this.#fail(error);
    }
  }

  handle(event: Frame<JobEvent>): void {
    this.#guarded(() => {
      if (event.type === 'result') this.#deliveries.push(this.#deliver(event).catch((error) => this.#fail(error)));
      else if (event.type !== 'jobEnd') this.#events.handle(event);
      else if (event.error !== undefined) this.#endEarly(event.error);
    });
    if (event.type === 'jobEnd') this.#over.notify();
  }

  /** Takes what one successful task has reported. */
  report(stage: Stage, reports: Report[], updates: Uint8Array[]): void {
    const own = reports[reports.length - 1];
    const metrics = emptyMetrics();
    for (const report of reports) addMetrics(metrics, report.metrics);
    // Each persisted input that had to be computed was then read as if it had been there.
    const computed = reports.slice(0, -1);
    metrics.cacheHits = Math.max(0, metrics.cacheHits - computed.length);
    for (const { outputBytes } of computed) metrics.cachedBytes += outputBytes;
    this.#events.taskMetrics.set(own.task, metrics);
    for (const report of reports) {
      const source = this.plan.get(report.stage);
      if (!source || source.finished.has(report.partition)) continue;
      source.finished.add(report.partition);
      source.shuffledBytes += report.metrics.shuffleBytesWritten;
    }
    const isFirst = !stage.counted.has(own.partition);
    stage.counted.add(own.partition);
    this.#guarded(() => {
      for (const warning of reports.flatMap(({ warnings }) => warnings)) this.job.emit('warning', warning);
      updates.forEach((block, at) => {
        const name = `${reports[at].stage}/${reports[at].partition}`;
        if (!isFirst || block.length === 0 || this.counted.has(name)) return;
        this.counted.add(name);
        this.job.accumulate(block, stage.kind === 'shuffle' || at < computed.length);
      });
    });
  }

  async #deliver({ partition, blobs }: Frame<{ partition: number }>): Promise<void> {
    const [window] = this.#windows;
    window.unseen--;
    this.remaining.delete(partition);
    this.#noteBusy();
    const receiver = this.job.receive(partition);
    for (const blocks of blobs) await receiver.add(blocks);
    await receiver.end();
    if (--window.untaken > 0 || this.#windows.length === 1 || !this.#isOnSpark) return;
    this.#windows.shift();
    this.#noteBusy();
    this.bridge.send({ type: 'resume', job: this.job.id });
  }

  #endEarly(text: string): void {
    this.lost = this.plan.get(LOST.exec(text)?.[1] ?? '');
    if (!this.lost && !this.#isInterrupted) this.#fail(this.#errorOf(text));
  }

  #errorOf(text: string): HowdahError {
    const failure = FAILURE.exec(text)?.[1];
    if (failure) return fromFailure(JSON.parse(failure));
    // Some of Spark's reasons for giving up only point to the task's.
    if (/not serializable/.test(text) && this.#events.lastTaskFailure) return this.#events.lastTaskFailure;
    return new HowdahError(
      'WORKER_LOST',
      `Spark gave up the job: ${text.split(/\n\s+at |\nDriver stacktrace/)[0].trim()}`,
    );
  }
}
