import type { SchemaReadOptions, SchemaWriteOptions } from '../../datasets/typed/options.js';

export interface OrcReadOptions extends SchemaReadOptions {
  /** Names, in order, for the columns of files that call them `_col0`, `_col1` and so on, as old Hive tables' do. */
  columnNames?: string[];
  /**
   * What a timestamp is taken for where its writer was not in UTC. `clock` (the default) is the time that the writer's
   * clock showed, as every ORC reader gives it. `instant` is the moment when that clock showed it, in UTC.
   */
  timestamps?: 'clock' | 'instant';
}

export interface OrcWriteOptions extends SchemaWriteOptions {
  /** `snappy` (the default), `zlib` (also called `deflate` or `gzip`), `zstd`, `lz4` or `none`. */
  codec?: string;
  /** The bytes that a writer gathers in memory before it ends a stripe. `64m`, or `16m` with `partitionBy`. */
  stripeSize?: number | string;
}
