import { workerData } from 'node:worker_threads';
import {
  type Conf,
  checkSettings,
  HowdahError,
  loadConf,
  parseBytes,
  type Settings,
} from '../connectors/base/index.js';
import type { ConvertOptions, IngestOptions, IngestResult, Schema } from '../connectors/index.js';
import { markDriver } from './closures/scripts.js';
import { Driver } from './driver/driver.js';
import { DRIVER_ONLY } from './driver/shipper.js';
import { monitor } from './monitor/index.js';
import { nextId } from './plan/node.js';
import { checkSynchronous, invalid } from './rdd/arguments.js';
import type { RDD } from './rdd/rdd.js';
import type { Widened } from './rdd/types.js';
import { type Path, Readers, type Untyped } from './readers.js';
import { Accumulator, type Merge } from './shared-variables/accumulator.js';
import { Broadcast } from './shared-variables/broadcast.js';

/** Each has a default in the environment: HOWDAH_MASTER, HOWDAH_CONF (JSON), HOWDAH_MEMORY, HOWDAH_PROGRESS, HOWDAH_REPORT. */
export interface ContextOptions {
  /** `local`, `local[N]`, `local[*]` (the default), or a Spark master. */
  master?: string;
  /** Hadoop's, Spark's and Howdah's keys, over the XML files in HADOOP_CONF_DIR. */
  conf?: Settings;
  /** What caches, aggregations and sorts may hold before they use the disk, such as `'2g'`. */
  memory?: string | number;
  /** Whether to draw progress on standard error, if that is a terminal. On by default. */
  progress?: boolean;
  /** The path of an HTML report of the jobs. */
  report?: string;
}

const MIN_MEMORY = 1024 * 1024;

/**
 * The entry point: makes RDDs, runs their jobs, and emits events about them. An idle one lets the process exit.
 *
 * @example
 * const local = new Context({ master: 'local[4]', memory: '1g' });
 * console.log(await local.textFile('logs').count());
 */
export class Context extends Readers {
  readonly master: string;
  readonly conf: Conf;
  /** @internal */
  readonly driver: Driver;
  readonly #finishMonitoring: () => Promise<void>;

  constructor(options: ContextOptions = {}) {
    super();
    if (workerData?.howdah) {
      const advice = 'Make it in the main script, not in a module that the functions of a job import.';
      throw new HowdahError('INVALID_ARGUMENT', `A Context cannot be made inside a task. ${advice}`);
    }
    if (typeof options !== 'object') throw invalid('new Context', "options such as { master: 'local[2]' }", options);
    markDriver();
    const { env } = process;
    const { memory: size = env.HOWDAH_MEMORY || undefined, report = env.HOWDAH_REPORT || undefined } = options;
    const memory = size === undefined ? undefined : parseBytes(size, 'memory');
    if (memory !== undefined && memory < MIN_MEMORY) throw invalid('memory', "at least '1m'", size);
    this.master = options.master ?? (env.HOWDAH_MASTER || 'local[*]');
    this.conf = loadConf({ ...confFromEnvironment(), ...options.conf });
    this.driver = new Driver(this.conf, this, { master: this.master, memory });
    // Later, so that a listener which is added to the new context hears it.
    queueMicrotask(() => checkSettings(this.conf, this.driver.warn));
    this.#finishMonitoring = monitor(this, { progress: options.progress ?? env.HOWDAH_PROGRESS !== '0', report });
  }

  /** @internal */
  get [DRIVER_ONLY](): true {
    return true;
  }

  /**
   * How many partitions `parallelize` makes by default. A promise, because a cluster has to be asked.
   *
   * @example
   * const threads = await sc.getDefaultParallelism();
   */
  getDefaultParallelism(): Promise<number> {
    return this.driver.parallelism();
  }

  /**
   * Converts files or a table to another format or store, as `howdah convert` does. The source's format is detected,
   * and its types are kept where the target can hold them. A `dst` with a format's extension is one file, and any
   * other is a folder of parts. Each item of an array may be in another format.
   *
   * @example
   * await sc.convert('sales.csv', 'sales.parquet', { inferTypes: true, codec: 'zstd' });
   */
  async convert(src: Path, dst: string, options: ConvertOptions = {}): Promise<void> {
    const paths = pathsOf('convert', src, options);
    if (typeof dst !== 'string' || dst === '') throw invalid('convert', 'a target path', dst);
    return (await import('./convert.js')).convert(this, paths, dst, options);
  }

  /**
   * Converts the source files that a Delta or Iceberg table has not had yet, as `howdah ingest` does. They are recorded in
   * the same commit as their rows, so no run loses or doubles one. `transform` changes the records on their way.
   *
   * @example
   * const { files, records } = await sc.ingest('sales.csv', 'lake/sales', { to: 'delta', inferTypes: true });
   */
  async ingest<T = Untyped>(
    src: Path,
    dst: string,
    options: IngestOptions & { transform?(records: RDD<T>): RDD<unknown> | Promise<RDD<unknown>> } = {},
  ): Promise<IngestResult> {
    const paths = pathsOf('ingest', src, options);
    if (typeof dst !== 'string' || dst === '') throw invalid('ingest', 'a table', dst);
    return (await import('./lake/ingest.js')).ingest(this, paths, dst, options);
  }

  /**
   * The Avro schema of a dataset: that of all its files merged, or for CSV and JSON one that is inferred. It can be
   * edited and passed as `schema`. The options are the reader's, and `from`.
   *
   * @example
   * const schema = await sc.schemaOf('sales.csv', { inferTypes: true });
   */
  async schemaOf(path: Path, options: ConvertOptions = {}): Promise<Schema> {
    const paths = pathsOf('schemaOf', path, options);
    return (await import('./convert.js')).schemaOf(this, paths, options);
  }

  /**
   * Shares a large value that tasks only read. It is copied when the first job that uses it starts.
   *
   * @example
   * const rates = sc.broadcast(new Map([['EUR', 1.1]]));
   * const known = words.filter((currency) => rates.value.has(currency));
   */
  broadcast<T>(value: T): Broadcast<T> {
    const { driver } = this;
    const broadcast: Broadcast<T> = new Broadcast(nextId(), value, () => {
      driver.shipper.forget(broadcast);
      driver.release(broadcast.id);
    });
    driver.track(broadcast);
    return broadcast;
  }

  /**
   * A total that tasks add to. For anything but numbers, give an associative and commutative `merge`.
   *
   * @example
   * const empty = sc.accumulator(0);
   * await words.foreach((word) => empty.add(word === '' ? 1 : 0));
   */
  accumulator<T extends number | bigint = number>(initial?: T): Accumulator<Widened<T>>;
  accumulator<T>(initial: T, merge: Merge<T>): Accumulator<T>;
  accumulator(initial: unknown = 0, merge?: Merge<unknown>): Accumulator<unknown> {
    if (merge !== undefined || (typeof initial !== 'number' && typeof initial !== 'bigint'))
      checkSynchronous('accumulator', merge);
    return new Accumulator(nextId(), merge, { value: initial });
  }

  /**
   * The folder, on any store, where `rdd.checkpoint()` saves.
   *
   * @example
   * sc.setCheckpointDir('hdfs://namenode:8020/tmp/checkpoints');
   */
  setCheckpointDir(path: string): void {
    if (typeof path !== 'string' || path === '') throw invalid('setCheckpointDir', 'a path', path);
    this.driver.checkpointDir = path.replace(/\/+$/, '');
  }

  /**
   * Fails every running action with CANCELLED. For some of them, use `rdd.withSignal`.
   *
   * @example
   * setTimeout(() => sc.cancelAllJobs(), 60_000).unref();
   */
  cancelAllJobs(): void {
    this.driver.cancelAll();
  }

  /**
   * Cancels what is running, ends the workers and removes the temporary files.
   *
   * @example
   * await sc.stop();
   */
  async stop(): Promise<void> {
    await this.driver.stop();
    await this.#finishMonitoring();
  }
}

/** Each item of an array is a source of its own, and is not cut at commas. */
function pathsOf(method: string, path: Path, options: object): Path[] {
  const paths = [path].flat();
  if (paths.length === 0 || paths.some((each) => typeof each !== 'string' || each === ''))
    throw invalid(method, 'a path or an array of paths', path);
  if (typeof options !== 'object' || options === null)
    throw invalid(method, "options such as { from: 'csv' }", options);
  return typeof path === 'string' ? [path] : path.map((each) => [each]);
}

function confFromEnvironment(): Settings {
  try {
    return JSON.parse(process.env.HOWDAH_CONF || '{}');
  } catch {
    // The parser's message quotes the text, which may hold a secret.
    throw new HowdahError('INVALID_ARGUMENT', 'HOWDAH_CONF must be a JSON object of settings.');
  }
}
