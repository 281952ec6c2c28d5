// The public face of every operation: its signature and its documentation. The work is in a file for each family.
import { Readable } from 'node:stream';
import type * as io from '../../connectors/index.js';
import type { Driver } from '../driver/driver.js';
import { DRIVER_ONLY } from '../driver/shipper.js';
import type { TaskContext } from '../operators/partitions.js';
import type { PipeOptions } from '../operators/pipe.js';
import type { Partitioner, RangePartitioner } from '../partitioners.js';
import { describe } from '../plan/describe.js';
import { StorageLevel } from '../storage-level.js';
import * as actions from './actions.js';
import { invalid } from './arguments.js';
import * as joins from './joins.js';
import type { Lineage } from './lineage.js';
import type { Numeric, Stats } from './numbers.js';
import * as numbers from './numbers.js';
import * as pairs from './pairs.js';
import * as persistence from './persistence.js';
import { act, step } from './primitives.js';
import * as reductions from './reductions.js';
import * as sampling from './sampling.js';
import { saveTo } from './saving.js';
import * as sorting from './sorting.js';
import * as transformations from './transformations.js';
import type { Merge, Ordering, Pair, Placement, Produced, Reducer, Value, Widened, WidenedFields } from './types.js';

/** A format's registered name, or the format itself. */
export type FormatOf<Format> = string | Format;

/**
 * A lazy, partitioned collection of records, with Spark's operations. Transformations give a new RDD and run nothing;
 * actions run a job and give a promise.
 *
 * A save writes a part for each partition, and shows none until all are written. If it fails, it leaves nothing
 * behind and harms no old data. One with no schema or classes first runs a small job to infer them.
 *
 * @example
 * const lines = sc.textFile('logs');
 * console.log(await lines.filter((line) => line.includes('ERROR')).count());
 */
export class RDD<out T> {
  /** @internal */
  readonly driver: Driver;
  /** @internal */
  readonly lineage: Lineage;
  /** @internal */
  readonly signal?: AbortSignal;

  /** @internal */
  constructor(driver: Driver, lineage: Lineage, signal?: AbortSignal) {
    this.driver = driver;
    this.lineage = lineage;
    this.signal = signal;
  }

  /** @internal */
  get [DRIVER_ONLY](): true {
    return true;
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `RDD { ${this.lineage.name ?? this.lineage.node?.name ?? 'lazy: run an action such as take(5)'} }`;
  }

  /**
   * The same RDD, whose actions, and those of RDDs derived from it, fail with CANCELLED once `signal` aborts.
   *
   * @example
   * await numbers.withSignal(AbortSignal.timeout(60_000)).count();
   */
  withSignal(signal: AbortSignal): this {
    if (!(signal instanceof AbortSignal)) throw invalid('withSignal', 'an AbortSignal', signal);
    return new RDD(this.driver, this.lineage, signal) as this;
  }

  /**
   * The name that progress, reports and `toDebugString` show.
   *
   * @example
   * const orders = sc.jsonFile('orders').setName('orders');
   */
  setName(name: string): this {
    this.lineage.name = name;
    this.lineage.update();
    return this;
  }

  /**
   * A promise, because it may list files, or run a job to sample a sort's keys.
   *
   * @example
   * const tasks = await words.getNumPartitions();
   */
  getNumPartitions(): Promise<number> {
    return act(this, 'getNumPartitions', ({ root }) => root.partitionCount);
  }

  /**
   * How the keys are placed, if that is known. An operation that needs the same placement does not shuffle.
   *
   * @example
   * const partitioner = await pairs.partitionBy(8).getPartitioner();
   */
  getPartitioner(): Promise<Partitioner | undefined> {
    return act(this, 'getPartitioner', ({ root }) => root.partitioner);
  }

  /**
   * The lineage, an operation to a line, indented at each shuffle.
   *
   * @example
   * console.log(await pairs.groupByKey().toDebugString());
   */
  toDebugString(): Promise<string> {
    return act(this, 'toDebugString', ({ root }) => describe(root));
  }

  // Transformations that take any records. They are lazy, and only `repartition` moves data between partitions.

  /**
   * Applies `fn` to each record. Neighbouring `map`, `filter` and `flatMap` steps run as one loop.
   *
   * @example
   * const lengths = words.map((word) => word.length);
   */
  map<U extends Value>(fn: (record: T) => U): RDD<U> {
    return step(this, 'map', fn);
  }

  /**
   * Keeps the records for which `fn` gives a truthy value.
   *
   * @example
   * const long = words.filter((word) => word.length > 8);
   */
  filter<U extends T>(fn: (record: T) => record is U): RDD<U>;
  filter(fn: (record: T) => unknown): RDD<T>;
  filter(fn: (record: T) => unknown): RDD<T> {
    return step(this, 'filter', fn);
  }

  /**
   * Replaces each record with those of the array, generator or other iterable that `fn` returns.
   *
   * @example
   * const parts = words.flatMap((word) => word.split('-'));
   */
  flatMap<U extends Value>(fn: (record: T) => Iterable<U>): RDD<U> {
    return step(this, 'flatMap', fn);
  }

  /**
   * Makes the pair `[fn(record), record]` of each record.
   *
   * @example
   * const byDay = rows.keyBy((row) => row.day);
   */
  keyBy<K extends Value>(fn: (record: T) => K): RDD<[K, T]> {
    return step(this, 'keyBy', fn);
  }

  /**
   * Awaits `fn` for each record, with at most `concurrency` calls in flight in each task (8 by default). Order is kept.
   * A retried task makes its calls again.
   *
   * @example
   * const statuses = words.mapAsync(async (url) => (await fetch(url)).status, { concurrency: 8 });
   */
  mapAsync<U extends Value>(
    fn: (record: T, task: TaskContext) => U | PromiseLike<U>,
    options: { concurrency?: number } = {},
  ): RDD<U> {
    return transformations.mapAsync(this, fn, options);
  }

  /**
   * Calls `fn` once for each partition, which suits opening a connection. It may be async, a generator or both.
   * The partition is read in full first, and goes to disk if it does not fit in memory.
   *
   * @example
   * const sizes = words.mapPartitions((records) => [[...records].length]);
   */
  mapPartitions<U extends Value>(
    fn: (records: IterableIterator<T>, task: TaskContext) => Produced<U>,
    preservesPartitioning = false,
  ): RDD<U> {
    return transformations.mapPartitions(this, fn, preservesPartitioning);
  }

  /**
   * `mapPartitions`, with the partition's index first.
   *
   * @example
   * const sizes = words.mapPartitionsWithIndex((index, records) => [[index, [...records].length]]);
   */
  mapPartitionsWithIndex<U extends Value>(
    fn: (index: number, records: IterableIterator<T>, task: TaskContext) => Produced<U>,
    preservesPartitioning = false,
  ): RDD<U> {
    return transformations.mapPartitionsWithIndex(this, fn, preservesPartitioning);
  }

  /**
   * Makes one array of each partition.
   *
   * @example
   * const partitions = await numbers.glom().collect();
   */
  glom(): RDD<T[]> {
    return transformations.glom(this);
  }

  /**
   * Runs a command for each partition, with no shell. It reads a line for each record (JSON, for what is not a
   * string), and the lines that it prints are the result. An exit code other than 0 fails the task.
   *
   * @example
   * const shouted = words.pipe(['tr', 'a-z', 'A-Z']);
   */
  pipe(command: string[] | string, options: PipeOptions = {}): RDD<string> {
    return transformations.pipe(this, command, options);
  }

  /**
   * The records of both RDDs, duplicates included.
   *
   * @example
   * const all = words.union(sc.textFile('more.txt'));
   */
  union<U>(other: RDD<U>): RDD<T | U> {
    return transformations.union(this, other);
  }

  /**
   * Every pair of a record of this RDD and one of `other`. Both are computed many times, so cache them.
   *
   * @example
   * const grid = words.cartesian(numbers);
   */
  cartesian<U>(other: RDD<U>): RDD<[T, U]> {
    return transformations.cartesian(this, other);
  }

  /**
   * Joins neighbouring partitions, in order, down to `numPartitions`. With `shuffle` it is `repartition`.
   *
   * @example
   * await words.coalesce(4).saveAsTextFile('four-parts');
   */
  coalesce(numPartitions: number, shuffle = false): RDD<T> {
    return transformations.coalesce(this, numPartitions, shuffle);
  }

  /**
   * Shuffles the records evenly into `numPartitions`.
   *
   * @example
   * const spread = sc.textFile('huge.gz').repartition(16);
   */
  repartition(numPartitions: number): RDD<T> {
    return transformations.repartition(this, numPartitions);
  }

  /**
   * Pairs records by position. It fails unless both RDDs have the same number of records in each partition.
   *
   * @example
   * const measured = words.zip(words.map((word) => word.length));
   */
  zip<U>(other: RDD<U>): RDD<[T, U]> {
    return transformations.zip(this, other);
  }

  /**
   * `mapPartitions` over the matching partitions of this RDD and of others, which must have as many.
   *
   * @example
   * const sizes = words.zipPartitions(numbers, (left, right) => [[...left].length + [...right].length]);
   */
  zipPartitions<A, U extends Value>(
    other: RDD<A>,
    fn: (records: IterableIterator<T>, others: IterableIterator<A>) => Produced<U>,
  ): RDD<U>;
  zipPartitions<A, B, U extends Value>(
    second: RDD<A>,
    third: RDD<B>,
    fn: (records: IterableIterator<T>, seconds: IterableIterator<A>, thirds: IterableIterator<B>) => Produced<U>,
  ): RDD<U>;
  zipPartitions(...args: unknown[]): RDD<unknown> {
    return transformations.zipPartitions(this, args);
  }

  /**
   * Pairs each record with its position, from 0. It runs a job of its own to count the partitions.
   *
   * @example
   * const numbered = words.zipWithIndex();
   */
  zipWithIndex(): RDD<[T, number]> {
    return transformations.zipWithIndex(this);
  }

  /**
   * Pairs each record with a number that no other has, with no extra job: `k`, `n + k`, `2n + k`… in partition `k` of `n`.
   *
   * @example
   * const withIds = words.zipWithUniqueId();
   */
  zipWithUniqueId(): RDD<[T, number]> {
    return transformations.zipWithUniqueId(this);
  }

  // Operations on `[key, value]` pairs. Keys are equal by value. Those that bring a key's values together shuffle,
  // unless the RDD has the right partitioner already, and spill to disk what does not fit in memory.

  /**
   * The key of each pair.
   *
   * @example
   * const names = pairs.keys();
   */
  keys<K, V>(this: RDD<Pair<K, V>>): RDD<K> {
    return step(this, 'keys', undefined);
  }

  /**
   * The value of each pair.
   *
   * @example
   * const total = await pairs.values().sum();
   */
  values<K, V>(this: RDD<Pair<K, V>>): RDD<V> {
    return step(this, 'values', undefined);
  }

  /**
   * Maps the values. Unlike `map`, it keeps the partitioner.
   *
   * @example
   * const doubled = pairs.mapValues((count) => count * 2);
   */
  mapValues<K, V, U extends Value>(this: RDD<Pair<K, V>>, fn: (value: V) => U): RDD<[K, U]> {
    return step(this, 'mapValues', fn);
  }

  /**
   * Replaces each value with any number, under the same key. It keeps the partitioner.
   *
   * @example
   * const digits = pairs.flatMapValues((count) => [...String(count)]);
   */
  flatMapValues<K, V, U extends Value>(this: RDD<Pair<K, V>>, fn: (value: V) => Iterable<U>): RDD<[K, U]> {
    return step(this, 'flatMapValues', fn);
  }

  /**
   * Places the pairs by hash, by a Partitioner, or by `fn(key)` modulo the number of partitions.
   *
   * @example
   * const placed = pairs.partitionBy(16).cache();
   */
  partitionBy<K, V>(this: RDD<Pair<K, V>>, placement: Placement<K>, fn?: (key: K) => number): RDD<[K, V]> {
    return pairs.partitionBy(this, placement, fn);
  }

  /**
   * Merges each key's values with an associative function, before the shuffle as well as after.
   *
   * @example
   * const totals = pairs.reduceByKey((a, b) => a + b);
   */
  reduceByKey<K, V>(this: RDD<Pair<K, V>>, fn: Reducer<V>, placement?: Placement<K>): RDD<[K, Widened<V>]>;
  reduceByKey<K, V>(
    this: RDD<Pair<K, V>>,
    fn: Reducer<V, WidenedFields<V>>,
    placement?: Placement<K>,
  ): RDD<[K, WidenedFields<V>]>;
  reduceByKey<K, V>(this: RDD<Pair<K, V>>, fn: Reducer<V, unknown>, placement?: Placement<K>): RDD<[K, unknown]> {
    return pairs.reduceByKey(this, fn as Merge<V>, placement);
  }

  /**
   * `reduceByKey` with no shuffle: the driver merges the partitions' results into a Map, which must fit in its memory.
   *
   * @example
   * const totals = await pairs.reduceByKeyLocally((a, b) => a + b);
   */
  reduceByKeyLocally<K, V>(this: RDD<Pair<K, V>>, fn: Merge<V>): Promise<Map<K, Widened<V>>> {
    return pairs.reduceByKeyLocally(this, fn);
  }

  /**
   * `reduceByKey` with a start. A copy of `zero` may be merged in any number of times, so it must be neutral.
   *
   * @example
   * const totals = pairs.foldByKey(0, (a, b) => a + b);
   */
  foldByKey<K, V>(
    this: RDD<Pair<K, V>>,
    zero: NoInfer<Widened<V>>,
    fn: Merge<V>,
    placement?: Placement<K>,
  ): RDD<[K, Widened<V>]> {
    return pairs.foldByKey(this, zero, fn, placement);
  }

  /**
   * Folds each key's values into copies of a neutral `zero` with `add`, and merges those with `merge`.
   *
   * @example
   * const sizes = pairs.aggregateByKey(0, (size) => size + 1, (a, b) => a + b);
   */
  aggregateByKey<K, V, U extends Value>(
    this: RDD<Pair<K, V>>,
    zero: U,
    add: (total: Widened<U>, value: V) => Widened<U>,
    merge: Merge<U>,
    placement?: Placement<K>,
  ): RDD<[K, Widened<U>]> {
    return pairs.aggregateByKey(this, zero, add, merge, placement);
  }

  /**
   * The general aggregation: `create` makes a result of one value, `add` adds a value, and `merge` joins two results.
   *
   * @example
   * const lists = pairs.combineByKey((n): number[] => [n], (list, n) => [...list, n], (a, b) => [...a, ...b]);
   */
  combineByKey<K, V, C extends Value>(
    this: RDD<Pair<K, V>>,
    create: (value: V) => C,
    add: (combiner: Widened<C>, value: V) => Widened<C>,
    merge: Merge<C>,
    placement?: Placement<K>,
  ): RDD<[K, Widened<C>]> {
    return pairs.combineByKey(this, create, add, merge, placement);
  }

  /**
   * Each key with its values, in their order. It shuffles every value, so prefer `reduceByKey`. A huge group reads from disk.
   *
   * @example
   * const sizes = pairs.groupByKey().mapValues((counts) => counts.length);
   */
  groupByKey<K, V>(this: RDD<Pair<K, V>>, placement?: Placement<K>): RDD<[K, V[]]> {
    return pairs.groupByKey(this, placement);
  }

  /**
   * Groups the records by `fn(record)`.
   *
   * @example
   * const byLetter = words.groupBy((word) => word[0]);
   */
  groupBy<K extends Value>(fn: (record: T) => K, placement?: Placement<K>): RDD<[K, T[]]> {
    return pairs.groupBy(this, fn, placement);
  }

  /**
   * Each record once. An RDD that has a partitioner keeps it, and is not shuffled.
   *
   * @example
   * const vocabulary = words.distinct();
   */
  distinct(placement?: Placement<T>): RDD<T> {
    return pairs.distinct(this, placement);
  }

  /**
   * The values of one key. With a known partitioner it reads one partition.
   *
   * @example
   * const counts = await pairs.lookup('fig');
   */
  lookup<K, V>(this: RDD<Pair<K, V>>, key: K): Promise<V[]> {
    return pairs.lookup(this, key);
  }

  /**
   * The pairs as a Map, where a key's last value wins. As in any Map, an array or object key is found only by iterating.
   *
   * @example
   * const counts = await pairs.collectAsMap();
   */
  collectAsMap<K, V>(this: RDD<Pair<K, V>>): Promise<Map<K, V>> {
    return pairs.collectAsMap(this);
  }

  /**
   * How many pairs each key has. The distinct keys must fit in the driver's memory.
   *
   * @example
   * const occurrences = await pairs.countByKey();
   */
  countByKey<K, V>(this: RDD<Pair<K, V>>): Promise<Map<K, number>> {
    return this.keys().countByValue();
  }

  // Operations on two RDDs, matched by key. Each side is shuffled unless it has the result's partitioner already. A
  // join hashes the smaller side of each partition, and sorts on disk if neither side fits in memory.

  /**
   * A row for each pair of values that share a key.
   *
   * @example
   * const matched = rows.keyBy((row) => row.day).join(pairs);
   */
  join<K, V, W>(this: RDD<Pair<K, V>>, other: RDD<Pair<K, W>>, placement?: Placement<K>): RDD<[K, [V, W]]> {
    return joins.join(this, 'join', other, placement);
  }

  /**
   * `join`, with `null` on the right where `other` lacks the key.
   *
   * @example
   * const everyRow = rows.keyBy((row) => row.day).leftOuterJoin(pairs);
   */
  leftOuterJoin<K, V, W>(
    this: RDD<Pair<K, V>>,
    other: RDD<Pair<K, W>>,
    placement?: Placement<K>,
  ): RDD<[K, [V, W | null]]> {
    return joins.join(this, 'leftOuterJoin', other, placement);
  }

  /**
   * `join`, with `null` on the left where this RDD lacks the key.
   *
   * @example
   * const everyPair = rows.keyBy((row) => row.day).rightOuterJoin(pairs);
   */
  rightOuterJoin<K, V, W>(
    this: RDD<Pair<K, V>>,
    other: RDD<Pair<K, W>>,
    placement?: Placement<K>,
  ): RDD<[K, [V | null, W]]> {
    return joins.join(this, 'rightOuterJoin', other, placement);
  }

  /**
   * `join`, with `null` on whichever side lacks the key.
   *
   * @example
   * const everything = rows.keyBy((row) => row.day).fullOuterJoin(pairs);
   */
  fullOuterJoin<K, V, W>(
    this: RDD<Pair<K, V>>,
    other: RDD<Pair<K, W>>,
    placement?: Placement<K>,
  ): RDD<[K, [V | null, W | null]]> {
    return joins.join(this, 'fullOuterJoin', other, placement);
  }

  /**
   * Each key of any of the RDDs, with an array of its values for each RDD.
   *
   * @example
   * const sides = pairs.cogroup(rows.keyBy((row) => row.day));
   */
  cogroup<K, V, W>(this: RDD<Pair<K, V>>, other: RDD<Pair<K, W>>, placement?: Placement<K>): RDD<[K, [V[], W[]]]>;
  cogroup<K, V, W, X>(
    this: RDD<Pair<K, V>>,
    second: RDD<Pair<K, W>>,
    third: RDD<Pair<K, X>>,
    placement?: Placement<K>,
  ): RDD<[K, [V[], W[], X[]]]>;
  cogroup<K, V, W, X, Y>(
    this: RDD<Pair<K, V>>,
    second: RDD<Pair<K, W>>,
    third: RDD<Pair<K, X>>,
    fourth: RDD<Pair<K, Y>>,
    placement?: Placement<K>,
  ): RDD<[K, [V[], W[], X[], Y[]]]>;
  cogroup(...args: unknown[]): RDD<unknown> {
    return joins.cogroup(this, args);
  }

  /**
   * The same as `cogroup`.
   *
   * @example
   * await pairs.groupWith(pairs).collect();
   */
  get groupWith(): this['cogroup'] {
    return this.cogroup;
  }

  /**
   * The pairs whose key `other` lacks. By default the result has this RDD's partitions.
   *
   * @example
   * const unmatched = pairs.subtractByKey(rows.keyBy((row) => row.day));
   */
  subtractByKey<K, V, W>(this: RDD<Pair<K, V>>, other: RDD<Pair<K, W>>, placement?: Placement<K>): RDD<[K, V]> {
    return joins.subtractByKey(this, other, placement);
  }

  /**
   * The records that `other` lacks, each as often as it occurs here.
   *
   * @example
   * const rare = words.subtract(sc.parallelize(['the', 'a']));
   */
  subtract<U>(other: RDD<U>, placement?: Placement<T>): RDD<T> {
    return joins.subtract(this, other, placement);
  }

  /**
   * The records that both RDDs have, each once.
   *
   * @example
   * const shared = words.intersection(sc.textFile('other.txt'));
   */
  intersection<U>(other: RDD<U>, placement?: Placement<T>): RDD<T> {
    return joins.intersection(this, other, placement);
  }

  // Sorts are stable, and spill to disk. Numbers sort as numbers, strings by UTF-16 code unit, and arrays element by
  // element. A full sort computes its input twice, first to sample the keys, so cache an input that is costly.

  /**
   * Sorts the records across partitions, by a key or with a comparator.
   *
   * @example
   * rows.sortBy((row) => [row.day, row.id]);
   * words.sortBy((a, b) => a.localeCompare(b));
   */
  sortBy(by: Ordering<T>, ascending = true, numPartitions?: number): RDD<T> {
    return sorting.sortBy(this, by, ascending, numPartitions);
  }

  /**
   * Sorts the pairs by their key, across partitions. `by` orders the keys as in `sortBy`, and may also come first.
   *
   * @example
   * const descending = pairs.sortByKey(false);
   */
  sortByKey<K, V>(
    this: RDD<Pair<K, V>>,
    ascending: boolean | Ordering<K> = true,
    numPartitions?: number,
    by?: Ordering<K>,
  ): RDD<[K, V]> {
    return sorting.sortByKey(this, ascending, numPartitions, by);
  }

  /**
   * Places the pairs as `partitionBy` does, and sorts each partition by its keys. `by` orders them as in `sortBy`.
   *
   * @example
   * await pairs.repartitionAndSortWithinPartitions(8).saveAsMapFile('index');
   */
  repartitionAndSortWithinPartitions<K, V>(
    this: RDD<Pair<K, V>>,
    placement?: Placement<K>,
    partitionOf?: (key: K) => number,
    ascending = true,
    by?: Ordering<K>,
  ): RDD<[K, V]> {
    return sorting.repartitionAndSortWithinPartitions(this, placement, partitionOf, ascending, by);
  }

  /**
   * The pairs whose key is from `lower` to `upper`, both included. After a sort it reads only the partitions that can hold them.
   *
   * @example
   * const early = pairs.sortByKey().filterByRange('a', 'f');
   */
  filterByRange<K, V>(this: RDD<Pair<K, V>>, lower: K, upper: K): RDD<[K, V]> {
    return sorting.filterByRange(this, lower, upper);
  }

  /**
   * Samples the keys, in a job, for a partitioner of at most `numPartitions` ranges of about equal size.
   *
   * @example
   * const ranged = pairs.partitionBy(await pairs.rangePartitioner(8));
   */
  rangePartitioner<K, V>(this: RDD<Pair<K, V>>, numPartitions: number, ascending = true): Promise<RangePartitioner<K>> {
    return sorting.rangePartitioner(this, numPartitions, ascending);
  }

  // The same seed and partitions give the same sample, though not the one that Spark draws.

  /**
   * Keeps each record with probability `fraction`; with replacement, that many times on average.
   *
   * @example
   * const onePercent = rows.sample(false, 0.01, 42);
   */
  sample(withReplacement: boolean, fraction: number, seed: number = sampling.newSeed()): RDD<T> {
    return sampling.sample(this, withReplacement, fraction, seed);
  }

  /**
   * `sample`, with a fraction for each key. A key that has none is an error.
   *
   * @example
   * const some = pairs.sampleByKey(false, { fig: 0.5, date: 0.1 }, 42);
   */
  sampleByKey<K, V>(
    this: RDD<Pair<K, V>>,
    withReplacement: boolean,
    fractions: Map<K, number> | Record<string, number>,
    seed: number = sampling.newSeed(),
  ): RDD<[K, V]> {
    return sampling.sampleByKey(this, withReplacement, fractions, seed);
  }

  /**
   * `sampleByKey`, with exactly `Math.ceil(count * fraction)` pairs of each key. It first runs a job to count them.
   *
   * @example
   * const balanced = pairs.sampleByKeyExact(false, { spam: 1, ham: 0.1 });
   */
  sampleByKeyExact<K, V>(
    this: RDD<Pair<K, V>>,
    withReplacement: boolean,
    fractions: Map<K, number> | Record<string, number>,
    seed: number = sampling.newSeed(),
  ): RDD<[K, V]> {
    return sampling.sampleByKeyExact(this, withReplacement, fractions, seed);
  }

  /**
   * Deals each record to exactly one of several RDDs, in proportion to `weights`.
   *
   * @example
   * const [training, testing] = rows.randomSplit([0.8, 0.2], 42);
   */
  randomSplit(weights: number[], seed: number = sampling.newSeed()): RDD<T>[] {
    return sampling.randomSplit(this, weights, seed);
  }

  /**
   * Exactly `size` random records in random order, or all of them if there are too few. It computes the RDD twice.
   *
   * @example
   * const five = await rows.takeSample(false, 5, 42);
   */
  takeSample(withReplacement: boolean, size: number, seed: number = sampling.newSeed()): Promise<T[]> {
    return sampling.takeSample(this, withReplacement, size, seed);
  }

  // Actions that fetch or visit records. Each runs a job, and rejects with a HowdahError if that fails.

  /**
   * All the records, in order. They must fit in the driver's memory; `for await` has no such limit.
   *
   * @example
   * const all = await words.collect();
   */
  collect(): Promise<T[]> {
    return actions.collect(this);
  }

  /**
   * The number of records.
   *
   * @example
   * const size = await words.count();
   */
  count(): Promise<number> {
    return actions.count(this);
  }

  /**
   * The first `limit` records. It reads no more partitions than it needs.
   *
   * @example
   * const firstTen = await words.take(10);
   */
  take(limit: number): Promise<T[]> {
    return actions.take(this, limit);
  }

  /**
   * The first record. EMPTY_COLLECTION if there is none.
   *
   * @example
   * const word = await words.first();
   */
  first(): Promise<T> {
    return actions.first(this);
  }

  /**
   * Whether there are no records. It stops at the first.
   *
   * @example
   * if (await words.isEmpty()) console.log('There are no words.');
   */
  isEmpty(): Promise<boolean> {
    return actions.isEmpty(this);
  }

  /**
   * Calls `fn` for each record, in the workers. If it returns a promise, `concurrency` of them (1 by default) are in
   * flight in each task. A retried task makes its calls again.
   *
   * @example
   * await words.foreach((url) => fetch(url, { method: 'POST' }), { concurrency: 8 });
   */
  foreach(fn: (record: T) => unknown, options: { concurrency?: number } = {}): Promise<void> {
    return actions.foreach(this, fn, options);
  }

  /**
   * Calls and awaits `fn` once for each partition, in the workers.
   *
   * @example
   * await words.foreachPartition((records) => console.log([...records].length));
   */
  foreachPartition(fn: (records: IterableIterator<T>, task: TaskContext) => unknown): Promise<void> {
    return actions.foreachPartition(this, fn);
  }

  /**
   * The records in order, a batch at a time. The workers keep only a little ahead, and leaving the loop stops them.
   *
   * @example
   * for await (const batch of words.batches()) console.log(batch.length);
   */
  batches(): AsyncGenerator<T[], void> {
    return actions.batches(this);
  }

  /** `for await (const record of rdd)`: like `batches`, a record at a time. */
  async *[Symbol.asyncIterator](): AsyncGenerator<T, void> {
    for await (const batch of this.batches()) for (const record of batch) yield record;
  }

  /**
   * Spark's name for `for await`.
   *
   * @example
   * for await (const word of words.toLocalIterator()) console.log(word);
   */
  toLocalIterator(): AsyncGenerator<T, void> {
    return this[Symbol.asyncIterator]();
  }

  /**
   * The records as a stream in object mode, with back-pressure. Node's streams cannot carry `null`, so that is an error.
   *
   * @example
   * words.toStream().pipe(process.stdout);
   */
  toStream(): Readable {
    return Readable.from(this);
  }

  // Actions that boil the records down. Partitions are merged in their order, so a merge need not be commutative.

  /**
   * Merges all the records with an associative function. EMPTY_COLLECTION if there are none.
   *
   * @example
   * const product = await numbers.reduce((a, b) => a * b);
   */
  reduce<V>(this: RDD<V>, fn: Reducer<V>): Promise<Widened<V>>;
  reduce<V>(this: RDD<V>, fn: Reducer<V, WidenedFields<V>>): Promise<WidenedFields<V>>;
  reduce<V>(this: RDD<V>, fn: Reducer<V, unknown>): Promise<unknown> {
    return reductions.reduce(this, fn as Merge<V>);
  }

  /**
   * `reduce` with a start. A copy of `zero` starts each partition and the final merge, so it should be neutral.
   *
   * @example
   * const total = await numbers.fold(0, (a, b) => a + b);
   */
  fold<V>(this: RDD<V>, zero: NoInfer<Widened<V>>, fn: Merge<V>): Promise<Widened<V>> {
    return this.aggregate(zero as Value, fn as never, fn as never) as Promise<Widened<V>>;
  }

  /**
   * Folds each partition into a copy of `zero` with `add`, and then the partitions with `merge`. Both may change their first argument.
   *
   * @example
   * const letters = await words.aggregate(0, (sum, word) => sum + word.length, (a, b) => a + b);
   */
  aggregate<U extends Value>(
    zero: U,
    add: (total: Widened<U>, record: T) => Widened<U>,
    merge: Merge<U>,
  ): Promise<Widened<U>> {
    return reductions.aggregate(this, zero, add, merge);
  }

  /**
   * `reduce`, with the workers merging partitions in up to `depth` levels, which spares the driver large results.
   *
   * @example
   * const total = await numbers.treeReduce((a, b) => a + b);
   */
  treeReduce<V>(this: RDD<V>, fn: Merge<V>, depth = 2): Promise<Widened<V>> {
    return reductions.treeReduce(this, fn, depth);
  }

  /**
   * `aggregate`, merged in levels as by `treeReduce`.
   *
   * @example
   * const letters = await words.treeAggregate(0, (sum, word) => sum + word.length, (a, b) => a + b);
   */
  treeAggregate<U extends Value>(
    zero: U,
    add: (total: Widened<U>, record: T) => Widened<U>,
    merge: Merge<U>,
    depth = 2,
  ): Promise<Widened<U>> {
    return reductions.treeAggregate(this, zero, add, merge, depth);
  }

  /**
   * The `limit` smallest records, smallest first, by their own order, a key or a comparator. It does not shuffle.
   *
   * @example
   * const shortest = await words.takeOrdered(5, (word) => word.length);
   */
  takeOrdered(limit: number, by?: Ordering<T>): Promise<T[]> {
    return reductions.takeOrdered(this, limit, by);
  }

  /**
   * The `limit` largest records, largest first.
   *
   * @example
   * const commonest = await pairs.top(10, ([, count]) => count);
   */
  top(limit: number, by?: Ordering<T>): Promise<T[]> {
    return reductions.top(this, limit, by);
  }

  /**
   * The smallest record, by its own order, a key or a comparator. EMPTY_COLLECTION if there is none.
   *
   * @example
   * const earliest = await rows.min((row) => row.day);
   */
  min(by?: Ordering<T>): Promise<T> {
    return reductions.min(this, by);
  }

  /**
   * The largest record.
   *
   * @example
   * const latest = await rows.max((row) => row.day);
   */
  max(by?: Ordering<T>): Promise<T> {
    return reductions.max(this, by);
  }

  /**
   * How often each record occurs. The distinct records must fit in the driver's memory.
   *
   * @example
   * const counts = await words.countByValue();
   */
  countByValue(): Promise<Map<T, number>> {
    return reductions.countByValue(this);
  }

  /**
   * Estimates the number of distinct records in one pass and little memory, with this relative standard deviation.
   *
   * @example
   * const vocabulary = await words.countApproxDistinct(0.01);
   */
  countApproxDistinct(relativeSD = 0.05): Promise<number> {
    return reductions.countApproxDistinct(this, relativeSD);
  }

  /**
   * Estimates the number of distinct values of each key. Unlike `countApproxDistinct`, it is a transformation.
   *
   * @example
   * const idsOfEachDay = await rows.map(({ day, id }) => [day, id]).countApproxDistinctByKey().collectAsMap();
   */
  countApproxDistinctByKey<K, V>(this: RDD<Pair<K, V>>, relativeSD = 0.05, placement?: Placement<K>): RDD<[K, number]> {
    return reductions.countApproxDistinctByKey(this, relativeSD, placement);
  }

  // Actions on numbers. Any other record is a TYPE_MISMATCH. Only `sum` keeps bigints exact; the rest use doubles.

  /**
   * The total: a bigint if the records are, and the number 0 if there are none.
   *
   * @example
   * const total = await numbers.sum();
   */
  sum(this: RDD<number>): Promise<number>;
  sum(this: Numeric): Promise<number | bigint>;
  sum(this: Numeric): Promise<number | bigint> {
    return numbers.sum(this);
  }

  /**
   * Count, mean, variance and more, in one pass.
   *
   * @example
   * const { count, mean } = await numbers.stats();
   */
  stats(this: Numeric): Promise<Stats> {
    return numbers.stats(this);
  }

  /**
   * One field of `stats`.
   *
   * @example
   * const average = await numbers.mean();
   */
  async mean(this: Numeric): Promise<number> {
    return (await this.stats()).mean;
  }

  /**
   * The variance of a population: divided by the count.
   *
   * @example
   * const variance = await numbers.variance();
   */
  async variance(this: Numeric): Promise<number> {
    return (await this.stats()).variance;
  }

  /**
   * The variance of a sample: divided by the count less one.
   *
   * @example
   * const variance = await numbers.sampleVariance();
   */
  async sampleVariance(this: Numeric): Promise<number> {
    return (await this.stats()).sampleVariance;
  }

  /**
   * The square root of `variance`.
   *
   * @example
   * const spread = await numbers.stdev();
   */
  async stdev(this: Numeric): Promise<number> {
    return (await this.stats()).stdev;
  }

  /**
   * The square root of `sampleVariance`.
   *
   * @example
   * const spread = await numbers.sampleStdev();
   */
  async sampleStdev(this: Numeric): Promise<number> {
    return (await this.stats()).sampleStdev;
  }

  /**
   * Counts the records between rising edges, or in a number of equal buckets from the least to the greatest, which
   * takes a second pass. A bucket holds its lower edge, and the last holds both.
   *
   * @example
   * const histogram = await numbers.histogram([0, 10, 100]);
   */
  histogram(this: Numeric, buckets: number | number[]): Promise<[edges: number[], counts: number[]]> {
    return numbers.histogram(this, buckets);
  }

  // Persistence and checkpoints.

  /**
   * `persist(StorageLevel.MEMORY_ONLY)`.
   *
   * @example
   * const parsed = words.map(Number).cache();
   */
  cache(): this {
    return this.persist();
  }

  /**
   * Computes each partition once, and keeps it. Records are kept encoded, so every reader gets copies that
   * it may change. A partition that does not fit or is lost is computed again.
   *
   * @example
   * const parsed = words.map(Number).persist(StorageLevel.DISK_ONLY);
   */
  persist(level: StorageLevel = StorageLevel.MEMORY_ONLY): this {
    persistence.persist(this, level);
    return this;
  }

  /**
   * Frees what `persist` kept, once the jobs that are using it have ended.
   *
   * @example
   * words.unpersist();
   */
  unpersist(): this {
    persistence.unpersist(this);
    return this;
  }

  /**
   * The level given to `persist`, or `StorageLevel.NONE`.
   *
   * @example
   * const isCached = words.getStorageLevel() !== StorageLevel.NONE;
   */
  getStorageLevel(): StorageLevel {
    return this.lineage.storage ?? StorageLevel.NONE;
  }

  /**
   * Has the next action first save the RDD as an objectFile under `sc.setCheckpointDir`, and read it from there from
   * then on. That cuts a long lineage. The files stay after the context stops.
   *
   * @example
   * sc.setCheckpointDir('checkpoints');
   * pairs.checkpoint();
   */
  checkpoint(): this {
    persistence.checkpoint(this);
    return this;
  }

  /**
   * Cuts the lineage like `checkpoint`, but into memory and temporary files. After `unpersist` the records are gone.
   *
   * @example
   * pairs.localCheckpoint();
   */
  localCheckpoint(): this {
    persistence.localCheckpoint(this);
    return this;
  }

  /**
   * True once an action has written the checkpoint.
   *
   * @example
   * const isSaved = pairs.isCheckpointed();
   */
  isCheckpointed(): boolean {
    return this.lineage.checkpoint?.isWritten ?? false;
  }

  /**
   * Where `checkpoint` has saved the RDD. `sc.objectFile` reads it.
   *
   * @example
   * const folder = pairs.getCheckpointFile();
   */
  getCheckpointFile(): string | undefined {
    return this.isCheckpointed() ? this.lineage.checkpoint?.path : undefined;
  }

  // Saves.

  /**
   * Saves through any OutputFormat.
   *
   * @example
   * await pairs.saveAsHadoopFile('counts.tsv', 'keyvalue', { singleFile: true });
   */
  async saveAsHadoopFile<Options extends object>(
    path: string,
    format: FormatOf<io.OutputFormat<T, Options>>,
    options?: Options & io.FileWriteOptions,
  ): Promise<void> {
    return saveTo(this, 'saveAsHadoopFile', path, format as io.OutputFormat, options);
  }

  /**
   * Saves through an OutputFormat that needs no path, such as a table's.
   *
   * @example
   * await rows.saveAsHadoopDataset('cassandra', { keyspace: 'shop', table: 'orders' });
   */
  async saveAsHadoopDataset<Options extends object>(
    format: FormatOf<io.OutputFormat<T, Options>>,
    options?: Options,
  ): Promise<void> {
    return saveTo(this, 'saveAsHadoopDataset', undefined, format as io.OutputFormat, options);
  }

  /**
   * The same as `saveAsHadoopFile`.
   *
   * @example
   * await pairs.saveAsNewAPIHadoopFile('counts', 'keyvalue');
   */
  get saveAsNewAPIHadoopFile(): this['saveAsHadoopFile'] {
    return this.saveAsHadoopFile;
  }

  /**
   * The same as `saveAsHadoopDataset`.
   *
   * @example
   * await rows.saveAsNewAPIHadoopDataset({ open: () => ({ write: console.log, close() {} }) });
   */
  get saveAsNewAPIHadoopDataset(): this['saveAsHadoopDataset'] {
    return this.saveAsHadoopDataset;
  }

  /**
   * A line for each record. As in Spark, a codec or its Hadoop class can be given in the place of the options.
   *
   * @example
   * await words.saveAsTextFile('words', { codec: 'gzip' });
   */
  saveAsTextFile(path: string, options?: io.TextWriteOptions | string): Promise<void> {
    return saveTo(this, 'saveAsTextFile', path, 'text', options);
  }

  /**
   * Pairs as Hadoop Writables.
   *
   * @example
   * await pairs.saveAsSequenceFile('counts', { codec: 'snappy' });
   */
  saveAsSequenceFile(this: RDD<Pair>, path: string, options?: io.SequenceWriteOptions | string): Promise<void> {
    return saveTo(this, 'saveAsSequenceFile', path, 'seq', options);
  }

  /**
   * Pairs with an index, for `openMapFile`. Each partition must be sorted by key.
   *
   * @example
   * await pairs.sortByKey().saveAsMapFile('counts');
   */
  saveAsMapFile(this: RDD<Pair>, path: string, options?: io.SequenceWriteOptions): Promise<void> {
    return saveTo(this, 'saveAsMapFile', path, 'map', options);
  }

  /**
   * Any values, which `sc.objectFile` gives back unchanged.
   *
   * @example
   * await rows.saveAsObjectFile('saved', { mode: 'overwrite' });
   */
  saveAsObjectFile(path: string, options?: io.ObjectWriteOptions): Promise<void> {
    return saveTo(this, 'saveAsObjectFile', path, 'object', options);
  }

  /**
   * Avro container files. A record that does not fit the schema is a TYPE_MISMATCH.
   *
   * @example
   * await rows.saveAsAvroFile('orders', { codec: 'zstd' });
   */
  saveAsAvroFile(path: string, options?: io.AvroWriteOptions): Promise<void> {
    return saveTo(this, 'saveAsAvroFile', path, 'avro', options);
  }

  /**
   * Parquet files. A record that does not fit the schema is a TYPE_MISMATCH.
   *
   * @example
   * await rows.saveAsParquetFile('s3a://lake/orders', { partitionBy: 'day', mode: 'append' });
   */
  saveAsParquetFile(path: string, options?: io.ParquetWriteOptions): Promise<void> {
    return saveTo(this, 'saveAsParquetFile', path, 'parquet', options);
  }

  /**
   * Arrow IPC files, which Polars, DuckDB and pyarrow read without decoding.
   *
   * @example
   * await sc.parallelize([{ id: 1, name: 'fig' }]).saveAsArrowFile('fruit.arrow', { singleFile: true });
   */
  saveAsArrowFile(path: string, options?: io.ArrowWriteOptions): Promise<void> {
    return saveTo(this, 'saveAsArrowFile', path, 'arrow', options);
  }

  /**
   * ORC files, with statistics and row indexes. A record that does not fit the schema is a TYPE_MISMATCH.
   *
   * @example
   * await sc.parallelize([{ id: 1, name: 'fig' }]).saveAsOrcFile('fruit', { codec: 'zstd' });
   */
  saveAsOrcFile(path: string, options?: io.OrcWriteOptions): Promise<void> {
    return saveTo(this, 'saveAsOrcFile', path, 'orc', options);
  }

  /**
   * Makes a Delta table, or changes one in a single commit. With `mergeOn`, records replace the rows that have their keys.
   *
   * @example
   * await sc.parallelize([{ id: 1, name: 'fig' }]).saveToDelta('lake/fruit', { mergeOn: ['id'] });
   */
  saveToDelta(path: string, options?: io.DeltaWriteOptions): Promise<void> {
    return saveTo(this, 'saveToDelta', path, 'delta', options);
  }

  /**
   * Makes an Iceberg table, or changes one in a single commit. `table` is its folder, or with `catalog` its name.
   *
   * @example
   * await sc.parallelize([{ id: 1, name: 'fig' }]).saveToIceberg('lake/trees', { partitionBy: 'bucket(4, id)' });
   */
  saveToIceberg(table: string, options?: io.IcebergWriteOptions): Promise<void> {
    return saveTo(this, 'saveToIceberg', table, 'iceberg', options);
  }

  /**
   * JSON Lines.
   *
   * @example
   * await rows.saveAsJsonFile('orders.jsonl', { singleFile: true });
   */
  saveAsJsonFile(path: string, options?: io.JsonWriteOptions): Promise<void> {
    return saveTo(this, 'saveAsJsonFile', path, 'jsonl', options);
  }

  /**
   * CSV, with the same columns in every part.
   *
   * @example
   * await rows.saveAsCsvFile('orders.csv', { singleFile: true, columns: ['day', 'id'] });
   */
  saveAsCsvFile(path: string, options?: io.CsvWriteOptions): Promise<void> {
    return saveTo(this, 'saveAsCsvFile', path, 'csv', options);
  }

  /**
   * Writes each record as a row of a table that exists. Idempotent, but not atomic: a failed job leaves some rows.
   *
   * @example
   * await rows.saveToCassandra('shop', 'orders', { ttl: 86_400 });
   */
  saveToCassandra(keyspace: string, table: string, options?: io.CassandraWriteOptions): Promise<void> {
    return saveTo(this, 'saveToCassandra', undefined, 'cassandra', { ...options, keyspace, table });
  }

  /**
   * Creates a table in the Hive metastore that `hive.metastore.uris` names, or with `mode` writes to one that exists.
   *
   * @example
   * await rows.saveToHive('shop.orders', { partitionBy: 'day', mode: 'append' });
   */
  saveToHive(table: string, options?: io.HiveTableWriteOptions): Promise<void> {
    return saveTo(this, 'saveToHive', undefined, 'hivetable', { ...options, table });
  }

  /**
   * Puts each `{ key, cells }` into a table that exists. Idempotent, but not atomic.
   *
   * @example
   * await rows.map(({ id, day }) => ({ key: String(id), cells: { 'info:day': day } })).saveToHBase('orders');
   */
  saveToHBase(table: string, options?: io.HBaseWriteOptions): Promise<void> {
    return saveTo(this, 'saveToHBase', undefined, 'hbase', { ...options, table });
  }
}
