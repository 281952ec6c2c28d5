import { KeyTable } from '../collections/key-table.js';
import { type Aggregator, combine, combinePartly } from '../operators/combine.js';
import { cogroup } from '../operators/group.js';
import { keysBetween } from '../operators/sort.js';
import { HashPartitioner, type Partitioner, samePartitioner } from '../partitioners.js';
import { computing, narrowNode, type PlanNode, stepping } from '../plan/node.js';
import { copartitioned, defaultPartitioner, partitioned } from '../plan/shuffle.js';
import { checkPair } from '../records/pair.js';
import type { Operator } from '../task/operator.js';
import { checkSynchronous, invalid, partitionerOf } from './arguments.js';
import { act, argumentsOf, derive, step, summarize, transform } from './primitives.js';
import type { RDD } from './rdd.js';
import type { Merge, Pair, Placement, Value, Widened } from './types.js';

export function partitionBy<K, V>(rdd: RDD<Pair<K, V>>, placement: Placement<K>, fn?: (key: K) => number): RDD<[K, V]> {
  if (placement === undefined) throw invalid('partitionBy', 'a number or a Partitioner', placement);
  const partitioner = partitionerOf('partitionBy', placement, fn) as Partitioner;
  return derive(rdd, 'partitionBy', ([node]) => partitioned('partitionBy', node, partitioner), [], [partitioner]);
}

export function reduceByKey<K, V>(rdd: RDD<Pair<K, V>>, fn: Merge<V>, placement?: Placement<K>): RDD<[K, Widened<V>]> {
  return combined(rdd, 'reduceByKey', { mergeValue: fn, mergeCombiners: fn }, placement);
}

export function foldByKey<K, V>(
  rdd: RDD<Pair<K, V>>,
  zero: NoInfer<Widened<V>>,
  fn: Merge<V>,
  placement?: Placement<K>,
): RDD<[K, Widened<V>]> {
  return combined(rdd, 'foldByKey', { zero: { value: zero }, mergeValue: fn, mergeCombiners: fn }, placement);
}

export function aggregateByKey<K, V, U extends Value>(
  rdd: RDD<Pair<K, V>>,
  zero: U,
  add: (total: Widened<U>, value: V) => Widened<U>,
  merge: Merge<U>,
  placement?: Placement<K>,
): RDD<[K, Widened<U>]> {
  return combined(rdd, 'aggregateByKey', { zero: { value: zero }, mergeValue: add, mergeCombiners: merge }, placement);
}

export function combineByKey<K, V, C extends Value>(
  rdd: RDD<Pair<K, V>>,
  create: (value: V) => C,
  add: (combiner: Widened<C>, value: V) => Widened<C>,
  merge: Merge<C>,
  placement?: Placement<K>,
): RDD<[K, Widened<C>]> {
  checkSynchronous('combineByKey', create);
  return combined(rdd, 'combineByKey', { create, mergeValue: add, mergeCombiners: merge }, placement);
}

export function groupByKey<K, V>(rdd: RDD<Pair<K, V>>, placement?: Placement<K>): RDD<[K, V[]]> {
  const groups = together(rdd, 'groupByKey', [], computing(cogroup, {}), placement);
  return step(groups, 'mapValues', (lists) => lists[0], 'groupByKey');
}

export function groupBy<T, K extends Value>(
  rdd: RDD<T>,
  fn: (record: T) => K,
  placement?: Placement<K>,
): RDD<[K, T[]]> {
  return step<[K, T]>(rdd, 'keyBy', fn, 'groupBy').groupByKey(placement);
}

/** As in Spark, it keeps a partitioner, under which equal records are in one partition already. */
export function distinct<T>(rdd: RDD<T>, placement?: Placement<T>): RDD<T> {
  const name = 'distinct';
  const chosen = partitionerOf(name, placement);
  const first = (a: null): null => a;
  const asKey = stepping('map', (record) => [record, null]);
  function build([node]: PlanNode[]): PlanNode {
    const count = Math.max(1, node.partitionCount);
    const kept = (placement ?? count) === count ? node.partitioner : undefined;
    const keyed = narrowNode(name, [node], asKey, kept);
    const partitioner = kept ?? chosen ?? new HashPartitioner(count);
    const unique = combinedNode(name, keyed, { mergeValue: first, mergeCombiners: first }, partitioner);
    return narrowNode(name, [unique], stepping('keys'), kept);
  }
  return derive(rdd, name, build, [], [chosen]);
}

export async function reduceByKeyLocally<K, V>(rdd: RDD<Pair<K, V>>, fn: Merge<V>): Promise<Map<K, Widened<V>>> {
  const name = 'reduceByKeyLocally';
  checkSynchronous(name, fn);
  const operator = computing(combinePartly, { mergeValue: fn, mergeCombiners: fn });
  return summarize(rdd, name, operator, (parts: Pair<K, Widened<V>>[]) => mapOf(parts, fn));
}

export function lookup<K, V>(rdd: RDD<Pair<K, V>>, key: K): Promise<V[]> {
  const found = transform(rdd, 'lookup', computing(keysBetween, { lower: key, upper: key }), true);
  return act(found, 'lookup', async (request) => {
    const { partitioner } = request.root;
    const partitions = partitioner && [partitioner.getPartition(key)];
    return (await rdd.driver.collect<Pair<K, V>>({ ...request, partitions })).flat().map((pair) => pair[1]);
  });
}

export function collectAsMap<K, V>(rdd: RDD<Pair<K, V>>): Promise<Map<K, V>> {
  return act(rdd, 'collectAsMap', async (request) =>
    mapOf((await rdd.driver.collect<Pair<K, V>>(request)).flat(), (_, last) => last),
  );
}

/** Merges the values of keys that are equal by value, which a Map would keep apart. */
function mapOf<K, V>(pairs: Pair<K, V>[], merge: (a: V, b: V) => V): Map<K, V> {
  const table = new KeyTable();
  const entries: Pair<K, V>[] = [];
  for (const pair of pairs) {
    checkPair(pair);
    const index = table.indexOf(pair[0], true);
    entries[index] = index < entries.length ? [pair[0], merge(entries[index][1], pair[1])] : pair;
  }
  return new Map(entries);
}

/** Every aggregation by key. */
export function combined<R, K>(
  rdd: RDD<unknown>,
  name: string,
  aggregator: Aggregator,
  placement?: Placement<K>,
): RDD<R> {
  checkSynchronous(name, aggregator.mergeValue, aggregator.mergeCombiners);
  const chosen = partitionerOf(name, placement);
  const build = ([node]: PlanNode[]): PlanNode =>
    combinedNode(name, node, aggregator, chosen ?? defaultPartitioner([node], rdd.driver.configuredParallelism));
  return derive(rdd, name, build, [], [aggregator, chosen]);
}

export function combinedNode(name: string, node: PlanNode, aggregator: Aggregator, partitioner: Partitioner): PlanNode {
  if (samePartitioner(node.partitioner, partitioner)) {
    return narrowNode(name, [node], computing(combine, aggregator), partitioner);
  }
  const { mergeCombiners } = aggregator;
  const shuffled = partitioned(name, narrowNode(name, [node], computing(combinePartly, aggregator)), partitioner);
  return narrowNode(name, [shuffled], computing(combine, { mergeValue: mergeCombiners, mergeCombiners }), partitioner);
}

/** Places `rdd` and `others` alike, and runs an operator on their matching partitions. */
export function together<R, K>(
  rdd: RDD<unknown>,
  name: string,
  others: RDD<unknown>[],
  operator: Operator,
  placement?: Placement<K>,
): RDD<R> {
  const chosen = partitionerOf(name, placement);
  const build = (nodes: PlanNode[]): PlanNode =>
    copartitioned(name, nodes, operator, chosen ?? defaultPartitioner(nodes, rdd.driver.configuredParallelism));
  return derive(rdd, name, build, others, [argumentsOf(operator), chosen]);
}
