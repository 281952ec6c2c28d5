import type { Schema } from '../../schema/types.js';
import type { FileReadOptions, FileWriteOptions } from '../options.js';

export interface SchemaReadOptions extends FileReadOptions {
  /** Read only these fields, in this order. `address.city` is a field of a nested record. */
  columns?: string[];
  /** The form of every 64-bit integer. With `number`, one that would not be exact is an error. */
  longs?: 'bigint' | 'number';
}

export interface SchemaWriteOptions extends FileWriteOptions {
  /** An Avro schema, as JSON or its text. Without it, one is inferred from a sample, which runs a small job first. */
  schema?: Schema;
}
