import { generated } from '../records/batches.js';
import { SizeMeter } from '../records/size.js';
import { spilledArray } from './spilled-array.js';
import type { SpilledBatch, Workspace } from './workspace.js';

const SPILL_STEP = 1024 * 1024;

/** A list that can be read many times, and moves to disk when it outgrows memory. */
export class RecordBuffer<T> {
  #held: T[] = [];
  readonly #spilled: SpilledBatch<T>[] = [];
  readonly #meter = new SizeMeter();

  constructor(private readonly workspace: Workspace) {}

  add(record: T): void {
    this.#held.push(record);
    this.#meter.add(record);
    const limit = this.#spilled.length > 0 ? SPILL_STEP : this.workspace.memory;
    if (this.#meter.bytes > limit) this.#spill();
  }

  *batches(): Generator<T[]> {
    for (const batch of this.#spilled) yield batch.read();
    yield this.#held;
  }

  *records(): Generator<T> {
    for (const batch of this.batches()) for (let i = 0; i < batch.length; i++) yield batch[i];
  }

  /** An ordinary array, or one that reads from disk if the records did not fit. Add nothing afterwards. */
  toArray(): T[] {
    if (this.#spilled.length === 0) return this.#held;
    this.#spill();
    return spilledArray(this.#spilled, this.workspace);
  }

  #spill(): void {
    const held = this.#held;
    for (const batch of generated(held.length, (i) => held[i])) {
      if (batch.length > 0) this.#spilled.push(this.workspace.spill(batch));
    }
    this.#held = [];
    this.#meter.bytes = 0;
  }
}
