import { EventEmitter } from 'node:events';
import { checkOptions } from '../connectors/datasets/index.js';
import type * as io from '../connectors/index.js';
import type { Driver } from './driver/driver.js';
import { type StreamOptions, spool } from './driver/spool.js';
import type { ContextEvents } from './events.js';
import { orJavaInput } from './java-formats/index.js';
import { united } from './plan/layouts.js';
import { formatNode, itemsNode, rangeNode } from './plan/sources.js';
import { checkPartitions, invalid } from './rdd/arguments.js';
import { Lineage, type Planner } from './rdd/lineage.js';
import { derive } from './rdd/primitives.js';
import { type FormatOf, RDD } from './rdd/rdd.js';
import type { Value } from './rdd/types.js';

/** A file, a folder, a glob, a comma-separated list of those, or an array of them. */
export type Path = string | string[];

/** A reader's options, or just its least number of partitions. */
type Reading<Options> = number | Options;

/** The options under which every field of a CSV file is read as a string, or null. */
type AllStrings = { inferTypes?: false; types?: undefined };

// biome-ignore lint/suspicious/noExplicitAny: a file's records have no static type until the caller gives one
export type Untyped = any;

/** Every way to make an RDD. All are lazy: a missing path or a damaged file is reported by the first action. */
export abstract class Readers extends EventEmitter<ContextEvents> {
  /** @internal */
  abstract readonly driver: Driver;

  /**
   * The items, in order, cut evenly into partitions: by default one for each thread.
   *
   * @example
   * const fruit = sc.parallelize(['fig', 'date', 'plum'], 2);
   */
  parallelize<T extends Value>(items: Iterable<T>, numPartitions?: number): RDD<T> {
    if (typeof items?.[Symbol.iterator] !== 'function')
      throw invalid('parallelize', 'an array or another iterable', items);
    if (numPartitions !== undefined) checkPartitions('parallelize', numPartitions);
    const copy = Array.from(items);
    return this.#rdd(async () => itemsNode('parallelize', copy, numPartitions ?? (await this.driver.parallelism())));
  }

  /**
   * The numbers from `start` up to but not including `end`; with one argument, from 0 up to that.
   *
   * @example
   * const evens = sc.range(0, 100, 2);
   */
  range(start: number, end?: number, step = 1, numPartitions?: number): RDD<number> {
    const [from, to] = end === undefined ? [0, start] : [start, end];
    if (![from, to, step].every(Number.isFinite) || step === 0) {
      throw invalid('range', 'finite numbers and a step other than 0', [start, end, step]);
    }
    if (numPartitions !== undefined) checkPartitions('range', numPartitions);
    return this.#rdd(async () => rangeNode(from, to, step, numPartitions ?? (await this.driver.parallelism())));
  }

  /**
   * No records, in no partitions.
   *
   * @example
   * const none = sc.emptyRDD<string>();
   */
  emptyRDD<T = never>(): RDD<T> {
    return this.#rdd(() => itemsNode('emptyRDD', [], 0));
  }

  /**
   * The records of all the RDDs, which may be given as one array.
   *
   * @example
   * const all = sc.union(sc.textFile('2025/*.log'), sc.textFile('2026/*.log'));
   */
  union<T>(...rdds: RDD<T>[] | [RDD<T>[]]): RDD<T> {
    const [first = this.emptyRDD<T>(), ...others] = rdds.flat();
    return derive(first, 'union', (nodes) => united('union', nodes), others);
  }

  /**
   * The items of a Node stream or any async iterable. The first action reads it to its end, into a temporary file.
   *
   * @example
   * const events = sc.fromStream(process.stdin, { format: 'jsonl' });
   */
  fromStream<T>(source: AsyncIterable<T>): RDD<T>;
  fromStream<T = Untyped>(source: AsyncIterable<Uint8Array | string>, options: StreamOptions): RDD<T>;
  fromStream(source: AsyncIterable<unknown>, options: StreamOptions = {}): RDD<unknown> {
    if (typeof source?.[Symbol.asyncIterator] !== 'function')
      throw invalid('fromStream', 'a stream or an async iterable', source);
    // What a failed read has consumed is gone, so a second try would silently give only the rest.
    let spooled: ReturnType<typeof spool> | undefined;
    return this.#rdd((signal) => {
      spooled ??= spool(this.driver, source, options, signal);
      return spooled;
    });
  }

  /**
   * Reads files through any InputFormat.
   *
   * @example
   * const counts = sc.hadoopFile<[string, string]>('counts.tsv', 'keyvalue');
   */
  hadoopFile<T = Untyped, Options extends object = object>(
    path: Path,
    format: FormatOf<io.InputFormat<T, Options, Untyped>>,
    options?: Reading<Options & io.FileReadOptions>,
  ): RDD<T> {
    return this.#files('hadoopFile', path, format as io.InputFormat, options);
  }

  /**
   * Reads through an InputFormat that needs no path, such as a table's.
   *
   * @example
   * const users = sc.hadoopRDD('cassandra', { keyspace: 'shop', table: 'users' });
   */
  hadoopRDD<T = Untyped, Options extends object = object>(
    format: FormatOf<io.InputFormat<T, Options, Untyped>>,
    options?: Reading<Options & io.ReadOptions>,
  ): RDD<T> {
    return this.#read('hadoopRDD', '', format as io.InputFormat, options);
  }

  /**
   * The same as `hadoopFile`.
   *
   * @example
   * const counts = sc.newAPIHadoopFile('counts.tsv', 'keyvalue');
   */
  get newAPIHadoopFile(): this['hadoopFile'] {
    return this.hadoopFile;
  }

  /**
   * The same as `hadoopRDD`.
   *
   * @example
   * const one = sc.newAPIHadoopRDD({ getSplits: () => [{}], read: () => [['a record']] });
   */
  get newAPIHadoopRDD(): this['hadoopRDD'] {
    return this.hadoopRDD;
  }

  /**
   * Lines, without their ends. Compressed files are recognised.
   *
   * @example
   * const lines = sc.textFile('logs/*.gz');
   */
  textFile(path: Path, options?: Reading<io.TextReadOptions>): RDD<string> {
    return this.#files('textFile', path, 'text', options);
  }

  /**
   * Each file as `[uri, text]`. A file must fit in one string.
   *
   * @example
   * const sizes = sc.wholeTextFiles('books').mapValues((text) => text.length);
   */
  wholeTextFiles(path: Path, options?: Reading<io.WholeTextReadOptions>): RDD<[string, string]> {
    return this.#files('wholeTextFiles', path, 'whole', options);
  }

  /**
   * Each file as `[uri, bytes]`. A file must fit in memory.
   *
   * @example
   * const sizes = sc.binaryFiles('images/*.png').mapValues((bytes) => bytes.length);
   */
  binaryFiles(path: Path, options?: Reading<io.FileReadOptions>): RDD<[string, Buffer]> {
    return this.#files('binaryFiles', path, 'binary', options);
  }

  /**
   * Records of `recordLength` bytes each. Bytes left over are an error.
   *
   * @example
   * const readings = sc.binaryRecords('sensor.bin', 8).map((bytes) => bytes.readDoubleLE());
   */
  binaryRecords(path: Path, recordLength: number, options?: Reading<io.FixedLengthReadOptions>): RDD<Buffer> {
    return this.#files('binaryRecords', path, 'fixed', { ...optionsOf('binaryRecords', options), recordLength });
  }

  /**
   * The pairs of SequenceFiles or MapFiles.
   *
   * @example
   * const counts = sc.sequenceFile<string, bigint>('hdfs://namenode:8020/counts');
   */
  sequenceFile<K = Untyped, V = Untyped>(path: Path, options?: Reading<io.SequenceReadOptions>): RDD<[K, V]> {
    return this.#files('sequenceFile', path, 'seq', options);
  }

  /**
   * What `saveAsObjectFile` wrote, in Howdah or in Spark. No code in the file is run.
   *
   * @example
   * const saved = sc.objectFile<{ id: number }>('saved');
   */
  objectFile<T = Untyped>(path: Path, options?: Reading<io.ObjectReadOptions>): RDD<T> {
    return this.#files('objectFile', path, 'object', options);
  }

  /**
   * The records of Avro container files.
   *
   * @example
   * const users = sc.avroFile('users', { columns: ['id', 'name'] });
   */
  avroFile<T = Untyped>(path: Path, options?: Reading<io.AvroReadOptions>): RDD<T> {
    return this.#files('avroFile', path, 'avro', options);
  }

  /**
   * The rows of Parquet files. With `columns`, only those are fetched.
   *
   * @example
   * const today = sc.parquetFile('s3a://lake/orders', { where: { day: '2026-01-31' } });
   */
  parquetFile<T = Untyped>(path: Path, options?: Reading<io.ParquetReadOptions>): RDD<T> {
    return this.#files('parquetFile', path, 'parquet', options);
  }

  /**
   * The rows of Arrow IPC files, also known as Feather, or of Arrow streams.
   *
   * @example
   * const names = sc.arrowFile('fruit.arrow', { columns: ['name'] });
   */
  arrowFile<T = Untyped>(path: Path, options?: Reading<io.ArrowReadOptions>): RDD<T> {
    return this.#files('arrowFile', path, 'arrow', options);
  }

  /**
   * The rows of ORC files. With `columns`, only those are fetched, and `where` skips stripes by their statistics.
   *
   * @example
   * const recent = sc.orcFile('fruit', { where: { id: { gte: 100 } } });
   */
  orcFile<T = Untyped>(path: Path, options?: Reading<io.OrcReadOptions>): RDD<T> {
    return this.#files('orcFile', path, 'orc', options);
  }

  /**
   * The values of JSON Lines, or the items of a file that is one array.
   *
   * @example
   * const events = sc.jsonFile('events/*.jsonl.gz', { skipBad: 'records' });
   */
  jsonFile<T = Untyped>(path: Path, options?: Reading<io.JsonReadOptions>): RDD<T> {
    return this.#files('jsonFile', path, 'jsonl', options);
  }

  /**
   * The rows of CSV files, as objects of strings unless `inferTypes` is set.
   *
   * @example
   * const sales = sc.csvFile('sales.csv', { inferTypes: true });
   */
  csvFile<T = Record<string, string | null>>(path: Path, options?: Reading<io.CsvReadOptions & AllStrings>): RDD<T>;
  csvFile<T = io.CsvRecord>(path: Path, options?: Reading<io.CsvReadOptions>): RDD<T>;
  csvFile<T>(path: Path, options?: Reading<io.CsvReadOptions>): RDD<T> {
    return this.#files('csvFile', path, 'csv', options);
  }

  /**
   * The rows of a Delta table, in its newest version or in the one that `version` or `asOf` names. The version is fixed
   * by the first action.
   *
   * @example
   * const first = sc.deltaTable('lake/fruit', { version: 0, where: { id: { lt: 100 } } });
   */
  deltaTable<T = Untyped>(path: string, options?: Reading<io.DeltaReadOptions>): RDD<T> {
    return this.#files('deltaTable', path, 'delta', { literal: true, ...optionsOf('deltaTable', options) });
  }

  /**
   * The rows of an Iceberg table, in its current snapshot or in the one that `snapshot` or `asOf` names. `table` is its
   * folder or a metadata file, or with `catalog` its name. The snapshot is fixed by the first action.
   *
   * @example
   * const figs = sc.icebergTable('lake/trees', { where: { name: 'fig' } });
   */
  icebergTable<T = Untyped>(table: string, options?: Reading<io.IcebergReadOptions>): RDD<T> {
    return this.#files('icebergTable', table, 'iceberg', { literal: true, ...optionsOf('icebergTable', options) });
  }

  /**
   * The rows of a table in the Hive metastore that `hive.metastore.uris` names.
   *
   * @example
   * const orders = sc.hiveTable('shop.orders', { where: { day: '2026-01-31' } });
   */
  hiveTable<T = Untyped>(table: string, options?: io.HiveTableReadOptions): RDD<T> {
    return this.#read(`hiveTable(${table})`, '', 'hivetable', { ...options, table });
  }

  /**
   * The rows of a Cassandra table, split by token range.
   *
   * @example
   * const adults = sc.cassandraTable('shop', 'users', { where: ['age > ?', 17] });
   */
  cassandraTable<T = io.CassandraRow>(keyspace: string, table: string, options?: io.CassandraReadOptions): RDD<T> {
    return this.#read(`cassandraTable(${keyspace}.${table})`, '', 'cassandra', { ...options, keyspace, table });
  }

  /**
   * The rows of an HBase table, with a partition for each region.
   *
   * @example
   * const names = sc.hbaseTable('users', { columns: ['info:name'] });
   */
  hbaseTable(table: string, options?: io.HBaseReadOptions): RDD<io.HBaseRow> {
    return this.#read(`hbaseTable(${table})`, '', 'hbase', { ...options, table });
  }

  #files<T>(method: string, path: Path, format: string | io.InputFormat, options?: Reading<object>): RDD<T> {
    const paths = [path].flat();
    if (paths.some((each) => typeof each !== 'string' || each === ''))
      throw invalid(method, 'a path or an array of paths', path);
    // The name is shown and stored in reports, so it leaves out any password in the URI.
    const shown = `${paths[0] ?? ''}${paths.length > 1 ? ', …' : ''}`.replace(/\/\/[^/]*@/g, '//');
    return this.#read(`${method}(${shown})`, Array.isArray(path) ? paths : path, format, options);
  }

  #read<T>(name: string, path: Path, format: string | io.InputFormat, reading?: Reading<object>): RDD<T> {
    const given = optionsOf(name, reading);
    checkOptions(name.split('(')[0], format, 'read', given, this.driver.warn);
    return this.#rdd(async (signal) => {
      const minPartitions = given.minPartitions ?? Math.min(await this.driver.parallelism(), 2);
      return formatNode(
        name,
        { format: orJavaInput(format), path, options: { ...given, minPartitions } },
        this.driver.ioContext(signal),
      );
    });
  }

  #rdd<T>(planner: Planner): RDD<T> {
    return new RDD(this.driver, new Lineage(planner));
  }
}

function optionsOf(name: string, reading: Reading<object> = {}): io.ReadOptions {
  if (typeof reading === 'number') return { minPartitions: reading };
  if (typeof reading !== 'object' || reading === null)
    throw invalid(name, 'options or a number of partitions', reading);
  return reading;
}
