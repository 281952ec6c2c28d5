import { Readable } from 'node:stream';
import { HowdahError } from '../../connectors/base/index.js';
import { ResultQueue } from '../driver/result-queue.js';
import { take } from '../driver/take.js';
import { count, foreach } from '../operators/fold.js';
import { type TaskContext, transformPartitions } from '../operators/partitions.js';
import { computing } from '../plan/node.js';
import { checkCount, checkFunction } from './arguments.js';
import { Transformations } from './transformations.js';

export function emptyError(operation: string): HowdahError {
  return new HowdahError('EMPTY_COLLECTION', `${operation} needs at least one record, but the RDD is empty.`);
}

/** Actions that fetch or visit records. Each runs a job, and rejects with a HowdahError if that fails. */
export abstract class Actions<T> extends Transformations<T> {
  /** All the records, in order. They must fit in the driver's memory; `for await` has no such limit. */
  collect(): Promise<T[]> {
    return this.act('collect', async (request) => (await this.driver.collect<T>(request)).flat() as T[]);
  }

  /** The number of records. */
  count(): Promise<number> {
    return this.summarize('count', computing(count, undefined), (counts: number[]) =>
      counts.reduce((a, b) => a + b, 0),
    );
  }

  /** The first `limit` records. It reads no more partitions than it needs. */
  async take(limit: number): Promise<T[]> {
    checkCount('take', 'the number of records', limit, 0);
    return this.act('take', (request) => take<T>(this.driver, request, limit));
  }

  /** The first record. EMPTY_COLLECTION if there is none. */
  async first(): Promise<T> {
    const records = await this.take(1);
    if (records.length === 0) throw emptyError('first');
    return records[0];
  }

  /** Whether there are no records. It stops at the first. */
  async isEmpty(): Promise<boolean> {
    return (await this.step('map', () => true, 'isEmpty').take(1)).length === 0;
  }

  /**
   * Calls `fn` for each record, in the workers. If it returns a promise, `concurrency` of them (1 by default) are in
   * flight in each task. A retried task makes its calls again.
   */
  async foreach(fn: (record: T) => unknown, { concurrency = 1 }: { concurrency?: number } = {}): Promise<void> {
    checkFunction('foreach', fn);
    if (concurrency === 1) await this.summarize('foreach', computing(foreach, { fn }), () => {});
    else
      await this.mapAsync((record) => fn(record), { concurrency }).summarize(
        'foreach',
        computing(count, undefined),
        () => {},
      );
  }

  /** Calls and awaits `fn` once for each partition, in the workers. */
  async foreachPartition(fn: (records: IterableIterator<T>, task: TaskContext) => unknown): Promise<void> {
    checkFunction('foreachPartition', fn);
    const operator = computing(transformPartitions, {
      fn: async (inputs, task) => {
        await fn(inputs[0], task);
        return [];
      },
    });
    await this.summarize('foreachPartition', operator, () => {});
  }

  /** The records in order, a batch at a time. The workers keep only a little ahead, and leaving the loop stops them. */
  async *batches(): AsyncGenerator<T[], void> {
    const queue = new ResultQueue();
    const leaving = new AbortController();
    const partitionCount = await this.getNumPartitions();
    const signal = this.signal ? AbortSignal.any([this.signal, leaving.signal]) : leaving.signal;
    const running = this.withSignal(signal)
      .act('iterate', (request) => this.driver.stream(request, queue))
      .catch((error) => queue.fail(error));
    try {
      for (let partition = 0; partition < partitionCount; partition++) yield* queue.batchesOf<T>(partition);
      await running;
    } finally {
      leaving.abort();
      await running;
    }
  }

  /** `for await (const record of rdd)`: like `batches`, a record at a time. */
  async *[Symbol.asyncIterator](): AsyncGenerator<T, void> {
    for await (const batch of this.batches()) for (const record of batch) yield record;
  }

  /** Spark's name for `for await`. */
  toLocalIterator(): AsyncGenerator<T, void> {
    return this[Symbol.asyncIterator]();
  }

  /** The records as a stream in object mode, with back-pressure. Node's streams cannot carry `null`, so that is an error. */
  toStream(): Readable {
    return Readable.from(this);
  }
}
