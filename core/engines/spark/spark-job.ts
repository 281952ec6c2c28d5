import { Condition, cancelled, HowdahError } from '../../../connectors/base/index.js';
import { addMetrics, emptyMetrics, type Metrics, type StageInfo, type TaskInfo } from '../../events.js';
import type { Frame } from '../../jvm/channel.js';
import { asHowdahError } from '../../task/failure.js';
import type { Job } from '../engine.js';
import { fromFailure } from '../task-error.js';
import type { JobEvent, Report, ToBridge } from './messages.js';
import type { Stage } from './stages.js';

/** NodeTask.java puts this before a failure, and Spark quotes the one that ends a job. */
const FAILURE = /Howdah task failed: (\{.*\})$/m;

interface RunningStage {
  info: StageInfo;
  metrics: Metrics;
}

interface Bridge {
  send(message: ToBridge): void;
  nextStageId(): number;
  /** A job that only waits for the user to take its results must let the process exit. */
  setBusy(isBusy: boolean): void;
}

/** Follows one job on Spark: passes on its results, its events and its accumulator updates. */
export class SparkJob {
  readonly ended: Promise<void>;
  readonly #planned: Map<string, Stage>;
  readonly #stages = new Map<number, RunningStage>();
  readonly #tasks = new Map<number, { info: TaskInfo; stage: RunningStage }>();
  readonly #taskMetrics = new Map<number, Metrics>();
  readonly #deliveries: Promise<unknown>[] = [];
  /** For the current window and those after it: how many results have yet to arrive, and to be taken. */
  readonly #windows: { unseen: number; untaken: number }[];
  #isOnSpark = true;
  #failure?: HowdahError;
  #lastTaskFailure?: HowdahError;
  readonly #over = new Condition();
  readonly #interrupted = new Condition();

  constructor(
    readonly job: Job,
    readonly plan: Stage[],
    windows: number[][],
    private readonly bridge: Bridge,
  ) {
    this.#planned = new Map(plan.map((stage) => [stage.key, stage]));
    this.#windows = windows.map(({ length }) => ({ unseen: length, untaken: length }));
    this.#noteBusy();
    this.ended = this.#follow();
  }

  async #follow(): Promise<void> {
    const { signal } = this.job;
    const cancel = (): void => this.#fail(cancelled());
    const interrupted = this.#interrupted.wait();
    signal.addEventListener('abort', cancel);
    await this.#over.wait();
    this.#isOnSpark = false;
    this.#noteBusy();
    for (const id of this.#stages.keys()) this.#endStage(id, this.#failure);
    await Promise.race([Promise.all(this.#deliveries), interrupted]);
    signal.removeEventListener('abort', cancel);
    if (this.#failure) throw this.#failure;
  }

  #fail(error: unknown): void {
    if (this.#failure) return;
    this.#failure = asHowdahError(error);
    this.#interrupted.notify();
    this.#noteBusy();
    this.bridge.send({ type: 'cancel', job: this.job.id });
  }

  #noteBusy(): void {
    const isPaused = this.#windows.length > 1 && this.#windows[0].unseen === 0 && !this.#failure;
    this.bridge.setBusy(this.#isOnSpark && !isPaused);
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
      if (event.type === 'stageStart') this.#startStage(event);
      else if (event.type === 'stageEnd') this.#endStage(event.stageId);
      else if (event.type === 'taskStart') this.#startTask(event);
      else if (event.type === 'taskProgress') this.#progress(event);
      else if (event.type === 'taskEnd') this.#endTask(event);
      else if (event.type === 'result') this.#deliveries.push(this.#deliver(event).catch((error) => this.#fail(error)));
      else if (event.error !== undefined) this.#fail(this.#errorOf(event.error));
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
    this.#taskMetrics.set(own.task, metrics);
    for (const report of reports) {
      const source = this.#planned.get(report.stage);
      if (!source || source.finished.has(report.partition)) continue;
      source.finished.add(report.partition);
      source.shuffledBytes += report.metrics.shuffleBytesWritten;
    }
    const isFirst = !stage.counted.has(own.partition);
    stage.counted.add(own.partition);
    this.#guarded(() => {
      for (const warning of reports.flatMap(({ warnings }) => warnings)) this.job.emit('warning', warning);
      updates.forEach((block, at) => {
        if (isFirst && block.length > 0) this.job.accumulate(block, stage.kind === 'shuffle' || at < computed.length);
      });
    });
  }

  async #deliver({ partition, blobs }: Frame<{ partition: number }>): Promise<void> {
    const [window] = this.#windows;
    window.unseen--;
    this.#noteBusy();
    const receiver = this.job.receive(partition);
    for (const blocks of blobs) await receiver.add(blocks);
    await receiver.end();
    if (--window.untaken > 0 || this.#windows.length === 1) return;
    this.#windows.shift();
    this.#noteBusy();
    this.bridge.send({ type: 'resume', job: this.job.id });
  }

  #errorOf(text: string): HowdahError {
    const failure = FAILURE.exec(text)?.[1];
    if (failure) return fromFailure(JSON.parse(failure));
    // Some of Spark's reasons for giving up only point to the task's.
    if (/not serializable/.test(text) && this.#lastTaskFailure) return this.#lastTaskFailure;
    return new HowdahError(
      'WORKER_LOST',
      `Spark gave up the job: ${text.split(/\n\s+at |\nDriver stacktrace/)[0].trim()}`,
    );
  }

  #startStage({ stageId, stage: key, tasks }: { stageId: number; stage: string; tasks: number }): void {
    this.#endStage(stageId, this.#lastTaskFailure);
    const stage = this.#planned.get(key);
    const info: StageInfo = {
      id: this.bridge.nextStageId(),
      jobId: this.job.id,
      operations: stage?.operations ?? [],
      parents: stage ? shufflesOf(stage).flatMap(({ lastRun }) => lastRun ?? []) : [],
      tasks,
      bytes: stage?.bytes ?? 0,
      started: Date.now(),
    };
    if (stage) stage.lastRun = info.id;
    this.#stages.set(stageId, { info, metrics: emptyMetrics() });
    this.job.emit('stageStart', info);
  }

  #endStage(id: number, error?: HowdahError): void {
    const stage = this.#stages.get(id);
    if (!stage) return;
    this.#stages.delete(id);
    this.#guarded(() => this.job.emit('stageEnd', { ...stage.info, ended: Date.now(), metrics: stage.metrics, error }));
  }

  #startTask({ stageId, task, partition, attempt, worker }: Extract<JobEvent, { type: 'taskStart' }>): void {
    const stage = this.#stages.get(stageId);
    if (!stage) return;
    const info = { stageId: stage.info.id, jobId: this.job.id, partition, attempt, worker, started: Date.now() };
    this.#tasks.set(task, { info, stage });
    this.job.emit('taskStart', info);
  }

  #progress({ task, bytesRead }: { task: number; bytesRead: number }): void {
    const running = this.#tasks.get(task);
    if (running) this.job.emit('taskProgress', { ...running.info, metrics: { ...emptyMetrics(), bytesRead } });
  }

  #endTask({ task, failure, reason, wasKilled }: Extract<JobEvent, { type: 'taskEnd' }>): void {
    const running = this.#tasks.get(task);
    const metrics = this.#taskMetrics.get(task) ?? emptyMetrics();
    this.#tasks.delete(task);
    this.#taskMetrics.delete(task);
    let error: HowdahError | undefined;
    if (failure) error = fromFailure(JSON.parse(failure));
    else if (reason) error = wasKilled ? cancelled() : new HowdahError('WORKER_LOST', reason.split('\n')[0]);
    if (error && !wasKilled) this.#lastTaskFailure = error;
    if (!running) return;
    if (!error) addMetrics(running.stage.metrics, metrics);
    this.job.emit('taskEnd', { ...running.info, ended: Date.now(), metrics, error });
  }
}

/** The shuffles that a stage reads, itself or through persisted stages. */
function shufflesOf(stage: Stage): Stage[] {
  const reached = new Set(stage.parents);
  for (const { kind, parents } of reached) if (kind === 'cache') for (const parent of parents) reached.add(parent);
  return [...reached].filter(({ kind }) => kind === 'shuffle');
}
