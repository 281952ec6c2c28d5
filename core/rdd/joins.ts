import { cogroup as cogroupOperator } from '../operators/group.js';
import { join as joinOperator } from '../operators/join.js';
import { computing } from '../plan/node.js';
import { together } from './pairs.js';
import { checkRdd, isRdd, step } from './primitives.js';
import type { RDD } from './rdd.js';
import type { Pair, Placement } from './types.js';

const INNER = computing(joinOperator, { matched: true, unmatched: [false, false] });
const LEFT = computing(joinOperator, { matched: true, unmatched: [true, false] });
const RIGHT = computing(joinOperator, { matched: true, unmatched: [false, true] });
const FULL = computing(joinOperator, { matched: true, unmatched: [true, true] });
const ANTI = computing(joinOperator, { matched: false, unmatched: [true, false] });

export function join<K, V, W>(
  rdd: RDD<Pair<K, V>>,
  other: RDD<Pair<K, W>>,
  placement?: Placement<K>,
): RDD<[K, [V, W]]> {
  return together(rdd, 'join', [other], INNER, placement);
}

export function leftOuterJoin<K, V, W>(
  rdd: RDD<Pair<K, V>>,
  other: RDD<Pair<K, W>>,
  placement?: Placement<K>,
): RDD<[K, [V, W | null]]> {
  return together(rdd, 'leftOuterJoin', [other], LEFT, placement);
}

export function rightOuterJoin<K, V, W>(
  rdd: RDD<Pair<K, V>>,
  other: RDD<Pair<K, W>>,
  placement?: Placement<K>,
): RDD<[K, [V | null, W]]> {
  return together(rdd, 'rightOuterJoin', [other], RIGHT, placement);
}

export function fullOuterJoin<K, V, W>(
  rdd: RDD<Pair<K, V>>,
  other: RDD<Pair<K, W>>,
  placement?: Placement<K>,
): RDD<[K, [V | null, W | null]]> {
  return together(rdd, 'fullOuterJoin', [other], FULL, placement);
}

export function cogroup<T>(rdd: RDD<T>, ...args: unknown[]): RDD<unknown> {
  const placement = args.length > 1 && !isRdd(args.at(-1)) ? (args.pop() as Placement) : undefined;
  return together(rdd, 'cogroup', args as RDD<unknown>[], computing(cogroupOperator, undefined), placement);
}

export function subtractByKey<K, V, W>(
  rdd: RDD<Pair<K, V>>,
  other: RDD<Pair<K, W>>,
  placement?: Placement<K>,
): RDD<[K, V]> {
  const name = 'subtractByKey';
  const keys = step(checkRdd(name, other), 'mapValues', () => null, name);
  return step(together(rdd, name, [keys], ANTI, placement), 'mapValues', (row) => row[0], name);
}

export function subtract<T, U>(rdd: RDD<T>, other: RDD<U>, placement?: Placement<T>): RDD<T> {
  const name = 'subtract';
  return step(together(asKeys(name, rdd), name, [asKeys(name, other)], ANTI, placement), 'keys', undefined, name);
}

export function intersection<T, U>(rdd: RDD<T>, other: RDD<U>, placement?: Placement<T>): RDD<T> {
  const name = 'intersection';
  return step(
    step(
      together(asKeys(name, rdd), name, [asKeys(name, other)], computing(cogroupOperator, undefined), placement),
      'filter',
      (group) => group[1][0].length > 0 && group[1][1].length > 0,
      name,
    ),
    'keys',
    undefined,
    name,
  );
}

function asKeys(name: string, rdd: RDD<unknown>): RDD<Pair> {
  return step(checkRdd(name, rdd), 'map', (record) => [record, null], name);
}
