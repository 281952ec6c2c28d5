import type { SchemaReadOptions, SchemaWriteOptions } from '../../datasets/typed/options.js';
import type { Schema } from '../../schema/types.js';

export interface AvroReadOptions extends SchemaReadOptions {
  /** A reader's schema. Each file's records are resolved to it by Avro's rules: defaults, aliases and promotions. */
  schema?: Schema;
}

export interface AvroWriteOptions extends SchemaWriteOptions {
  /** `none` (the default), `deflate` or `gzip`, `snappy`, `zstd` or `bzip2`. */
  codec?: string;
}
