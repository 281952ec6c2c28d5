import type { Batches } from '../records/batches.js';
import { copier, detached } from '../records/copy.js';
import { type Comparator, orderOf, sortKeyOf } from '../records/order.js';
import { snapshotOf } from '../records/snapshot.js';
import type { Call } from '../task/operator.js';
import { finish } from '../task/stream.js';

class Counter {
  readonly keepsNothing = true;
  count = 0;

  add(): void {
    this.count++;
  }
}

export async function* count(_: undefined, { inputs }: Call): Batches {
  const counter = new Counter();
  await finish(inputs[0].feed(counter));
  yield [counter.count];
}

export interface FoldArgs<T = never, U = never> {
  /** Without it, the first record starts the fold, and an empty partition gives nothing. */
  zero?: { value: unknown };
  fn: (total: U, record: T) => unknown;
}

export async function* fold({ zero, fn }: FoldArgs, { inputs, task }: Call): Batches {
  // One task can fold several partitions.
  let total = zero && copier(zero.value, task.classes)();
  let hasTotal = zero !== undefined;
  function add(record: unknown): void {
    total = hasTotal ? fn(total as never, record as never) : record;
    hasTotal = true;
  }
  await finish(inputs[0].feed({ add, keepsNothing: true }));
  if (hasTotal) yield [total];
}

/** Gives the records of each `fanIn` neighbouring partitions one key. */
export function keyByPartition({ fanIn }: { fanIn: number }, { inputs, partition }: Call): Batches {
  return inputs[0].with({ kind: 'keyBy', fn: () => Math.floor(partition / fanIn) });
}

/** Stops at the last record that it needs, so no function sees a later one. */
export async function* head({ limit }: { limit: number }, { inputs }: Call): Batches {
  const records: unknown[] = [];
  const add = (record: unknown): boolean => records.push(snapshotOf(record)) === limit;
  for await (const _ of inputs[0].feed({ add, keepsNothing: true })) break;
  yield records;
}

/** A promise from `fn` is awaited before the next record. */
export async function* foreach({ fn }: { fn: (record: never) => unknown }, { inputs }: Call): Batches {
  let result: unknown;
  function add(record: unknown): boolean {
    result = fn(record as never);
    return typeof (result as PromiseLike<unknown>)?.then === 'function';
  }
  for await (const _ of inputs[0].feed({ add, keepsNothing: true })) await result;
  yield [];
}

export interface SmallestArgs {
  limit: number;
  key?: (record: never) => unknown;
  comparator?: Comparator<never>;
  ascending: boolean;
}

/** The first `limit` records in order, each as `[key, record]`. */
export async function* smallest({ limit, key, comparator, ascending }: SmallestArgs, { inputs }: Call): Batches {
  const compare = orderOf(comparator, ascending);
  const best: [unknown, unknown][] = [];
  let worst: [unknown, unknown] | undefined;
  function trim(): void {
    best.sort((a, b) => compare(a[0], b[0])).splice(limit);
    worst = best[limit - 1];
  }
  function add(record: unknown): void {
    const rank = key ? sortKeyOf(key(record as never)) : record;
    if (worst && compare(rank, worst[0]) >= 0) return;
    if (best.push([detached(rank), detached(record)]) >= 2 * limit) trim();
  }
  await finish(inputs[0].feed({ add }));
  trim();
  yield best;
}
