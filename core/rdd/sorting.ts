import { rangeBounds } from '../driver/range-bounds.js';
import { keysBetween, sortPairs } from '../operators/sort.js';
import { RangePartitioner } from '../partitioners.js';
import { computing, narrowNode, stepping } from '../plan/node.js';
import { partitioned } from '../plan/shuffle.js';
import type { Operator } from '../task/operator.js';
import { checkKeyFunction, checkPartitions, invalid, partitionerOf } from './arguments.js';
import { together } from './pairs.js';
import { act, derive, step, transform } from './primitives.js';
import type { RDD } from './rdd.js';
import type { Pair, Placement } from './types.js';

export function sortBy<T>(
  rdd: RDD<T>,
  key: (record: T) => unknown,
  ascending: boolean,
  numPartitions?: number,
): RDD<T> {
  checkKeyFunction('sortBy', key);
  return step(
    sorted('sortBy', step(rdd, 'keyBy', key, 'sortBy'), ascending, numPartitions),
    'values',
    undefined,
    'sortBy',
  );
}

export function sortByKey<K, V>(
  rdd: RDD<Pair<K, V>>,
  ascending: boolean,
  numPartitions?: number,
  key?: (key: K) => unknown,
): RDD<[K, V]> {
  if (!key) return sorted('sortByKey', rdd, ascending, numPartitions);
  checkKeyFunction('sortByKey', key);
  return rdd.sortBy((pair) => key(pair[0]), ascending, numPartitions) as RDD<[K, V]>;
}

export function repartitionAndSortWithinPartitions<K, V>(
  rdd: RDD<Pair<K, V>>,
  placement: Placement<K> | undefined,
  partitionOf: ((key: K) => number) | undefined,
  ascending: boolean,
  key?: (key: K) => unknown,
): RDD<[K, V]> {
  const name = 'repartitionAndSortWithinPartitions';
  const chosen = partitionerOf(name, placement, partitionOf ?? undefined);
  const sorting = sortOperator(name, ascending);
  if (!key) return together(rdd, name, [], sorting, chosen);
  checkKeyFunction(name, key);
  return transform(
    transform(
      together(
        rdd,
        name,
        [],
        stepping('keyBy', (pair) => key(pair[0])),
        chosen,
      ),
      name,
      sorting,
      true,
    ),
    name,
    stepping('values'),
    true,
  );
}

export function filterByRange<K, V>(rdd: RDD<Pair<K, V>>, lower: K, upper: K): RDD<[K, V]> {
  return derive(rdd, 'filterByRange', ([parent]) => {
    const { partitioner } = parent;
    const node = narrowNode('filterByRange', [parent], computing(keysBetween, { lower, upper }), partitioner);
    if (!(partitioner instanceof RangePartitioner)) return node;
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

function sorted<R>(name: string, pairs: RDD<unknown>, ascending: boolean, numPartitions?: number): RDD<R> {
  if (numPartitions !== undefined) checkPartitions(name, numPartitions);
  const sorting = sortOperator(name, ascending);
  return derive(pairs, name, async ([root], signal) => {
    const bounds = await rangeBounds(
      pairs.driver,
      { name: 'sample', root, signal },
      numPartitions ?? root.partitionCount,
    );
    const partitioner = new RangePartitioner(bounds, ascending);
    return narrowNode(name, [partitioned(name, root, partitioner)], sorting, partitioner);
  });
}

function sortOperator(name: string, ascending: boolean): Operator {
  if (typeof ascending !== 'boolean') throw invalid(name, '`ascending` to be true or false', ascending);
  return computing(sortPairs, { ascending });
}
