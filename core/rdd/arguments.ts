import { HowdahError, preview } from '../../connectors/base/index.js';
import { FunctionPartitioner, HashPartitioner, type Partitioner } from '../partitioners.js';
import type { Comparator } from '../records/order.js';
import type { Ordering, Placement } from './types.js';

export function invalid(operation: string, expected: string, given: unknown): HowdahError {
  return new HowdahError('INVALID_ARGUMENT', `${operation} needs ${expected}, not ${preview(given)}.`);
}

export function checkFunction(operation: string, fn: unknown): void {
  if (typeof fn !== 'function') throw invalid(operation, 'a function', fn);
}

/** For functions whose result is used at once, where a promise would pass for a value. */
export function checkSynchronous(operation: string, ...functions: unknown[]): void {
  for (const fn of functions) {
    checkFunction(operation, fn);
    if (Object.prototype.toString.call(fn).includes('Async')) {
      throw new HowdahError(
        'INVALID_ARGUMENT',
        `${operation} does not await its function. Use mapAsync or mapPartitions.`,
      );
    }
  }
}

/** Tells a comparator, which has two parameters, from a function that gives a sort key. */
export function orderingOf<T>(
  operation: string,
  by?: Ordering<T>,
): { key?: (item: T) => unknown; comparator?: Comparator<never> } {
  if (by === undefined) return {};
  checkSynchronous(operation, by);
  return by.length === 2 ? { comparator: by as Comparator } : { key: by as (item: T) => unknown };
}

export function checkCount(operation: string, what: string, count: unknown, least: number): void {
  if (!Number.isSafeInteger(count) || (count as number) < least) {
    throw invalid(operation, `${what} to be a whole number from ${least}`, count);
  }
}

export function checkPartitions(operation: string, count: unknown): void {
  checkCount(operation, 'the number of partitions', count, 1);
}

export function partitionerOf<K>(
  operation: string,
  placement?: Placement<K>,
  fn?: (key: K) => number,
): Partitioner | undefined {
  if (placement === undefined && fn === undefined) return undefined;
  if (typeof placement === 'object' && typeof placement?.getPartition === 'function' && fn === undefined) {
    checkPartitions(operation, placement.numPartitions);
    return placement;
  }
  checkPartitions(operation, placement);
  if (fn === undefined) return new HashPartitioner(placement as number);
  checkSynchronous(operation, fn);
  return new FunctionPartitioner(placement as number, fn);
}
