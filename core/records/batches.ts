import { batchLengthLike, FIRST_BATCH } from './size.js';

export type Batches<T = unknown> = AsyncIterable<T[]> | Iterable<T[]>;

/** Gathers records into batches of a good size. */
export class Batcher<T> {
  /** Made at its full length: `push` would grow it again and again, through a call that V8 does not inline here. */
  #records = new Array<T>(FIRST_BATCH);
  #count = 0;

  /** True when the batch is full, and should be taken. */
  add(record: T): boolean {
    this.#records[this.#count++] = record;
    return this.#count >= this.#records.length;
  }

  take(): T[] {
    const records = this.#records;
    if (this.#count === 0) return [];
    records.length = this.#count;
    this.#records = new Array<T>(batchLengthLike(records));
    this.#count = 0;
    return records;
  }
}

export function* batched<T>(records: Iterable<T>): Generator<T[]> {
  const batcher = new Batcher<T>();
  for (const record of records) if (batcher.add(record)) yield batcher.take();
  yield batcher.take();
}

/** Batches of `recordAt(0)` to `recordAt(count - 1)`. */
export function* generated<T>(count: number, recordAt: (index: number) => T): Generator<T[]> {
  const batcher = new Batcher<T>();
  for (let i = 0; i < count; i++) if (batcher.add(recordAt(i))) yield batcher.take();
  yield batcher.take();
}
