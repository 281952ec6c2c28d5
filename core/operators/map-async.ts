import { Condition } from '../../connectors/base/index.js';
import { Batcher, type Batches } from '../records/batches.js';
import type { Call } from '../task/operator.js';
import type { TaskContext } from './partitions.js';

export interface MapAsyncArgs {
  fn: (record: never, context: TaskContext) => unknown;
  concurrency: number;
}

/** How far the calls may run ahead of a slow one, whose result must come out first. */
const LOOK_AHEAD = 1024;

/** Keeps `concurrency` calls in flight, across batches, and gives their results in order. */
export async function* mapAsync({ fn, concurrency }: MapAsyncArgs, { inputs, partition, task }: Call): Batches {
  const context = { partition, attempt: task.attempt, signal: task.signal };
  const batcher = new Batcher<unknown>();
  const calls: { isDone: boolean; result?: unknown }[] = [];
  const failures: unknown[] = [];
  let running = 0;
  const callEnded = new Condition();

  async function start(record: unknown): Promise<void> {
    const call: (typeof calls)[number] = { isDone: false };
    calls.push(call);
    running++;
    try {
      call.result = await fn(record as never, context);
      call.isDone = true;
    } catch (error) {
      failures.push(error);
    }
    running--;
    callEnded.notify();
  }

  async function* waitWhile(isBusy: () => boolean): AsyncGenerator<unknown[]> {
    for (;;) {
      while (calls[0]?.isDone) if (batcher.add(calls.shift()?.result)) yield batcher.take();
      if (failures.length > 0) throw failures[0];
      task.signal.throwIfAborted();
      if (!isBusy()) return;
      await callEnded.wait();
    }
  }

  const isFull = (): boolean => running >= concurrency || calls.length >= concurrency + LOOK_AHEAD;
  try {
    for await (const batch of inputs[0]) {
      for (const record of batch) {
        if (isFull() || failures.length > 0) yield* waitWhile(isFull);
        void start(record);
      }
    }
    yield* waitWhile(() => calls.length > 0);
    yield batcher.take();
  } finally {
    // No call may outlive its task, or a retry would run beside it.
    while (running > 0) await callEnded.wait();
  }
}
