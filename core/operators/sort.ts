import { ExternalSorter } from '../collections/external-sorter.js';
import type { Batches } from '../records/batches.js';
import { type Comparator, compareKeys } from '../records/order.js';
import { checkPair } from '../records/pair.js';
import type { Call } from '../task/operator.js';
import { finish } from '../task/stream.js';

export interface SortArgs {
  ascending: boolean;
  comparator?: Comparator<never>;
}

export async function* sortPairs({ ascending, comparator }: SortArgs, { inputs, task }: Call): Batches {
  const sorter = new ExternalSorter(task, ascending, comparator);
  await finish(inputs[0].feedPairs(sorter));
  yield* sorter.sorted();
}

export function keysBetween({ lower, upper }: { lower: unknown; upper: unknown }, { inputs }: Call): Batches {
  function isBetween(record: unknown): boolean {
    checkPair(record);
    return compareKeys(record[0], lower) >= 0 && compareKeys(record[0], upper) <= 0;
  }
  return inputs[0].with({ kind: 'filter', fn: isBetween });
}
