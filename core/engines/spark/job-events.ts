import { cancelled, HowdahError } from '../../../connectors/base/index.js';
import { addMetrics, emptyMetrics, type Metrics, type StageInfo, type TaskInfo } from '../../events.js';
import type { Job } from '../engine.js';
import { fromFailure } from '../task-error.js';
import { shufflesOf } from './demand.js';
import type { JobEvent } from './messages.js';
import type { Stage } from './stages.js';

interface RunningStage {
  info: StageInfo;
  metrics: Metrics;
}

/** Turns what Spark says of a job's stages and tasks into the context's events. */
export class JobEvents {
  lastTaskFailure?: HowdahError;
  /** By Spark's id for the task. They arrive before its end. */
  readonly taskMetrics = new Map<number, Metrics>();
  readonly #stages = new Map<number, RunningStage>();
  readonly #tasks = new Map<number, { info: TaskInfo; stage: RunningStage }>();

  constructor(
    private readonly job: Pick<Job, 'id' | 'emit'>,
    private readonly plan: Map<string, Stage>,
    private readonly nextStageId: () => number,
  ) {}

  handle(event: JobEvent): void {
    if (event.type === 'stageStart') this.#startStage(event);
    else if (event.type === 'stageEnd') this.#endStage(event.stageId);
    else if (event.type === 'taskStart') this.#startTask(event);
    else if (event.type === 'taskProgress') this.#progress(event);
    else if (event.type === 'taskEnd') this.#endTask(event);
  }

  endAll(error?: HowdahError): void {
    for (const id of this.#stages.keys()) this.#endStage(id, error);
  }

  #startStage({ stageId, stage: key, tasks }: { stageId: number; stage: string; tasks: number }): void {
    this.#endStage(stageId, this.lastTaskFailure);
    const stage = this.plan.get(key);
    const info: StageInfo = {
      id: this.nextStageId(),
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
    this.job.emit('stageEnd', { ...stage.info, ended: Date.now(), metrics: stage.metrics, error });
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
    const metrics = this.taskMetrics.get(task) ?? emptyMetrics();
    this.#tasks.delete(task);
    this.taskMetrics.delete(task);
    let error: HowdahError | undefined;
    if (failure) error = fromFailure(JSON.parse(failure));
    else if (reason) error = wasKilled ? cancelled() : new HowdahError('WORKER_LOST', reason.split('\n')[0]);
    if (error && !wasKilled) this.lastTaskFailure = error;
    if (!running) return;
    if (!error) addMetrics(running.stage.metrics, metrics);
    this.job.emit('taskEnd', { ...running.info, ended: Date.now(), metrics, error });
  }
}
