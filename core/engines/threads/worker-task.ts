import type { MessagePort } from 'node:worker_threads';
import { Condition, cancelled, HowdahError, onceEach } from '../../../connectors/base/index.js';
import { LostFileError, readExtents } from '../../collections/block-file.js';
import { emptyMetrics } from '../../events.js';
import type { StorageLevel } from '../../storage-level.js';
import { toFailure } from '../../task/failure.js';
import type { TaskHost } from '../../task/protocol.js';
import type { SlicePart } from '../../task/slice.js';
import { type FromWorker, type Location, RESULT_WINDOW, type TaskEnd, type ToWorker } from './messages.js';
import type { ShuffleWriter } from './shuffle-writer.js';
import type { CachedPartition, WorkerCache } from './worker-cache.js';

/** A task's surroundings in a worker thread. */
export class WorkerTask implements TaskHost<Location> {
  readonly metrics = emptyMetrics();
  readonly #cancellation = new AbortController();
  readonly signal: AbortSignal = this.#cancellation.signal;
  readonly #kept: CachedPartition[] = [];

  #missing?: string;
  #untaken = 0;
  readonly #resumed = new Condition();

  constructor(
    private readonly task: number,
    private readonly port: MessagePort,
    private readonly cache: WorkerCache,
    private readonly shuffle: ShuffleWriter,
  ) {}

  /** Runs the task and tells the driver how it ended. */
  async perform(partition: number, run: () => Promise<Uint8Array | undefined>): Promise<void> {
    let outcome: Partial<TaskEnd>;
    try {
      outcome = { accumulated: await run(), mapOutput: this.shuffle.close() };
      for (const entry of this.#kept.filter(({ isComplete }) => isComplete)) {
        this.#kept.splice(this.#kept.indexOf(entry), 1);
        this.metrics.cachedBytes += entry.bytes;
        this.cache.publish(entry);
      }
    } catch (error) {
      this.shuffle.abort();
      outcome = { failure: toFailure(this.signal.aborted ? cancelled() : error, partition), missing: this.#missing };
    }
    for (const entry of this.#kept) entry.discard();
    await flushOutput();
    this.#send({
      type: 'end',
      task: this.task,
      metrics: this.metrics,
      cacheChanges: this.cache.takeChanges(),
      ...outcome,
    });
  }

  *read(location: Location): Iterable<Uint8Array> {
    if ('shared' in location) yield location.shared;
    else if ('cacheKey' in location) yield* this.cache.get(location.cacheKey) ?? this.#readEvicted(location.cacheKey);
    else {
      try {
        yield* readExtents(location.extents);
      } catch (error) {
        if (error instanceof LostFileError) this.#missing = error.path;
        throw error;
      }
    }
  }

  keep({ node, partition, storage }: SlicePart<Location>): CachedPartition {
    const entry = this.cache.begin(node, partition, storage as StorageLevel);
    this.#kept.push(entry);
    return entry;
  }

  async emit(block: Uint8Array, partition?: number): Promise<void> {
    if (partition !== undefined) return this.shuffle.add(block, partition);
    this.#untaken += block.length;
    this.#send({ type: 'result', task: this.task, block }, [block.buffer as ArrayBuffer]);
    while (this.#untaken > RESULT_WINDOW && !this.signal.aborted) await this.#resumed.wait();
  }

  taken(bytes: number): void {
    this.#untaken -= bytes;
    this.#resumed.notify();
  }

  cancel(): void {
    this.#cancellation.abort(cancelled());
    this.#resumed.notify();
  }

  readonly warn = onceEach((message) => this.#send({ type: 'warning', task: this.task, message }));

  progress = (): void => this.#send({ type: 'progress', task: this.task, metrics: this.metrics });

  #readEvicted(key: string): Iterable<Uint8Array> {
    const file = this.cache.fileOf(key);
    if (file) return this.read({ extents: [file] });
    this.#missing = key;
    throw new HowdahError('IO_FAILED', 'A cached partition was evicted before its task could read it.');
  }

  #send(message: FromWorker, transfer?: ArrayBuffer[]): void {
    this.port.postMessage(message, transfer);
  }
}

export function copyToDisk(cache: WorkerCache, { task, partitions }: Extract<ToWorker, { type: 'copy' }>): FromWorker {
  let failure: TaskEnd['failure'];
  try {
    for (const id of partitions) cache.copyToDisk(id);
  } catch (error) {
    failure = toFailure(error, partitions[0].partition);
  }
  return { type: 'end', task, metrics: emptyMetrics(), cacheChanges: cache.takeChanges(), failure };
}

/** A thread's output goes through the driver, which would lose the last of it by exiting after the job. */
async function flushOutput(): Promise<void> {
  for (const output of [process.stdout, process.stderr]) {
    if (output.writableLength > 0) await new Promise((resolve) => output.write('', resolve));
  }
}
