import type { SchemaReadOptions, SchemaWriteOptions } from '../../datasets/typed/options.js';

export type ParquetReadOptions = SchemaReadOptions;

export interface ParquetWriteOptions extends SchemaWriteOptions {
  /** `snappy` (the default), `gzip` or `deflate`, `zstd`, `lz4`, `brotli` or `none`. */
  codec?: string;
  /** The bytes that a writer gathers in memory before it ends a row group. `64m`, or `16m` with `partitionBy`. */
  rowGroupSize?: number | string;
  /** Keys and values for the footer of each file. */
  metadata?: Record<string, string>;
}
