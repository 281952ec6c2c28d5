import { count } from '../operators/fold.js';
import { mapAsync as mapAsyncOperator } from '../operators/map-async.js';
import {
  glom as glomOperator,
  number,
  type TaskContext,
  transformPartitions,
  zip as zipOperator,
} from '../operators/partitions.js';
import { type PipeOptions, pipe as pipeOperator } from '../operators/pipe.js';
import { coalesced, crossed, united, zipped } from '../plan/layouts.js';
import { allPartitions, computing, narrowNode, type PlanNode } from '../plan/node.js';
import { spreadEvenly } from '../plan/shuffle.js';
import { checkCount, checkFunction, checkPartitions, invalid } from './arguments.js';
import { derive, transform } from './primitives.js';
import type { RDD } from './rdd.js';
import type { Produced, Value } from './types.js';

export function mapAsync<T, U extends Value>(
  rdd: RDD<T>,
  fn: (record: T, task: TaskContext) => U | PromiseLike<U>,
  { concurrency = 8 }: { concurrency?: number },
): RDD<U> {
  checkFunction('mapAsync', fn);
  checkCount('mapAsync', 'concurrency', concurrency, 1);
  return transform(rdd, 'mapAsync', computing(mapAsyncOperator, { fn, concurrency }));
}

export function mapPartitions<T, U extends Value>(
  rdd: RDD<T>,
  fn: (records: IterableIterator<T>, task: TaskContext) => Produced<U>,
  preservesPartitioning: boolean,
): RDD<U> {
  checkFunction('mapPartitions', fn);
  const operator = computing(transformPartitions, { fn: (inputs, task) => fn(inputs[0], task) });
  return transform(rdd, 'mapPartitions', operator, preservesPartitioning);
}

export function mapPartitionsWithIndex<T, U extends Value>(
  rdd: RDD<T>,
  fn: (index: number, records: IterableIterator<T>, task: TaskContext) => Produced<U>,
  preservesPartitioning: boolean,
): RDD<U> {
  checkFunction('mapPartitionsWithIndex', fn);
  const operator = computing(transformPartitions, { fn: (inputs, task) => fn(task.partition, inputs[0], task) });
  return transform(rdd, 'mapPartitionsWithIndex', operator, preservesPartitioning);
}

export function glom<T>(rdd: RDD<T>): RDD<T[]> {
  return transform(rdd, 'glom', computing(glomOperator, undefined));
}

export function pipe<T>(rdd: RDD<T>, command: string[] | string, options: PipeOptions): RDD<string> {
  // A string is cut at spaces, as in Spark. Quotes would look as if a shell read them.
  const words = typeof command === 'string' && !/["']/.test(command) ? command.split(/\s+/).filter(Boolean) : command;
  if (!Array.isArray(words) || words.length === 0 || words.some((word) => typeof word !== 'string')) {
    throw invalid('pipe', "a program and its arguments, such as ['grep', 'a b']", command);
  }
  return transform(rdd, 'pipe', computing(pipeOperator, { ...options, command: words }));
}

export function union<T, U>(rdd: RDD<T>, other: RDD<U>): RDD<T | U> {
  return derive(rdd, 'union', (nodes) => united('union', nodes), [other]);
}

export function cartesian<T, U>(rdd: RDD<T>, other: RDD<U>): RDD<[T, U]> {
  return derive(rdd, 'cartesian', ([left, right]) => crossed('cartesian', left, right), [other]);
}

export function coalesce<T>(rdd: RDD<T>, numPartitions: number, shuffle: boolean): RDD<T> {
  checkPartitions('coalesce', numPartitions);
  if (shuffle) return rdd.repartition(numPartitions);
  return derive(rdd, 'coalesce', ([node]) => coalesced('coalesce', node, Math.min(numPartitions, node.partitionCount)));
}

export function repartition<T>(rdd: RDD<T>, numPartitions: number): RDD<T> {
  checkPartitions('repartition', numPartitions);
  return derive(rdd, 'repartition', ([node]) => spreadEvenly('repartition', node, numPartitions));
}

export function zip<T, U>(rdd: RDD<T>, other: RDD<U>): RDD<[T, U]> {
  return derive(rdd, 'zip', (nodes) => zipped('zip', nodes, computing(zipOperator, undefined)), [other]);
}

export function zipPartitions<T>(rdd: RDD<T>, args: unknown[]): RDD<unknown> {
  const fn = args.pop() as (...inputs: unknown[]) => unknown;
  checkFunction('zipPartitions', fn);
  const operator = computing(transformPartitions, { fn: (inputs) => fn(...inputs) });
  return derive(rdd, 'zipPartitions', (nodes) => zipped('zipPartitions', nodes, operator), args as RDD<unknown>[], [
    { fn },
  ]);
}

export function zipWithIndex<T>(rdd: RDD<T>): RDD<[T, number]> {
  const name = 'zipWithIndex';
  return derive(rdd, name, async ([node], signal) => {
    const partitions = allPartitions(node).slice(0, -1);
    const trial = { name, root: node, signal, partitions, isTrial: true };
    const counts = partitions.length > 0 ? await rdd.driver.collect<number>(trial, computing(count, undefined)) : [];
    const firsts = [0];
    for (const [size] of counts) firsts.push(firsts[firsts.length - 1] + size);
    return numbered(name, node, 1, firsts);
  });
}

export function zipWithUniqueId<T>(rdd: RDD<T>): RDD<[T, number]> {
  const name = 'zipWithUniqueId';
  return derive(rdd, name, ([node]) => numbered(name, node, node.partitionCount, allPartitions(node)));
}

function numbered(name: string, parent: PlanNode, stride: number, firsts: number[]): PlanNode {
  const node = narrowNode(name, [parent], computing(number, { stride }));
  return { ...node, partition: (index) => ({ inputs: [[0, index]], data: () => firsts[index] }) };
}
