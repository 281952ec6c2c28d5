import {
  MessageChannel,
  type MessagePort,
  type ResourceLimits,
  receiveMessageOnPort,
  SHARE_ENV,
  Worker,
} from 'node:worker_threads';
import { cancelled, HowdahError } from '../../../connectors/base/index.js';
import { setsWorkerState } from '../../closures/payload.js';
import { emptyMetrics, type Metrics } from '../../events.js';
import { toFailure } from '../../task/failure.js';
import type { JobCode, TaskSpec, WorkerSettings } from '../../task/protocol.js';
import type { Job } from '../engine.js';
import {
  type FromWorker,
  type Location,
  type PartitionId,
  RESULT_WINDOW,
  type TaskEnd,
  type ToWorker,
} from './messages.js';

/** How long a cancelled task may take to stop before its thread is ended. */
const GRACE_MS = 2000;

export interface ThreadSettings extends WorkerSettings {
  resourceLimits: ResourceLimits;
}

export interface TaskListener {
  signal: AbortSignal;
  result(block: Uint8Array): void | Promise<void>;
  progress(metrics: Metrics): void;
}

interface RunningTask {
  job: Job;
  partition: number;
  listener: TaskListener;
  untaken: number;
  end(outcome: TaskEnd): void;
}

/** The driver's handle on one worker thread. */
export class Thread {
  isAlive = true;
  readonly #worker: Worker;
  readonly #port: MessagePort;
  readonly #tasks = new Map<number, RunningTask>();
  /** The jobs and the shared values that the thread has been sent. */
  readonly #jobs = new Set<number>();
  readonly #shared = new Set<number>();
  #lastTask = 0;
  #crash?: Error;

  /** `onChange` is called when the thread may have become free, or has died. */
  constructor(
    readonly name: string,
    { resourceLimits, ...settings }: ThreadSettings,
    private readonly onChange: (thread: Thread) => void,
  ) {
    const { port1, port2 } = new MessageChannel();
    this.#port = port1;
    // By `import()`, because a thread inherits `--input-type`, which forbids starting from a file.
    this.#worker = new Worker(`import(${JSON.stringify(new URL('./worker.js', import.meta.url))})`, {
      eval: true,
      env: SHARE_ENV,
      workerData: { howdah: { port: port2, settings } },
      transferList: [port2],
      resourceLimits,
    });
    this.#worker.on('error', (error) => {
      this.#crash = error;
    });
    this.#worker.on('exit', (code) => this.#died(code));
    port1.on('message', (message) => this.#receive(message)).unref();
    this.#worker.unref();
  }

  /** A task that waits for the user to take its results leaves the thread free, as the user may start another job. */
  get isBusy(): boolean {
    for (const task of this.#tasks.values()) if (task.untaken <= RESULT_WINDOW) return true;
    return false;
  }

  get isIdle(): boolean {
    return this.#tasks.size === 0;
  }

  /** Whether a task of `job` would change the environment, or a class's variables, under another job's paused task. */
  clashesWith(job: Job): boolean {
    const clashes = (other: Job) =>
      other.code.environment !== job.code.environment || (sharesState(other) && sharesState(job));
    return [...this.#tasks.values()].some((task) => task.job !== job && clashes(task.job));
  }

  run(job: Job, spec: TaskSpec<Location>, listener: TaskListener): Promise<TaskEnd> {
    const task = ++this.#lastTask;
    this.#send({ type: 'task', task, job: job.id, code: this.#codeToSend(job), spec });
    return this.#follow(task, job, spec.slice.partition, listener);
  }

  /** Has cached partitions written to files, which other threads can read. It does not wait for the thread's task. */
  copyToDisk(job: Job, partitions: PartitionId[], signal: AbortSignal): Promise<TaskEnd> {
    const task = ++this.#lastTask;
    this.#send({ type: 'copy', task, partitions });
    return this.#follow(task, job, partitions[0].partition, { signal, result() {}, progress() {} });
  }

  #follow(task: number, job: Job, partition: number, listener: TaskListener): Promise<TaskEnd> {
    return new Promise((resolve) => {
      let deadline: NodeJS.Timeout | undefined;
      const cancel = (): void => {
        this.#send({ type: 'cancel', task });
        deadline = setTimeout(() => this.#worker.terminate(), GRACE_MS);
      };
      const end = (outcome: TaskEnd): void => {
        clearTimeout(deadline);
        listener.signal.removeEventListener('abort', cancel);
        this.#tasks.delete(task);
        resolve(outcome);
      };
      listener.signal.addEventListener('abort', cancel);
      this.#tasks.set(task, { job, partition, listener, untaken: 0, end });
      this.#worker.ref();
    });
  }

  endJob(job: number): void {
    if (this.#jobs.delete(job)) this.#send({ type: 'jobEnd', job });
  }

  release(id: number): void {
    this.#shared.delete(id);
    this.#send({ type: 'release', id });
  }

  async stop(): Promise<void> {
    await this.#worker.terminate();
  }

  #codeToSend({ id, code }: Job): JobCode | undefined {
    if (this.#jobs.has(id)) return undefined;
    this.#jobs.add(id);
    const shared = code.shared.map((value) => (this.#shared.has(value.id) ? { id: value.id } : value));
    for (const value of shared) this.#shared.add(value.id);
    return { ...code, shared };
  }

  #receive(message: FromWorker): void {
    const task = this.#tasks.get(message.task);
    if (!task) return;
    if (message.type === 'progress') task.listener.progress(message.metrics);
    else if (message.type === 'warning') task.job.emit('warning', message.message);
    else if (message.type === 'result') void this.#deliver(message.task, task, message.block);
    else {
      task.end(message);
      this.#changed();
    }
  }

  async #deliver(id: number, task: RunningTask, block: Uint8Array): Promise<void> {
    const bytes = block.length;
    const taking = task.listener.result(block);
    if (taking) {
      task.untaken += bytes;
      this.#changed();
      await taking;
      task.untaken -= bytes;
      this.#changed();
    }
    this.#send({ type: 'taken', task: id, bytes });
  }

  #changed(): void {
    if (this.isBusy) this.#worker.ref();
    else this.#worker.unref();
    this.onChange(this);
  }

  #died(exitCode: number): void {
    this.isAlive = false;
    // What the thread said before it died still holds.
    for (let next = receiveMessageOnPort(this.#port); next; next = receiveMessageOnPort(this.#port))
      this.#receive(next.message);
    this.#port.close();
    for (const { listener, partition, end } of this.#tasks.values()) {
      const error = listener.signal.aborted ? cancelled() : causeOfDeath(this.#crash, exitCode, partition);
      end({ metrics: emptyMetrics(), cacheChanges: [], failure: toFailure(error, partition) });
    }
    this.onChange(this);
  }

  #send(message: ToWorker): void {
    this.#port.postMessage(message);
  }
}

function sharesState({ code }: Job): boolean {
  return [code, ...code.shared].some(({ payload }) => payload && setsWorkerState(payload));
}

/** An error that escaped every task is reported as the user's. */
function causeOfDeath(crash: NodeJS.ErrnoException | undefined, exitCode: number, partition: number): unknown {
  if (crash !== undefined && crash?.code !== 'ERR_WORKER_OUT_OF_MEMORY') return crash;
  const reason = crash
    ? "ran out of memory. Raise the context's `memory` or howdah.worker.heap, or hold less in the job's functions"
    : `exited with code ${exitCode}`;
  return new HowdahError('WORKER_LOST', `The worker thread of partition ${partition} ${reason}.`);
}
