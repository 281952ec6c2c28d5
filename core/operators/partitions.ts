import { HowdahError, preview } from '../../connectors/base/index.js';
import { RecordBuffer } from '../collections/record-buffer.js';
import { Batcher, type Batches, batched } from '../records/batches.js';
import type { Call, Task } from '../task/operator.js';
import { finish, Stream } from '../task/stream.js';

/** What a function over whole partitions can know of its task. */
export interface TaskContext {
  partition: number;
  /** Counts from 0. */
  attempt: number;
  /** Aborts when the job is cancelled or has failed. */
  signal: AbortSignal;
}

export type Records<T> = Iterable<T> | AsyncIterable<T>;

/** How many records a user's iterator gives between two chances to pause. */
const RECORDS_PER_TURN = 256;

export function concatenate(_: undefined, { inputs }: Call): Batches {
  return inputs.length === 1 ? inputs[0] : oneAfterAnother(inputs);
}

async function* oneAfterAnother(inputs: Stream[]): Batches {
  for (const input of inputs) yield* input;
}

type PartitionFunction = (inputs: IterableIterator<never>[], context: TaskContext) => unknown;

/** The steps that follow take each record as it is made, as a plain loop over the function's result would. */
export function transformPartitions({ fn }: { fn: PartitionFunction }, call: Call): Batches {
  return new Stream(() => resultParts(fn, call), call.task).with({ kind: 'flatMap', fn: (part) => part });
}

/** Each batch holds one lazy part of the result. A synchronous iterator cannot wait, so the inputs are gathered first. */
async function* resultParts(fn: PartitionFunction, { inputs, partition, task }: Call): Batches<Iterable<unknown>> {
  const iterators = [];
  for (const input of inputs) iterators.push((await gather(input as Stream<never>, task)).records());
  const result = await fn(iterators, { partition, attempt: task.attempt, signal: task.signal });
  if (Array.isArray(result)) for (const batch of batched(result)) yield [batch];
  else if (typeof result === 'object' && result !== null && Symbol.asyncIterator in result) {
    for await (const record of result as AsyncIterable<unknown>) yield [[record].values()];
  } else if (typeof result === 'object' && result !== null && Symbol.iterator in result) {
    yield* partsOf((result as Iterable<unknown>)[Symbol.iterator]());
  } else {
    const advice = 'Return an array or another iterable, or write it as a generator.';
    throw new HowdahError('TYPE_MISMATCH', `A function over a partition returned ${preview(result)}. ${advice}`);
  }
}

function* partsOf(records: Iterator<unknown>): Generator<[Iterable<unknown>]> {
  let isDone = false;
  let left = 0;
  function next(): IteratorResult<unknown> {
    if (left-- === 0) return { done: true, value: undefined };
    const result = records.next();
    isDone = Boolean(result.done);
    return result;
  }
  const part = { [Symbol.iterator]: () => ({ next }) };
  try {
    while (!isDone) {
      left = RECORDS_PER_TURN;
      yield [part];
    }
  } finally {
    if (!isDone) records.return?.();
  }
}

export async function* glom(_: undefined, { inputs, task }: Call): Batches {
  yield [(await gather(inputs[0], task)).toArray()];
}

export async function* cartesian(_: undefined, { inputs, task }: Call): Batches {
  const rights = (await gather(inputs[1], task)).toArray();
  const batcher = new Batcher<unknown>();
  for await (const lefts of inputs[0]) {
    for (const left of lefts) {
      for (const right of rights) if (batcher.add([left, right])) yield batcher.take();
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
export function number({ stride }: { stride: number }, { inputs, data }: Call): Batches {
  let index = 0;
  return inputs[0].with({ kind: 'map', fn: (record) => [record, (data as number) + stride * index++] });
}

export async function gather<T>(input: Stream<T>, task: Task): Promise<RecordBuffer<T>> {
  const buffer = new RecordBuffer<T>(task);
  await finish(input.feed(buffer));
  return buffer;
}
