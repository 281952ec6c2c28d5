import { HowdahError, preview } from '../../connectors/base/index.js';
import type { Batches } from '../records/batches.js';
import type { Call } from '../task/operator.js';
import { finish } from '../task/stream.js';

export interface Moments {
  count: number;
  sum: number;
  mean: number;
  /** The sum of squared distances from the mean. */
  squares: number;
  min: number;
  max: number;
}

export function noMoments(): Moments {
  return { count: 0, sum: 0, mean: 0, squares: 0, min: Infinity, max: -Infinity };
}

/** Welford's update, which does not lose the variance of large, close numbers. */
export async function* moments(_: undefined, { inputs }: Call): Batches {
  const total = noMoments();
  function add(record: unknown): void {
    const value = numeric(record);
    const distance = value - total.mean;
    total.mean += distance / ++total.count;
    total.squares += distance * (value - total.mean);
    total.sum += value;
    total.min = Math.min(total.min, value);
    total.max = Math.max(total.max, value);
  }
  await finish(inputs[0].feed({ add }));
  yield [total];
}

/** Numbers and bigints are added apart, so that the bigints stay exact. */
export interface Sums {
  numbers?: number;
  bigints?: bigint;
}

export async function* sums(_: undefined, { inputs }: Call): Batches {
  const total: Sums = { numbers: undefined, bigints: undefined };
  function add(record: unknown): void {
    if (typeof record === 'bigint') total.bigints = (total.bigints ?? 0n) + record;
    else total.numbers = (total.numbers ?? 0) + numeric(record);
  }
  await finish(inputs[0].feed({ add }));
  yield [total];
}

/** A bucket holds its lower edge. The last holds its upper edge too. */
export async function* histogram({ edges }: { edges: number[] }, { inputs }: Call): Batches {
  const counts = new Array<number>(edges.length - 1).fill(0);
  function add(record: unknown): void {
    const value = numeric(record);
    if (!(value >= edges[0] && value <= edges[counts.length])) return;
    let low = 0;
    for (let high = counts.length; high - low > 1; ) {
      const middle = (low + high) >>> 1;
      if (edges[middle] <= value) low = middle;
      else high = middle;
    }
    counts[low]++;
  }
  await finish(inputs[0].feed({ add }));
  yield [counts];
}

function numeric(record: unknown): number {
  if (typeof record === 'number') return record;
  if (typeof record === 'bigint') return Number(record);
  throw new HowdahError('TYPE_MISMATCH', `Expected a number, not ${preview(record)}. Map to numbers first.`);
}
