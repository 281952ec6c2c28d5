import { type EventEmitter, setMaxListeners } from 'node:events';
import {
  type Conf,
  cancelled,
  HowdahError,
  type IoContext,
  type IoMetrics,
  onceEach,
  printWarning,
} from '../../connectors/base/index.js';
import { FormCheck, type FormReport } from '../../connectors/datasets/index.js';
import { driverClasses } from '../closures/classes.js';
import { startEngine } from '../engines/choose.js';
import type { Engine, Job } from '../engines/engine.js';
import { addMetrics, type ContextEvents, emptyMetrics, type Metrics, type Outcome, type StageInfo } from '../events.js';
import type { KeyTypes } from '../operators/key-types.js';
import { allPartitions, lineageOf, narrowNode, type PlanNode, snapshot } from '../plan/node.js';
import { decodeBlocks } from '../records/decode-block.js';
import { asHowdahError } from '../task/failure.js';
import type { Operator } from '../task/operator.js';
import { FORM_REPORT, KEY_TYPE_REPORT } from '../task/protocol.js';
import { KeyTypeCheck } from './key-type-check.js';
import type { ResultQueue } from './result-queue.js';
import { Shipper } from './shipper.js';
import { ShuffleRetention } from './shuffle-retention.js';
import { isShuttingDown, stopOnShutdown } from './shutdown.js';
import { TemporaryFolder } from './temporary-folder.js';

export interface JobRequest {
  name: string;
  root: PlanNode;
  signal: AbortSignal;
  /** All of them by default. */
  partitions?: number[];
  /** The job only looks at records that a later one will compute again, so accumulators must not count them. */
  isTrial?: boolean;
  /** The job may be run again, so what it adds to accumulators waits here until the caller applies it. */
  held?: (() => void)[];
  /** The node whose checkpoint the job is writing. */
  checkpointing?: PlanNode;
}

/** Turns plans into jobs for the engine, and owns all that a context must clean up. */
export class Driver {
  readonly folder: TemporaryFolder;
  readonly shipper = new Shipper((message) => this.warn(message));
  /** Whether tasks run in this process, not on Spark. */
  readonly hasThreads: boolean;
  checkpointDir?: string;
  readonly #engine: Promise<Engine>;
  readonly #unwatch: () => void;
  readonly #actions = new Map<AbortController, Promise<unknown>>();

  /** Frees shuffles, caches and broadcasts that the program can no longer reach. */
  readonly #unreachable = new FinalizationRegistry<number>((id) => this.release(id));
  readonly #tracked = new WeakSet<object>();
  readonly #shuffles: ShuffleRetention;
  #lastJob = 0;
  #stopped?: Promise<void>;

  constructor(
    readonly conf: Conf,
    private readonly events: EventEmitter<ContextEvents>,
    settings: { master: string; memory?: number },
  ) {
    this.#shuffles = new ShuffleRetention(conf.setting('howdah.tmp.budget'));
    this.hasThreads = /^local(\[|$)/.test(settings.master);
    this.folder = new TemporaryFolder(conf);
    try {
      this.#engine = Promise.resolve(startEngine({ ...settings, conf, folder: this.folder }));
    } catch (error) {
      this.folder.remove();
      throw error;
    }
    // The first action reports it.
    this.#engine.catch(() => {});
    this.#unwatch = stopOnShutdown({ stop: () => this.stop(), removeFiles: () => this.folder.remove() });
  }

  /** The number of partitions that the user wants by default, if they have said. */
  get configuredParallelism(): number | undefined {
    return this.conf.setting('spark.default.parallelism') || undefined;
  }

  async parallelism(): Promise<number> {
    return this.configuredParallelism ?? (await this.#engine).parallelism();
  }

  /** Runs all the work of one action, which `cancelAll` and `outer` can cancel, and `stop` waits for. */
  async act<T>(outer: AbortSignal | undefined, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    if (this.#stopped) throw new HowdahError('INVALID_ARGUMENT', 'The context has been stopped. Make a new one.');
    if (outer?.aborted) throw cancelled();
    const controller = new AbortController();
    const cancel = (): void => controller.abort(cancelled());
    setMaxListeners(0, controller.signal);
    outer?.addEventListener('abort', cancel);
    this.#shuffles.begin(controller.signal);
    const result = work(controller.signal);
    this.#actions.set(controller, result);
    try {
      return await result;
    } catch (error) {
      // The process is about to die of a signal, and should not first die of this.
      if (isShuttingDown()) await new Promise(() => {});
      throw asHowdahError(error);
    } finally {
      outer?.removeEventListener('abort', cancel);
      this.#actions.delete(controller);
      for (const id of this.#shuffles.end(controller.signal)) this.#tellEngine((engine) => engine.dropShuffle(id));
    }
  }

  /** The records of each of the request's partitions, or what `operator` makes of them. */
  async collect<T>(request: JobRequest, operator?: Operator): Promise<T[][]> {
    const results = new Map<number, T[]>();
    const root = operator ? narrowNode(request.name, [request.root], operator) : request.root;
    await this.#run({ ...request, root }, false, (partition) => {
      const records: T[] = [];
      const received: Uint8Array[] = [];
      return {
        add: (blocks) => void received.push(blocks),
        end() {
          for (const blocks of received.splice(0)) {
            for (const batch of decodeBlocks<T>(blocks, driverClasses))
              for (const record of batch) records.push(record);
          }
          results.set(partition, records);
        },
      };
    });
    return (request.partitions ?? allPartitions(root)).map((partition) => results.get(partition) as T[]);
  }

  /** Runs a job whose results go to the queue. */
  stream(request: JobRequest, queue: Pick<ResultQueue, 'receive'>): Promise<void> {
    return this.#run(request, true, (partition) => queue.receive(partition));
  }

  /** For the parts of formats that run in the driver. */
  ioContext(signal: AbortSignal): IoContext {
    return { conf: this.conf, metrics: emptyMetrics(), signal, warn: this.warn };
  }

  readonly warn = onceEach((message) => this.events.emit('warning', message) || printWarning(message));
  readonly #forms = new FormCheck(this.warn);

  warnOfSkipped(reader: string, { skippedRecords, skippedFiles }: IoMetrics): void {
    if (skippedRecords + skippedFiles > 0)
      this.warn(`${reader} skipped ${skippedRecords} bad record(s) and ${skippedFiles} bad file(s).`);
  }

  /** Releases the id when `owner` is garbage. */
  track(owner: { id: number }): void {
    if (!this.#tracked.has(owner)) this.#unreachable.register(owner, owner.id);
    this.#tracked.add(owner);
  }

  release(id: number): void {
    this.#shuffles.forget(id);
    this.#tellEngine((engine) => engine.release(id));
  }

  #tellEngine(tell: (engine: Engine) => void): void {
    this.#engine.then(
      (engine) => this.#stopped ?? tell(engine),
      () => {},
    );
  }

  cancelAll(): void {
    for (const controller of this.#actions.keys()) controller.abort(cancelled());
  }

  stop(): Promise<void> {
    this.#stopped ??= this.#stop();
    return this.#stopped;
  }

  async #stop(): Promise<void> {
    this.cancelAll();
    await Promise.allSettled(this.#actions.values());
    try {
      await (await this.#engine.catch(() => undefined))?.stop();
    } finally {
      this.folder.remove();
      this.#unwatch();
    }
  }

  #stageEnded({ id, metrics }: StageInfo & Outcome, total: Metrics, isTrial = false): void {
    addMetrics(total, metrics);
    const willRunAgain = isTrial && metrics.shuffleBytesWritten + metrics.cachedBytes === 0;
    if (!willRunAgain) this.warnOfSkipped(`Stage ${id}`, metrics);
  }

  async #run(request: JobRequest, isStreamed: boolean, receive: Job['receive']): Promise<void> {
    const { name, signal, isTrial } = request;
    for (const node of lineageOf(request.root)) {
      if (node.materialize && node !== request.checkpointing) await node.materialize(signal);
      if (node.storage || node.operator.kind === 'shuffle') this.track(node);
      if (node.operator.kind === 'shuffle') this.#shuffles.plan(signal, node.id);
    }
    const root = snapshot(request.root);
    const [{ code, accumulators }, engine] = await Promise.all([this.shipper.ship(root, signal), this.#engine]);
    signal.throwIfAborted();

    const info = { id: ++this.#lastJob, name, started: Date.now() };
    const outcome: Omit<Outcome, 'ended'> = { metrics: emptyMetrics() };
    const keyTypes = new KeyTypeCheck();
    const forms = this.#forms;
    const job: Job = {
      id: info.id,
      root,
      partitions: request.partitions ?? allPartitions(root),
      code,
      signal,
      isStreamed,
      isTrial: Boolean(isTrial || request.held),
      receive,
      accumulate(updates, isKept) {
        for (const batch of decodeBlocks<[number, unknown]>(updates, driverClasses)) {
          for (const [id, term] of batch) {
            if (id === FORM_REPORT) forms.add(term as FormReport);
            else if (isTrial && !isKept) continue;
            else if (id === KEY_TYPE_REPORT) keyTypes.add(term as KeyTypes);
            else if (request.held && !isKept) request.held.push(() => accumulators.get(id)?.add(term));
            else accumulators.get(id)?.add(term);
          }
        }
      },
      useShuffle: (id, bytes) => this.#shuffles.use(signal, id, bytes),
      emit: (event, ...[detail]) => {
        if (event === 'stageEnd') this.#stageEnded(detail as StageInfo & Outcome, outcome.metrics, isTrial);
        if (event === 'warning') this.warn(detail as string);
        else this.events.emit(event as 'jobStart', detail as never);
      },
    };
    this.events.emit('jobStart', info);
    try {
      await engine.run(job);
      for (const warning of keyTypes.warnings()) this.warn(warning);
    } catch (error) {
      outcome.error = asHowdahError(error);
      throw outcome.error;
    } finally {
      this.events.emit('jobEnd', { ...info, ...outcome, ended: Date.now() });
    }
  }
}
