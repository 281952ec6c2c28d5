import { driverClasses } from '../closures/pack.js';
import { distinctSketch, type FoldArgs, fold, smallest } from '../operators/fold.js';
import { computing } from '../plan/node.js';
import { copier } from '../records/copy.js';
import { type Comparator, compareKeys, compareKeysDescending } from '../records/order.js';
import { emptyError } from './actions.js';
import { checkCount, checkKeyFunction, checkSynchronous, invalid } from './arguments.js';
import { combined } from './pairs.js';
import { step, summarize, transform } from './primitives.js';
import type { RDD } from './rdd.js';
import type { Merge, Value, Widened } from './types.js';

export async function reduce<V>(rdd: RDD<V>, fn: Merge<V>): Promise<Widened<V>> {
  checkSynchronous('reduce', fn);
  return summarize(rdd, 'reduce', computing(fold, { fn }), (parts: Widened<V>[]) => merged('reduce', parts, fn));
}

export async function aggregate<T, U extends Value>(
  rdd: RDD<T>,
  zero: U,
  add: (total: Widened<U>, record: T) => Widened<U>,
  merge: Merge<U>,
): Promise<Widened<U>> {
  checkSynchronous('aggregate', add, merge);
  return summarize(rdd, 'aggregate', computing(fold, { zero: { value: zero }, fn: add }), (parts: Widened<U>[]) =>
    mergedFrom(zero as Widened<U>, parts, merge),
  );
}

export async function treeReduce<V>(rdd: RDD<V>, fn: Merge<V>, depth: number): Promise<Widened<V>> {
  checkSynchronous('treeReduce', fn);
  return mergeInLevels(rdd, 'treeReduce', { fn }, fn, depth, (parts) => merged('treeReduce', parts, fn));
}

export async function treeAggregate<T, U extends Value>(
  rdd: RDD<T>,
  zero: U,
  add: (total: Widened<U>, record: T) => Widened<U>,
  merge: Merge<U>,
  depth: number,
): Promise<Widened<U>> {
  checkSynchronous('treeAggregate', add, merge);
  const conclude = (parts: Widened<U>[]): Widened<U> => mergedFrom(zero as Widened<U>, parts, merge);
  return mergeInLevels(rdd, 'treeAggregate', { zero: { value: zero }, fn: add }, merge, depth, conclude);
}

export function takeOrdered<T>(rdd: RDD<T>, limit: number, key?: (record: T) => unknown): Promise<T[]> {
  return best(rdd, 'takeOrdered', limit, compareKeys, key);
}

export function top<T>(rdd: RDD<T>, limit: number, key?: (record: T) => unknown): Promise<T[]> {
  return best(rdd, 'top', limit, compareKeysDescending, key);
}

export async function min<T>(rdd: RDD<T>, key?: (record: T) => unknown): Promise<T> {
  return merged('min', await best(rdd, 'min', 1, compareKeys, key), (only) => only);
}

export async function max<T>(rdd: RDD<T>, key?: (record: T) => unknown): Promise<T> {
  return merged('max', await best(rdd, 'max', 1, compareKeysDescending, key), (only) => only);
}

export async function countByValue<T>(rdd: RDD<T>): Promise<Map<T, number>> {
  const ones = step<[T, number]>(rdd, 'map', (record) => [record, 1], 'countByValue');
  return new Map(await ones.reduceByKey((a, b) => a + b).collect());
}

export async function countApproxDistinct<T>(rdd: RDD<T>, relativeSD: number): Promise<number> {
  if (!(relativeSD >= 0.0003)) throw invalid('countApproxDistinct', 'a relativeSD from 0.0003', relativeSD);
  const bits = Math.max(4, Math.ceil(2 * Math.log2(1.054 / relativeSD)));
  const sketches = transform<Buffer>(rdd, 'countApproxDistinct', computing(distinctSketch, { bits }));
  const registers = new Uint8Array(2 ** bits);
  for await (const sketch of sketches)
    for (let i = 0; i < sketch.length; i++) registers[i] = Math.max(registers[i], sketch[i]);
  return estimateDistinct(registers);
}

async function best<T>(
  rdd: RDD<T>,
  name: string,
  limit: number,
  compare: Comparator,
  key?: (record: T) => unknown,
): Promise<T[]> {
  checkCount(name, 'the number of records', limit, 0);
  if (key !== undefined) checkKeyFunction(name, key);
  if (limit === 0) return [];
  return summarize(rdd, name, computing(smallest, { limit, key, compare }), (ranked: [unknown, T][]) =>
    ranked
      .sort((a, b) => compare(a[0], b[0]))
      .slice(0, limit)
      .map(([, record]) => record),
  );
}

function merged<U>(name: string, parts: U[], merge: (a: U, b: U) => U): U {
  if (parts.length === 0) throw emptyError(name);
  return parts.reduce((a, b) => merge(a, b));
}

function mergedFrom<U>(zero: U, parts: U[], merge: (a: U, b: U) => U): U {
  return parts.reduce((a, b) => merge(a, b), copier(zero, driverClasses)());
}

/** Each level merges runs of neighbouring partitions, so the order stays. */
async function mergeInLevels<T, U>(
  rdd: RDD<T>,
  name: string,
  args: FoldArgs,
  merge: (a: U, b: U) => U,
  depth: number,
  conclude: (parts: U[]) => U,
): Promise<U> {
  checkCount(name, 'depth', depth, 1);
  let count = await rdd.getNumPartitions();
  const fanIn = Math.max(2, Math.ceil(count ** (1 / depth)));
  let parts = transform<U>(rdd, name, computing(fold, args));
  while (count > fanIn + Math.ceil(count / fanIn)) {
    count = Math.ceil(count / fanIn);
    // Each partition has at most one record, whose unique id is therefore the partition's index.
    const keyed = step(parts.zipWithUniqueId(), 'map', (pair) => [Math.floor(pair[1] / fanIn), pair[0]], name);
    parts = step(combined(keyed, name, { mergeValue: merge, mergeCombiners: merge }, count), 'values', undefined, name);
  }
  return summarize(parts, name, computing(fold, { fn: merge }), conclude);
}

/** HyperLogLog's estimate, by linear counting while that is the better one. */
function estimateDistinct(registers: Uint8Array): number {
  const size = registers.length;
  const empty = registers.reduce((total, rank) => total + Number(rank === 0), 0);
  const raw = ((0.7213 / (1 + 1.079 / size)) * size * size) / registers.reduce((total, rank) => total + 2 ** -rank, 0);
  return Math.round(raw <= 2.5 * size && empty > 0 ? size * Math.log(size / empty) : raw);
}
