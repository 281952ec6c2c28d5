import { driverClasses } from '../closures/classes.js';
import { type FoldArgs, fold, keyByPartition, smallest } from '../operators/fold.js';
import { addToSketch, distinctSketch, estimateDistinct, mergeSketches } from '../operators/sketch.js';
import { HashPartitioner } from '../partitioners.js';
import { computing, narrowNode, type PlanNode, stepping } from '../plan/node.js';
import { copier } from '../records/copy.js';
import { orderOf } from '../records/order.js';
import { emptyError } from './actions.js';
import { checkCount, checkSynchronous, invalid, orderingOf } from './arguments.js';
import { combined, combinedNode } from './pairs.js';
import { derive, step, summarize, transform } from './primitives.js';
import type { RDD } from './rdd.js';
import type { Merge, Ordering, Pair, Placement, Value, Widened } from './types.js';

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

export function takeOrdered<T>(rdd: RDD<T>, limit: number, by?: Ordering<T>): Promise<T[]> {
  return best(rdd, 'takeOrdered', limit, true, by);
}

export function top<T>(rdd: RDD<T>, limit: number, by?: Ordering<T>): Promise<T[]> {
  return best(rdd, 'top', limit, false, by);
}

export async function min<T>(rdd: RDD<T>, by?: Ordering<T>): Promise<T> {
  return merged('min', await best(rdd, 'min', 1, true, by), (only) => only);
}

export async function max<T>(rdd: RDD<T>, by?: Ordering<T>): Promise<T> {
  return merged('max', await best(rdd, 'max', 1, false, by), (only) => only);
}

export async function countByValue<T>(rdd: RDD<T>): Promise<Map<T, number>> {
  const ones = step<[T, number]>(rdd, 'map', (record) => [record, 1], 'countByValue');
  return new Map(await ones.reduceByKey((a, b) => a + b).collect());
}

export async function countApproxDistinct<T>(rdd: RDD<T>, relativeSD: number): Promise<number> {
  const bits = sketchBits('countApproxDistinct', relativeSD);
  const sketches = transform<Buffer>(rdd, 'countApproxDistinct', computing(distinctSketch, { bits }));
  const total = Buffer.alloc(2 ** bits);
  for await (const sketch of sketches) mergeSketches(total, sketch);
  return estimateDistinct(total);
}

export function countApproxDistinctByKey<K, V>(
  rdd: RDD<Pair<K, V>>,
  relativeSD: number,
  placement?: Placement<K>,
): RDD<[K, number]> {
  const name = 'countApproxDistinctByKey';
  const size = 2 ** sketchBits(name, relativeSD);
  const aggregator = { zero: { value: Buffer.alloc(size) }, mergeValue: addToSketch, mergeCombiners: mergeSketches };
  return step(combined(rdd, name, aggregator, placement), 'mapValues', estimateDistinct, name);
}

function sketchBits(name: string, relativeSD: number): number {
  if (!(relativeSD >= 0.0003)) throw invalid(name, 'a relativeSD from 0.0003', relativeSD);
  return Math.max(4, Math.ceil(2 * Math.log2(1.054 / relativeSD)));
}

async function best<T>(rdd: RDD<T>, name: string, limit: number, ascending: boolean, by?: Ordering<T>): Promise<T[]> {
  checkCount(name, 'the number of records', limit, 0);
  const { key, comparator } = orderingOf(name, by);
  if (limit === 0) return [];
  const compare = orderOf(comparator, ascending);
  return summarize(rdd, name, computing(smallest, { limit, key, comparator, ascending }), (ranked: [unknown, T][]) =>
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
  function build([root]: PlanNode[]): PlanNode {
    const fanIn = Math.max(2, Math.ceil(root.partitionCount ** (1 / depth)));
    let parts = narrowNode(name, [root], computing(fold, args));
    while (parts.partitionCount > fanIn + Math.ceil(parts.partitionCount / fanIn)) {
      const keyed = narrowNode(name, [parts], computing(keyByPartition, { fanIn }));
      const partitioner = new HashPartitioner(Math.ceil(parts.partitionCount / fanIn));
      const level = combinedNode(name, keyed, { mergeValue: merge, mergeCombiners: merge }, partitioner);
      parts = narrowNode(name, [level], stepping('values'));
    }
    return parts;
  }
  return summarize(derive(rdd, name, build, [], [args]), name, computing(fold, { fn: merge }), conclude);
}
