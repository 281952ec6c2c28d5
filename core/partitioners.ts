import { isPair } from '../connectors/base/index.js';
import { javaHash } from './records/hash.js';
import { type Comparator, compareKeys, orderOf } from './records/order.js';

/** Sends each key to one partition. Equal keys must get the same one. */
export interface Partitioner<K = unknown> {
  readonly numPartitions: number;
  /** A whole number from 0 to `numPartitions - 1`. */
  getPartition(key: K): number;
  /** Whether `other` places every key in the same way. Without this, only the same object does. */
  equals?(other: Partitioner<never>): boolean;
}

/**
 * Spreads keys by hash. Strings, numbers, booleans and null land where Spark puts them.
 *
 * @example
 * const placed = pairs.partitionBy(new HashPartitioner(8));
 */
export class HashPartitioner implements Partitioner {
  constructor(readonly numPartitions: number) {}

  getPartition(key: unknown): number {
    const remainder = javaHash(key) % this.numPartitions;
    return remainder < 0 ? remainder + this.numPartitions : remainder | 0;
  }

  equals(other: Partitioner<never>): boolean {
    return other instanceof HashPartitioner && other.numPartitions === this.numPartitions;
  }
}

/** PySpark's form of a custom partitioner: `fn(key)` modulo the number of partitions. */
export class FunctionPartitioner<K> implements Partitioner<K> {
  constructor(
    readonly numPartitions: number,
    readonly fn: (key: K) => number,
  ) {}

  getPartition(key: K): number {
    const place = this.fn(key);
    return typeof place === 'number' ? ((place % this.numPartitions) + this.numPartitions) % this.numPartitions : place;
  }
}

/**
 * Cuts the order of keys into ranges. Each bound is the largest key of its range.
 *
 * @example
 * const thirds = pairs.partitionBy(new RangePartitioner(['h', 'p']));
 */
export class RangePartitioner<K = unknown> implements Partitioner<K> {
  readonly bounds: readonly K[];
  readonly numPartitions: number;

  /** `rdd.rangePartitioner(n)` picks bounds that give partitions of about equal size. */
  constructor(
    bounds: Iterable<K>,
    readonly ascending = true,
    /** The order of the keys, if it is not `compareKeys`. */
    readonly comparator?: Comparator<never>,
  ) {
    this.bounds = [...bounds].sort(orderOf(comparator, true));
    this.numPartitions = this.bounds.length + 1;
  }

  getPartition(key: K): number {
    const compare = orderOf(this.comparator, true);
    let low = 0;
    for (let high = this.bounds.length; low < high; ) {
      const middle = (low + high) >>> 1;
      if (compare(key, this.bounds[middle]) > 0) low = middle + 1;
      else high = middle;
    }
    return this.ascending ? low : this.bounds.length - low;
  }

  equals(other: Partitioner<never>): boolean {
    return (
      other instanceof RangePartitioner &&
      other.ascending === this.ascending &&
      other.comparator === this.comparator &&
      compareKeys(other.bounds, this.bounds) === 0
    );
  }
}

/** Places whole records where `inner` places their keys. */
export class RecordPartitioner implements Partitioner {
  readonly numPartitions: number;

  constructor(readonly inner: Partitioner) {
    this.numPartitions = inner.numPartitions;
  }

  getPartition(record: unknown): number {
    return isPair(record) ? this.inner.getPartition(record[0]) : 0;
  }
}

export function samePartitioner(a?: Partitioner<never>, b?: Partitioner<never>): boolean {
  return a !== undefined && b !== undefined && (a === b || a.equals?.(b) === true);
}
