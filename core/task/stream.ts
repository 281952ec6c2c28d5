import { Batcher, type Batches } from '../records/batches.js';
import { fuse, type Sink, type Step } from './fuse.js';
import { ReuseGuard } from './reuse-guard.js';

/** Each task's loop makes generators of a new shape. Looking up `next` on one would make V8 compile `run` again. */
const resume: Generator['next'] = Object.getPrototypeOf(function* () {}).prototype.next;

/** The records of one partition: a source of batches, and the steps still to run on them. Nothing runs until read. */
export class Stream<T = unknown> implements AsyncIterable<T[]> {
  constructor(
    private readonly open: () => Batches,
    private readonly task: { pause(): Promise<void> | undefined; warn(message: string): void },
    private readonly steps: Step[] = [],
  ) {}

  with(step: Step): Stream {
    return new Stream(this.open, this.task, [...this.steps, step]);
  }

  /** No batch is empty. */
  async *[Symbol.asyncIterator](): AsyncGenerator<T[]> {
    if (this.steps.length === 0) {
      for await (const batch of this.open()) {
        if (batch.length > 0) yield batch as T[];
        await this.task.pause();
      }
      return;
    }
    const batcher = new Batcher<T>();
    for await (const _ of this.feed(batcher)) yield batcher.take();
    const last = batcher.take();
    if (last.length > 0) yield last;
  }

  /** Runs the steps and the sink in one loop, with no batches between them. Yields whenever the sink asks to pause. */
  feed(sink: Sink<[T]>): AsyncGenerator<void> {
    return this.run(sink, false);
  }

  /** Like `feed`, for a sink of keys and values. A record that is not a pair is an error. */
  feedPairs<K, V>(sink: Sink<[K, V]>): AsyncGenerator<void> {
    return this.run(sink, true);
  }

  private async *run(sink: Sink<never>, takesPairs: boolean): AsyncGenerator<void> {
    const { pause, warn } = this.task;
    let { steps } = this;
    let source = this.open();
    // An operator may answer with a stream, whose steps then join this loop.
    for (; source instanceof Stream; source = source.open()) steps = [...source.steps, ...steps];
    const makesRecords = steps.some(({ kind, fn }) => fn && kind !== 'filter');
    const guard = makesRecords && !sink.keepsNothing ? new ReuseGuard(sink as Sink<[unknown]>, warn) : undefined;
    const loop = fuse(steps, sink, takesPairs, guard);
    for await (const batch of source) {
      for (const running = loop(batch); !resume.call(running).done; ) {
        yield;
        await pause();
      }
      const pausing = pause();
      if (pausing) await pausing;
    }
    if (guard?.flush()) yield;
  }
}

/** Runs a `feed` to its end. */
export async function finish(feeding: AsyncIterable<void>): Promise<void> {
  for await (const _ of feeding);
}
