import type { JoinArgs } from '../collections/join-table.js';
import { cogroup as cogroupOperator } from '../operators/group.js';
import { join as joinOperator } from '../operators/join.js';
import { HashPartitioner, RecordPartitioner } from '../partitioners.js';
import { computing, narrowNode, nextId, type PlanNode, stepping } from '../plan/node.js';
import { copartitioned } from '../plan/shuffle.js';
import type { Operator } from '../task/operator.js';
import { partitionerOf } from './arguments.js';
import { together } from './pairs.js';
import { checkRdd, derive, isRdd, step } from './primitives.js';
import type { RDD } from './rdd.js';
import type { Pair, Placement } from './types.js';

const JOINS = {
  join: { matched: true, unmatched: [false, false] },
  leftOuterJoin: { matched: true, unmatched: [true, false] },
  rightOuterJoin: { matched: true, unmatched: [false, true] },
  fullOuterJoin: { matched: true, unmatched: [true, true] },
} satisfies Record<string, JoinArgs>;

const ANTI_JOIN: JoinArgs = { matched: false, unmatched: [true, false] };

const asKey = (record: unknown): Pair => [record, null];

export function join<R, K>(
  rdd: RDD<unknown>,
  name: keyof typeof JOINS,
  other: RDD<unknown>,
  placement?: Placement<K>,
): RDD<R> {
  return together(rdd, name, [other], joining(name, JOINS[name]), placement);
}

/** `args` are the other RDDs, and then perhaps a placement. */
export function cogroup(rdd: RDD<unknown>, args: unknown[]): RDD<unknown> {
  const placement = args.length > 1 && !isRdd(args.at(-1)) ? (args.pop() as Placement) : undefined;
  return together(rdd, 'cogroup', args as RDD<unknown>[], grouping('cogroup'), placement);
}

/** The result is no larger than the left side, so it is placed as that is. */
export function subtractByKey<K, V, W>(
  rdd: RDD<Pair<K, V>>,
  other: RDD<Pair<K, W>>,
  placement?: Placement<K>,
): RDD<[K, V]> {
  const name = 'subtractByKey';
  const chosen = partitionerOf(name, placement);
  const keys = step(checkRdd(name, other), 'mapValues', () => null, name);
  const build = (nodes: PlanNode[]): PlanNode =>
    copartitioned(name, nodes, joining(name, ANTI_JOIN), chosen ?? nodes[0].partitioner ?? asWideAs(nodes[0]));
  return step(derive(rdd, name, build, [keys], [chosen]), 'mapValues', (row) => row[0], name);
}

export function subtract<T, U>(rdd: RDD<T>, other: RDD<U>, placement?: Placement<T>): RDD<T> {
  const name = 'subtract';
  const chosen = partitionerOf(name, placement);
  function build([left, right]: PlanNode[]): PlanNode {
    const kept = !chosen && left.partitioner ? new RecordPartitioner(left.partitioner) : undefined;
    const keying = stepping('map', asKey);
    const sides = [narrowNode(name, [left], keying, kept), narrowNode(name, [right], keying)];
    return copartitioned(name, sides, joining(name, ANTI_JOIN), chosen ?? kept ?? asWideAs(left));
  }
  return step(derive(rdd, name, build, [other], [chosen]), 'keys', undefined, name);
}

export function intersection<T, U>(rdd: RDD<T>, other: RDD<U>, placement?: Placement<T>): RDD<T> {
  const name = 'intersection';
  const [left, right] = [rdd, other].map((side) => step(checkRdd(name, side), 'map', asKey, name));
  const groups = together(left, name, [right], grouping(name), placement);
  const shared = step(groups, 'filter', (group) => group[1][0].length > 0 && group[1][1].length > 0, name);
  return step(shared, 'keys', undefined, name);
}

function joining(name: string, rows: JoinArgs): Operator {
  return computing(joinOperator, { ...rows, check: { id: nextId(), name } });
}

function grouping(name: string): Operator {
  return computing(cogroupOperator, { check: { id: nextId(), name } });
}

function asWideAs({ partitionCount }: PlanNode): HashPartitioner {
  return new HashPartitioner(Math.max(1, partitionCount));
}
