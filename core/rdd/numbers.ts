import { HowdahError } from '../../connectors/base/index.js';
import {
  histogram as histogramOperator,
  type Moments,
  moments,
  noMoments,
  type Sums,
  sums,
} from '../operators/numbers.js';
import { computing } from '../plan/node.js';
import type { Operator } from '../task/operator.js';
import { emptyError } from './actions.js';
import { checkCount, invalid } from './arguments.js';
import { act, summarize } from './primitives.js';
import type { RDD } from './rdd.js';

/** With no records, the mean is 0 and the variances are NaN, as in Spark. */
export interface Stats {
  count: number;
  sum: number;
  mean: number;
  min: number;
  max: number;
  variance: number;
  sampleVariance: number;
  stdev: number;
  sampleStdev: number;
}

export type Numeric = RDD<number | bigint>;

export function sum(rdd: Numeric): Promise<number | bigint> {
  return summarize(rdd, 'sum', computing(sums, undefined), (parts: Sums[]) => {
    const numbers = parts.reduce((total, part) => total + (part.numbers ?? 0), 0);
    if (parts.every((part) => part.bigints === undefined)) return numbers;
    if (!Number.isSafeInteger(numbers)) {
      throw new HowdahError('TYPE_MISMATCH', 'sum cannot add bigints and inexact numbers. Map them to one type first.');
    }
    return parts.reduce((total, part) => total + (part.bigints ?? 0n), BigInt(numbers));
  });
}

export function stats(rdd: Numeric): Promise<Stats> {
  return summarize(rdd, 'stats', computing(moments, undefined), (parts: Moments[]) => {
    const { squares, ...total } = parts.reduce(mergeMoments, noMoments());
    const variance = squares / total.count;
    const sampleVariance = total.count > 1 ? squares / (total.count - 1) : Number.NaN;
    return { ...total, variance, sampleVariance, stdev: Math.sqrt(variance), sampleStdev: Math.sqrt(sampleVariance) };
  });
}

export async function histogram(
  rdd: Numeric,
  buckets: number | number[],
): Promise<[edges: number[], counts: number[]]> {
  if (Array.isArray(buckets) && (buckets.length < 2 || !buckets.every((edge, i) => i === 0 || edge > buckets[i - 1]))) {
    throw invalid('histogram', 'two or more rising edges', buckets);
  }
  if (!Array.isArray(buckets)) checkCount('histogram', 'the number of buckets', buckets, 1);
  return act(rdd, 'histogram', async (request) => {
    const gather = async <Part>(operator: Operator) =>
      (await rdd.driver.collect<Part>(request, operator)).flat() as Part[];
    const edges = Array.isArray(buckets)
      ? buckets
      : evenEdges((await gather<Moments>(computing(moments, undefined))).reduce(mergeMoments, noMoments()), buckets);
    const parts = await gather<number[]>(computing(histogramOperator, { edges }));
    return [edges, edges.slice(1).map((_, bucket) => parts.reduce((total, counts) => total + counts[bucket], 0))];
  });
}

function mergeMoments(a: Moments, b: Moments): Moments {
  if (a.count === 0 || b.count === 0) return a.count === 0 ? b : a;
  const count = a.count + b.count;
  const distance = b.mean - a.mean;
  return {
    count,
    sum: a.sum + b.sum,
    mean: a.mean + (distance * b.count) / count,
    squares: a.squares + b.squares + (distance * distance * a.count * b.count) / count,
    min: Math.min(a.min, b.min),
    max: Math.max(a.max, b.max),
  };
}

function evenEdges({ count, min, max }: Moments, buckets: number): number[] {
  if (count === 0) throw emptyError('histogram');
  if (!Number.isFinite(max - min)) {
    throw new HowdahError(
      'INVALID_ARGUMENT',
      'histogram cannot divide a range with NaN or an infinity. Give the edges.',
    );
  }
  return [...Array.from({ length: min === max ? 1 : buckets }, (_, i) => min + (i * (max - min)) / buckets), max];
}
