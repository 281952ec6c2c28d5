import { checkOptions } from '../../connectors/datasets/index.js';
import type * as io from '../../connectors/index.js';
import { save } from '../driver/save.js';
import { orJavaOutput } from '../java-formats/index.js';
import { invalid } from './arguments.js';
import type { Kernel } from './kernel.js';
import { Sampling } from './sampling.js';
import type { Pair } from './types.js';

/** A format's registered name, or the format itself. */
export type FormatOf<Format> = string | Format;

/**
 * A lazy, partitioned collection of records, with Spark's operations. Transformations give a new RDD and run nothing;
 * actions run a job and give a promise.
 *
 * A save writes a part for each partition, and shows none until all are written. If it fails, it leaves nothing
 * behind and harms no old data. One with no schema or classes first runs a small job to infer them.
 */
export class RDD<out T> extends Sampling<T> {
  /** Saves through any OutputFormat. */
  async saveAsHadoopFile<Options extends object>(
    path: string,
    format: FormatOf<io.OutputFormat<T, Options>>,
    options?: Options & io.FileWriteOptions,
  ): Promise<void> {
    return saveTo(this, 'saveAsHadoopFile', path, format as io.OutputFormat, options);
  }

  /** Saves through an OutputFormat that needs no path, such as a table's. */
  async saveAsHadoopDataset<Options extends object>(
    format: FormatOf<io.OutputFormat<T, Options>>,
    options?: Options,
  ): Promise<void> {
    return saveTo(this, 'saveAsHadoopDataset', undefined, format as io.OutputFormat, options);
  }

  /** The same as `saveAsHadoopFile`. */
  get saveAsNewAPIHadoopFile(): this['saveAsHadoopFile'] {
    return this.saveAsHadoopFile;
  }

  /** The same as `saveAsHadoopDataset`. */
  get saveAsNewAPIHadoopDataset(): this['saveAsHadoopDataset'] {
    return this.saveAsHadoopDataset;
  }

  /** A line for each record. */
  saveAsTextFile(path: string, options?: io.TextWriteOptions): Promise<void> {
    return saveTo(this, 'saveAsTextFile', path, 'text', options);
  }

  /** Pairs as Hadoop Writables. */
  saveAsSequenceFile(this: RDD<Pair>, path: string, options?: io.SequenceWriteOptions): Promise<void> {
    return saveTo(this, 'saveAsSequenceFile', path, 'seq', options);
  }

  /** Pairs with an index, for `openMapFile`. Each partition must be sorted by key. */
  saveAsMapFile(this: RDD<Pair>, path: string, options?: io.SequenceWriteOptions): Promise<void> {
    return saveTo(this, 'saveAsMapFile', path, 'map', options);
  }

  /** Any values, which `sc.objectFile` gives back unchanged. */
  saveAsObjectFile(path: string, options?: io.ObjectWriteOptions): Promise<void> {
    return saveTo(this, 'saveAsObjectFile', path, 'object', options);
  }

  /** Avro container files. A record that does not fit the schema is a TYPE_MISMATCH. */
  saveAsAvroFile(path: string, options?: io.AvroWriteOptions): Promise<void> {
    return saveTo(this, 'saveAsAvroFile', path, 'avro', options);
  }

  /** Parquet files. A record that does not fit the schema is a TYPE_MISMATCH. */
  saveAsParquetFile(path: string, options?: io.ParquetWriteOptions): Promise<void> {
    return saveTo(this, 'saveAsParquetFile', path, 'parquet', options);
  }

  /** JSON Lines. */
  saveAsJsonFile(path: string, options?: io.JsonWriteOptions): Promise<void> {
    return saveTo(this, 'saveAsJsonFile', path, 'jsonl', options);
  }

  /** CSV, with the same columns in every part. */
  saveAsCsvFile(path: string, options?: io.CsvWriteOptions): Promise<void> {
    return saveTo(this, 'saveAsCsvFile', path, 'csv', options);
  }

  /** Writes each record as a row of a table that exists. Idempotent, but not atomic: a failed job leaves some rows. */
  saveToCassandra(keyspace: string, table: string, options?: io.CassandraWriteOptions): Promise<void> {
    return saveTo(this, 'saveToCassandra', undefined, 'cassandra', { ...options, keyspace, table });
  }

  /** Puts each `{ key, cells }` into a table that exists. Idempotent, but not atomic. */
  saveToHBase(table: string, options?: io.HBaseWriteOptions): Promise<void> {
    return saveTo(this, 'saveToHBase', undefined, 'hbase', { ...options, table });
  }
}

async function saveTo(
  rdd: Kernel,
  name: string,
  path: string | undefined,
  format: string | io.OutputFormat,
  options: object = {},
): Promise<void> {
  if (name.endsWith('File') && (typeof path !== 'string' || path === '')) throw invalid(name, 'a path', path);
  if (typeof options !== 'object' || options === null)
    throw invalid(name, "options such as { codec: 'gzip' }", options);
  checkOptions(name, format, 'write', options, rdd.driver.warn);
  return rdd.act(name, (request) =>
    save(rdd.driver, request, { format: orJavaOutput(format), path: path ?? '', options }),
  );
}
