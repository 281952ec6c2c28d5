import { HowdahError } from '../../connectors/base/index.js';
import { histogram, type Moments, moments, noMoments, type Sums, sums } from '../operators/numbers.js';
import { computing } from '../plan/node.js';
import { emptyError } from './actions.js';
import { checkCount, invalid } from './arguments.js';
import type { RDD } from './rdd.js';
import { Reductions } from './reductions.js';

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

type Numeric = RDD<number | bigint>;

/** Actions on numbers. Any other record is a TYPE_MISMATCH. Only `sum` keeps bigints exact; the rest use doubles. */
export abstract class Numbers<T> extends Reductions<T> {
  /** The total: a bigint if the records are, and the number 0 if there are none. */
  sum(this: RDD<number>): Promise<number>;
  sum(this: Numeric): Promise<number | bigint>;
  sum(this: Numeric): Promise<number | bigint> {
    return this.summarize('sum', computing(sums, undefined), (parts: Sums[]) => {
      const numbers = parts.reduce((total, part) => total + (part.numbers ?? 0), 0);
      if (parts.every((part) => part.bigints === undefined)) return numbers;
      if (!Number.isSafeInteger(numbers)) {
        throw new HowdahError(
          'TYPE_MISMATCH',
          'sum cannot add bigints and inexact numbers. Map them to one type first.',
        );
      }
      return parts.reduce((total, part) => total + (part.bigints ?? 0n), BigInt(numbers));
    });
  }

  /** Count, mean, variance and more, in one pass. */
  stats(this: Numeric): Promise<Stats> {
    return this.summarize('stats', computing(moments, undefined), (parts: Moments[]) => {
      const { squares, ...total } = parts.reduce(mergeMoments, noMoments());
      const variance = squares / total.count;
      const sampleVariance = total.count > 1 ? squares / (total.count - 1) : Number.NaN;
      return { ...total, variance, sampleVariance, stdev: Math.sqrt(variance), sampleStdev: Math.sqrt(sampleVariance) };
    });
  }

  /** One field of `stats`. */
  async mean(this: Numeric): Promise<number> {
    return (await this.stats()).mean;
  }

  /** The variance of a population: divided by the count. */
  async variance(this: Numeric): Promise<number> {
    return (await this.stats()).variance;
  }

  /** The variance of a sample: divided by the count less one. */
  async sampleVariance(this: Numeric): Promise<number> {
    return (await this.stats()).sampleVariance;
  }

  /** The square root of `variance`. */
  async stdev(this: Numeric): Promise<number> {
    return (await this.stats()).stdev;
  }

  /** The square root of `sampleVariance`. */
  async sampleStdev(this: Numeric): Promise<number> {
    return (await this.stats()).sampleStdev;
  }

  /**
   * Counts the records between rising edges, or in a number of equal buckets from the least to the greatest, which
   * takes a second pass. A bucket holds its lower edge, and the last holds both.
   */
  async histogram(this: Numeric, buckets: number | number[]): Promise<[edges: number[], counts: number[]]> {
    if (
      Array.isArray(buckets) &&
      (buckets.length < 2 || !buckets.every((edge, i) => i === 0 || edge > buckets[i - 1]))
    ) {
      throw invalid('histogram', 'two or more rising edges', buckets);
    }
    if (!Array.isArray(buckets)) checkCount('histogram', 'the number of buckets', buckets, 1);
    const edges = Array.isArray(buckets) ? buckets : evenEdges(await this.stats(), buckets);
    return this.summarize('histogram', computing(histogram, { edges }), (parts: number[][]) => [
      edges,
      edges.slice(1).map((_, bucket) => parts.reduce((total, counts) => total + counts[bucket], 0)),
    ]);
  }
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

function evenEdges({ count, min, max }: Stats, buckets: number): number[] {
  if (count === 0) throw emptyError('histogram');
  if (!Number.isFinite(max - min)) {
    throw new HowdahError(
      'INVALID_ARGUMENT',
      'histogram cannot divide a range with NaN or an infinity. Give the edges.',
    );
  }
  return [...Array.from({ length: min === max ? 1 : buckets }, (_, i) => min + (i * (max - min)) / buckets), max];
}
