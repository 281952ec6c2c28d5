import { HowdahError, preview } from '../../connectors/base/index.js';
import { RecordBuffer } from '../collections/record-buffer.js';
import { Batcher, type Batches, batched, batchedAsync } from '../records/batches.js';
import type { Call, Task } from '../task/operator.js';
import { finish, type Stream } from '../task/stream.js';

/** What a function over whole partitions can know of its task. */
export interface TaskContext {
  partition: number;
  /** Counts from 0. */
  attempt: number;
  /** Aborts when the job is cancelled or has failed. */
  signal: AbortSignal;
}

export type Records<T> = Iterable<T> | AsyncIterable<T>;

export async function* concatenate(_: undefined, { inputs }: Call): Batches {
  for (const input of inputs) yield* input;
}

/** A synchronous iterator cannot wait for a store, so each input is first gathered, on disk if need be. */
export async function* transformPartitions(
  { fn }: { fn: (inputs: IterableIterator<never>[], context: TaskContext) => unknown },
  { inputs, partition, task }: Call,
): Batches {
  const iterators = [];
  for (const input of inputs) iterators.push((await gather(input as Stream<never>, task)).records());
  const result = await fn(iterators, { partition, attempt: task.attempt, signal: task.signal });
  if (typeof result === 'object' && result !== null && Symbol.asyncIterator in result) {
    yield* batchedAsync(result as AsyncIterable<unknown>);
  } else if (typeof result === 'object' && result !== null && Symbol.iterator in result) {
    yield* batched(result as Iterable<unknown>);
  } else {
    const advice = 'Return an array or another iterable, or write it as a generator.';
    throw new HowdahError('TYPE_MISMATCH', `A function over a partition returned ${preview(result)}. ${advice}`);
  }
}

export async function* glom(_: undefined, { inputs, task }: Call): Batches {
  yield [(await gather(inputs[0], task)).toArray()];
}

export async function* cartesian(_: undefined, { inputs, task }: Call): Batches {
  const rights = await gather(inputs[1], task);
  const batcher = new Batcher<unknown>();
  for await (const lefts of inputs[0]) {
    for (const left of lefts) {
      for (const right of rights.records()) if (batcher.add([left, right])) yield batcher.take();
    }
  }
  yield batcher.take();
}

export async function* zip(_: undefined, { inputs, partition }: Call): Batches {
  const others = inputs[1][Symbol.asyncIterator]();
  const uneven = (): HowdahError =>
    new HowdahError('INVALID_ARGUMENT', `zip needs as many records on both sides, but partition ${partition} differs.`);
  let rights: unknown[] = [];
  let at = 0;
  try {
    for await (const lefts of inputs[0]) {
      const pairs = [];
      for (const left of lefts) {
        if (at === rights.length) {
          const next = await others.next();
          if (next.done) throw uneven();
          [rights, at] = [next.value, 0];
        }
        pairs.push([left, rights[at++]]);
      }
      yield pairs;
    }
    if (at < rights.length || !(await others.next()).done) throw uneven();
  } finally {
    await others.return(undefined);
  }
}

/** Pairs each record with a number: the partition's own first one, and then every `stride`. */
export async function* number({ stride }: { stride: number }, { inputs, data }: Call): Batches {
  let index = 0;
  for await (const batch of inputs[0]) yield batch.map((record) => [record, (data as number) + stride * index++]);
}

export async function gather<T>(input: Stream<T>, task: Task): Promise<RecordBuffer<T>> {
  const buffer = new RecordBuffer<T>(task);
  await finish(input.feed(buffer));
  return buffer;
}
