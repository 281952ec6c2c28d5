import { HowdahError, preview } from '../../connectors/base/index.js';
import { FunctionPartitioner, HashPartitioner, type Partitioner } from '../partitioners.js';
import type { Placement } from './types.js';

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

/** A comparator given in the place of a key would sort by NaN. */
export function checkKeyFunction(operation: string, fn: (...args: never[]) => unknown): void {
  checkSynchronous(operation, fn);
  if (fn.length === 2) throw invalid(operation, 'a function from one record to its sort key', fn.toString());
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
