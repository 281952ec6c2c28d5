import type { Schema } from '../../schema/types.js';
import type { Where } from '../../schema/where.js';
import type { FileReadOptions, FileWriteOptions } from '../options.js';

export interface SchemaReadOptions extends FileReadOptions {
  /** Read only these fields, in this order. `address.city` is a field of a nested record. */
  columns?: string[];
  /** Only the records that pass, such as `{ day: '2026-01-31', id: { gte: 5 } }`. What cannot match is not read. */
  where?: Where;
  /** Give every file's records the dataset's one schema: the wider type, and null for what a file lacks. */
  mergeSchema?: boolean;
  /** Types for single columns, by Spark's names, such as `{ amount: 'decimal(10,2)' }`. */
  types?: Record<string, string>;
  /** The form of every 64-bit integer. With `number`, one that would not be exact is an error. */
  longs?: 'bigint' | 'number';
}

export interface SchemaWriteOptions extends FileWriteOptions {
  /** An Avro schema, as JSON or its text. Without it, one is inferred from a sample, which runs a small job first. */
  schema?: Schema;
  /** Types for single columns, by Spark's names, in place of those that are inferred or in `schema`. */
  types?: Record<string, string>;
  /** Let an append have a wider type than the folder has, such as `long` for `int`. */
  mergeSchema?: boolean;
}

/** What a conversion tells a reader, beside its options. */
export interface ReadPlan {
  /** The text of the type that every record must have. */
  datasetType?: string;
  /** The text of a type whose columns may be wider than a sample of these files would make them. */
  inferredType?: string;
  /** The `schema` that the user gave the writer, whose decimals need every digit of a number. */
  writtenSchema?: Schema;
  /** The records go straight to a writer of text, so a JSON number may stay as it is written. */
  keepsDigits?: boolean;
  /** The records go straight to a writer, so they list their fields in the source's order. See base/key-order.ts. */
  keepsOrder?: boolean;
}

/** What a save tells a writer, beside its options. */
export interface WritePlan {
  /** The text of a type that an earlier round found the records to need. */
  wider?: string;
  /** The records are of a format that stores types, so a string is not the text of some other value. */
  isTyped?: boolean;
  /** The option `schema` was inferred from text. */
  isInferred?: boolean;
  /** For an append: the text of the type that the folder's files have. */
  folderType?: string;
}
