import { KeyTable } from '../collections/key-table.js';
import { type Aggregator, combine, combinePartly } from '../operators/combine.js';
import { cogroup } from '../operators/group.js';
import { keysBetween } from '../operators/sort.js';
import { type Partitioner, samePartitioner } from '../partitioners.js';
import { computing, narrowNode, type PlanNode } from '../plan/node.js';
import { defaultPartitioner, partitioned } from '../plan/shuffle.js';
import { checkPair } from '../records/pair.js';
import type { Operator } from '../task/operator.js';
import { checkSynchronous, invalid, partitionerOf } from './arguments.js';
import { act, derive, step, transform } from './primitives.js';
import type { RDD } from './rdd.js';
import type { Merge, Pair, Placement, Value, Widened } from './types.js';

export function partitionBy<K, V>(rdd: RDD<Pair<K, V>>, placement: Placement<K>, fn?: (key: K) => number): RDD<[K, V]> {
  if (placement === undefined) throw invalid('partitionBy', 'a number or a Partitioner', placement);
  const partitioner = partitionerOf('partitionBy', placement, fn) as Partitioner;
  return derive(rdd, 'partitionBy', ([node]) => partitioned('partitionBy', node, partitioner));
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
  return step(
    together(rdd, 'groupByKey', [], computing(cogroup, undefined), placement),
    'mapValues',
    (lists) => lists[0],
    'groupByKey',
  );
}

export function groupBy<T, K extends Value>(
  rdd: RDD<T>,
  fn: (record: T) => K,
  placement?: Placement<K>,
): RDD<[K, T[]]> {
  return step<[K, T]>(rdd, 'keyBy', fn, 'groupBy').groupByKey(placement);
}

export function distinct<T>(rdd: RDD<T>, placement?: Placement<T>): RDD<T> {
  const first = (a: null): null => a;
  return step(
    combined(
      step(rdd, 'map', (record) => [record, null], 'distinct'),
      'distinct',
      { mergeValue: first, mergeCombiners: first },
      placement,
    ),
    'keys',
    undefined,
    'distinct',
  );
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
  return act(rdd, 'collectAsMap', async (request) => {
    const table = new KeyTable();
    const entries: Pair<K, V>[] = [];
    for (const pair of (await rdd.driver.collect<Pair<K, V>>(request)).flat()) {
      checkPair(pair);
      entries[table.indexOf(pair[0], true)] = pair;
    }
    return new Map(entries);
  });
}

export function combined<R, K>(
  rdd: RDD<unknown>,
  name: string,
  aggregator: Aggregator,
  placement?: Placement<K>,
): RDD<R> {
  const { mergeValue, mergeCombiners } = aggregator;
  checkSynchronous(name, mergeValue, mergeCombiners);
  const chosen = partitionerOf(name, placement);
  const build = ([node]: PlanNode[]): PlanNode => {
    const partitioner = chosen ?? defaultPartitioner([node], rdd.driver.configuredParallelism);
    if (samePartitioner(node.partitioner, partitioner))
      return narrowNode(name, [node], computing(combine, aggregator), partitioner);
    const shuffled = partitioned(name, narrowNode(name, [node], computing(combinePartly, aggregator)), partitioner);
    return narrowNode(
      name,
      [shuffled],
      computing(combine, { mergeValue: mergeCombiners, mergeCombiners }),
      partitioner,
    );
  };
  return derive(rdd, name, build, [], [mergeValue, mergeCombiners, ...(aggregator.create ? [aggregator.create] : [])]);
}

/** Places this RDD and `others` alike, and runs an operator on their matching partitions. */
export function together<R, K>(
  rdd: RDD<unknown>,
  name: string,
  others: RDD<unknown>[],
  operator: Operator,
  placement?: Placement<K>,
): RDD<R> {
  const chosen = partitionerOf(name, placement);
  return derive(
    rdd,
    name,
    (nodes) => {
      const partitioner = chosen ?? defaultPartitioner(nodes, rdd.driver.configuredParallelism);
      return narrowNode(
        name,
        nodes.map((node) => partitioned(name, node, partitioner)),
        operator,
        partitioner,
      );
    },
    others,
  );
}
