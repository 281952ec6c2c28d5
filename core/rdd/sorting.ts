import { rangeBounds } from '../driver/range-bounds.js';
import { keysBetween, type SortArgs, sortPairs } from '../operators/sort.js';
import { RangePartitioner } from '../partitioners.js';
import { computing, narrowNode, type PlanNode, stepping } from '../plan/node.js';
import { partitioned } from '../plan/shuffle.js';
import type { Operator } from '../task/operator.js';
import { checkFunction, checkPartitions, invalid, orderingOf, partitionerOf } from './arguments.js';
import { together } from './pairs.js';
import { act, derive, step, transform } from './primitives.js';
import type { RDD } from './rdd.js';
import type { Ordering, Pair, Placement } from './types.js';

export function sortBy<T>(rdd: RDD<T>, by: Ordering<T>, ascending: boolean, numPartitions?: number): RDD<T> {
  const name = 'sortBy';
  checkFunction(name, by);
  const { key, comparator } = orderingOf(name, by);
  const pairs = key ? step(rdd, 'sortKeyBy', key, name) : step(rdd, 'map', (record) => [record, null], name);
  return step(sorted(pairs, name, { ascending, comparator }, numPartitions), key ? 'values' : 'keys', undefined, name);
}

export function sortByKey<K, V>(
  rdd: RDD<Pair<K, V>>,
  ascending: boolean | Ordering<K>,
  numPartitions?: number,
  by?: Ordering<K>,
): RDD<[K, V]> {
  if (typeof ascending === 'function') return sortByKey(rdd, true, numPartitions, ascending);
  const { key, comparator } = orderingOf('sortByKey', by ?? undefined);
  if (!key) return sorted(rdd, 'sortByKey', { ascending, comparator }, numPartitions);
  return sortBy(rdd, (pair) => key(pair[0]), ascending, numPartitions) as RDD<[K, V]>;
}

export function repartitionAndSortWithinPartitions<K, V>(
  rdd: RDD<Pair<K, V>>,
  placement: Placement<K> | undefined,
  partitionOf: ((key: K) => number) | undefined,
  ascending: boolean,
  by?: Ordering<K>,
): RDD<[K, V]> {
  const name = 'repartitionAndSortWithinPartitions';
  const chosen = partitionerOf(name, placement, partitionOf ?? undefined);
  const { key, comparator } = orderingOf(name, by ?? undefined);
  const sorting = sortOperator(name, { ascending, comparator });
  if (!key) return together(rdd, name, [], sorting, chosen);
  const keying = stepping('sortKeyBy', (pair) => key(pair[0]));
  const ordered = transform(together(rdd, name, [], keying, chosen), name, sorting, true);
  return transform(ordered, name, stepping('values'), true);
}

export function filterByRange<K, V>(rdd: RDD<Pair<K, V>>, lower: K, upper: K): RDD<[K, V]> {
  return derive(rdd, 'filterByRange', ([parent]) => {
    const { partitioner } = parent;
    const node = narrowNode('filterByRange', [parent], computing(keysBetween, { lower, upper }), partitioner);
    if (!(partitioner instanceof RangePartitioner) || partitioner.comparator) return node;
    const [first, last] = [lower, upper].map((key) => partitioner.getPartition(key)).sort((a, b) => a - b);
    return {
      ...node,
      partitioner: undefined,
      partitionCount: last - first + 1,
      partition: (i) => ({ inputs: [[0, first + i]] }),
    };
  });
}

export async function rangePartitioner<K, V>(
  rdd: RDD<Pair<K, V>>,
  numPartitions: number,
  ascending: boolean,
): Promise<RangePartitioner<K>> {
  checkPartitions('rangePartitioner', numPartitions);
  const bounds = await act(rdd, 'rangePartitioner', (request) => rangeBounds(rdd.driver, request, numPartitions));
  return new RangePartitioner(bounds as K[], ascending);
}

function sorted<R>(pairs: RDD<unknown>, name: string, args: SortArgs, numPartitions?: number): RDD<R> {
  if (numPartitions !== undefined) checkPartitions(name, numPartitions);
  const sorting = sortOperator(name, args);
  const { ascending, comparator } = args;
  async function build([root]: PlanNode[], signal: AbortSignal): Promise<PlanNode> {
    const count = numPartitions ?? root.partitionCount;
    const bounds = await rangeBounds(pairs.driver, { name: 'sample', root, signal }, count, comparator);
    const partitioner = new RangePartitioner(bounds, ascending, comparator);
    return narrowNode(name, [partitioned(name, root, partitioner)], sorting, partitioner);
  }
  return derive(pairs, name, build, [], [args]);
}

function sortOperator(name: string, args: SortArgs): Operator {
  if (typeof args.ascending !== 'boolean') throw invalid(name, '`ascending` to be true or false', args.ascending);
  return computing(sortPairs, args);
}
