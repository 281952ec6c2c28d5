import { CombinerTable, pairBatches } from '../collections/combiner-table.js';
import { ExternalSorter } from '../collections/external-sorter.js';
import { Batcher, type Batches } from '../records/batches.js';
import { copier } from '../records/copy.js';
import { keysEqual } from '../records/order.js';
import type { Pair } from '../records/pair.js';
import type { Call, Task } from '../task/operator.js';
import { finish } from '../task/stream.js';

export interface Aggregator {
  /** Makes a key's first combiner. Without it, that is `zero` merged with the value, or else the value itself. */
  create?(value: unknown): unknown;
  zero?: { value: unknown };
  mergeValue(combiner: unknown, value: unknown): unknown;
  mergeCombiners(a: unknown, b: unknown): unknown;
}

/** Before a shuffle: combines as much as fits in memory at a time, so a key may come out more than once. */
export async function* combinePartly(aggregator: Aggregator, { inputs, task }: Call): Batches {
  const full: Iterable<Pair[]>[] = [];
  const table = new CombinerTable(creator(aggregator, task), aggregator.mergeValue, task.memory, (keys, combiners) => {
    full.push(pairBatches(keys, combiners));
  });
  for await (const _ of inputs[0].feedPairs(table)) for (const batches of full.splice(0)) yield* batches;
  yield* table.batches();
}

/** Gives each key once. Full tables go to disk sorted by key, and are merged at the end. */
export async function* combine(aggregator: Aggregator, { inputs, task }: Call): Batches {
  let sorter: ExternalSorter | undefined;
  const table = new CombinerTable(creator(aggregator, task), aggregator.mergeValue, task.memory, (keys, combiners) => {
    sorter ??= new ExternalSorter(task);
    sorter.addRun(keys, combiners);
  });
  await finish(inputs[0].feedPairs(table));
  if (!sorter) {
    yield* table.batches();
    return;
  }
  table.flush();
  yield* mergeNeighbours(sorter.sorted(), aggregator.mergeCombiners);
}

function creator({ create, zero, mergeValue }: Aggregator, task: Task): (value: unknown) => unknown {
  if (!zero) return create ?? ((value) => value);
  const freshZero = copier(zero.value, task.classes);
  return (value) => mergeValue(freshZero(), value);
}

function* mergeNeighbours(sorted: Iterable<Pair[]>, merge: Aggregator['mergeCombiners']): Generator<Pair[]> {
  const batcher = new Batcher<Pair>();
  let open: Pair | undefined;
  for (const batch of sorted) {
    for (const pair of batch) {
      if (open && keysEqual(open[0], pair[0])) open = [open[0], merge(open[1], pair[1])];
      else {
        if (open && batcher.add(open)) yield batcher.take();
        open = pair;
      }
    }
  }
  if (open) batcher.add(open);
  yield batcher.take();
}
