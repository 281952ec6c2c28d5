import { Batcher, generated } from '../records/batches.js';
import { type Comparator, orderOf } from '../records/order.js';
import type { Pair } from '../records/pair.js';
import { SizeMeter } from '../records/size.js';
import { sortOrder } from './sort-order.js';
import type { SpilledBatch, Workspace } from './workspace.js';

/** About what one open run holds in memory while it is merged. */
const CURSOR_BYTES = 512 * 1024;

/** A stable sort of pairs by key. What does not fit in memory goes to disk as sorted runs, which are then merged. */
export class ExternalSorter<V = unknown> {
  #keys: unknown[] = [];
  #values: V[] = [];
  #runs: SpilledBatch<Pair<unknown, V>>[][] = [];
  readonly #meter = new SizeMeter();
  readonly #valueMeter = new SizeMeter();

  constructor(
    private readonly workspace: Workspace,
    private readonly ascending = true,
    private readonly comparator?: Comparator<never>,
  ) {}

  add(key: unknown, value: V): void {
    this.#keys.push(key);
    this.#values.push(value);
    this.#meter.add(key);
    this.#valueMeter.add(value);
    if (this.#meter.bytes + this.#valueMeter.bytes + this.#keys.length * 24 > this.workspace.memory) this.#spillHeld();
  }

  /** Writes these pairs straight to disk, as a run of their own. */
  addRun(keys: unknown[], values: V[]): void {
    this.#runs.push(this.#spill(this.#sort(keys, values)));
  }

  *sorted(): Generator<Pair<unknown, V>[]> {
    if (this.#runs.length === 0) {
      yield* this.#sort(this.#keys, this.#values);
      return;
    }
    this.#spillHeld();
    const compare = orderOf(this.comparator, this.ascending);
    const width = Math.max(8, Math.floor(this.workspace.memory / CURSOR_BYTES));
    while (this.#runs.length > width) {
      const runs = this.#runs;
      this.#runs = [];
      for (let i = 0; i < runs.length; i += width)
        this.#runs.push(this.#spill(merge(runs.slice(i, i + width), compare)));
    }
    yield* merge(this.#runs, compare);
  }

  #sort(keys: unknown[], values: V[]): Iterable<Pair<unknown, V>[]> {
    const order = sortOrder(keys, this.ascending, this.comparator);
    return generated(order.length, (i) => [keys[order[i]], values[order[i]]]);
  }

  #spillHeld(): void {
    this.addRun(this.#keys, this.#values);
    this.#keys = [];
    this.#values = [];
    this.#meter.bytes = this.#valueMeter.bytes = 0;
  }

  #spill(batches: Iterable<Pair<unknown, V>[]>): SpilledBatch<Pair<unknown, V>>[] {
    const run = [];
    for (const batch of batches) if (batch.length > 0) run.push(this.workspace.spill(batch));
    return run;
  }
}

class Cursor<P extends Pair> {
  key: unknown;
  pair!: P;
  #batch: P[] = [];
  #at = 0;
  #nextBatch = 0;

  constructor(
    private readonly run: SpilledBatch<P>[],
    readonly rank: number,
  ) {}

  advance(): boolean {
    if (this.#at === this.#batch.length) {
      if (this.#nextBatch === this.run.length) return false;
      this.#batch = this.run[this.#nextBatch++].read();
      this.#at = 0;
    }
    this.pair = this.#batch[this.#at++];
    this.key = this.pair[0];
    return true;
  }
}

function* merge<P extends Pair>(runs: SpilledBatch<P>[][], compare: Comparator): Generator<P[]> {
  const byKey = (a: Cursor<P>, b: Cursor<P>): number => compare(a.key, b.key) || a.rank - b.rank;
  const heap = runs.map((run, rank) => new Cursor(run, rank)).filter((cursor) => cursor.advance());
  heap.sort(byKey);
  const batcher = new Batcher<P>();
  while (heap.length > 0) {
    if (batcher.add(heap[0].pair)) yield batcher.take();
    const sinking = heap[0].advance() ? heap[0] : (heap.pop() as Cursor<P>);
    let at = 0;
    for (let child = 1; child < heap.length; child = 2 * at + 1) {
      if (child + 1 < heap.length && byKey(heap[child + 1], heap[child]) < 0) child++;
      if (byKey(sinking, heap[child]) < 0) break;
      heap[at] = heap[child];
      at = child;
    }
    if (heap.length > 0) heap[at] = sinking;
  }
  yield batcher.take();
}
