import { HowdahError } from '../../connectors/base/index.js';
import { ResultQueue } from '../driver/result-queue.js';
import { take as takeRecords } from '../driver/take.js';
import { count as countOperator, foreach as foreachOperator } from '../operators/fold.js';
import { type TaskContext, transformPartitions } from '../operators/partitions.js';
import { isConcatenation } from '../plan/layouts.js';
import { computing, narrowNode, nextId, type PlanNode } from '../plan/node.js';
import { checkCount, checkFunction } from './arguments.js';
import { act, step, summarize } from './primitives.js';
import type { RDD } from './rdd.js';

export function emptyError(operation: string): HowdahError {
  return new HowdahError('EMPTY_COLLECTION', `${operation} needs at least one record, but the RDD is empty.`);
}

export function collect<T>(rdd: RDD<T>): Promise<T[]> {
  return act(rdd, 'collect', async (request) => (await rdd.driver.collect<T>(request)).flat() as T[]);
}

export function count(rdd: RDD<unknown>): Promise<number> {
  return act(rdd, 'count', async (request) => {
    const counts = await rdd.driver.collect<number>({ ...request, root: counting(request.root) });
    return counts.flat().reduce((a, b) => a + b, 0);
  });
}

/** A plan that gives numbers which add up to the number of records. */
function counting(node: PlanNode): PlanNode {
  if (node.counted && !node.storage && !node.materialize) return { ...node, id: nextId(), operator: node.counted };
  if (isConcatenation(node) && !node.storage && !node.materialize && node.parents.some(({ counted }) => counted)) {
    return { ...node, id: nextId(), parents: node.parents.map(counting) };
  }
  return narrowNode('count', [node], computing(countOperator, undefined));
}

export async function take<T>(rdd: RDD<T>, limit: number): Promise<T[]> {
  checkCount('take', 'the number of records', limit, 0);
  return act(rdd, 'take', (request) => takeRecords<T>(rdd.driver, request, limit));
}

export async function first<T>(rdd: RDD<T>): Promise<T> {
  const records = await rdd.take(1);
  if (records.length === 0) throw emptyError('first');
  return records[0];
}

export async function isEmpty<T>(rdd: RDD<T>): Promise<boolean> {
  return (await step(rdd, 'map', () => true, 'isEmpty').take(1)).length === 0;
}

export async function foreach<T>(
  rdd: RDD<T>,
  fn: (record: T) => unknown,
  { concurrency = 1 }: { concurrency?: number },
): Promise<void> {
  checkFunction('foreach', fn);
  if (concurrency === 1) await summarize(rdd, 'foreach', computing(foreachOperator, { fn }), () => {});
  else
    await summarize(
      rdd.mapAsync((record) => fn(record), { concurrency }),
      'foreach',
      computing(countOperator, undefined),
      () => {},
    );
}

export async function foreachPartition<T>(
  rdd: RDD<T>,
  fn: (records: IterableIterator<T>, task: TaskContext) => unknown,
): Promise<void> {
  checkFunction('foreachPartition', fn);
  const operator = computing(transformPartitions, {
    fn: async (inputs, task) => {
      await fn(inputs[0], task);
      return [];
    },
  });
  await summarize(rdd, 'foreachPartition', operator, () => {});
}

export async function* batches<T>(rdd: RDD<T>): AsyncGenerator<T[], void> {
  const queue = new ResultQueue();
  const leaving = new AbortController();
  const signal = rdd.signal ? AbortSignal.any([rdd.signal, leaving.signal]) : leaving.signal;
  const running = act(rdd.withSignal(signal), 'iterate', (request) => rdd.driver.stream(request, queue)).catch(
    (error) => queue.fail(error),
  );
  try {
    const partitionCount = await rdd.getNumPartitions();
    for (let partition = 0; partition < partitionCount; partition++) yield* queue.batchesOf<T>(partition);
    await running;
  } finally {
    leaving.abort();
    await running;
  }
}
