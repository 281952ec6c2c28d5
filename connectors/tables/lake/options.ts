import type { ConvertOptions } from '../../datasets/conversion/options.js';
import type { Describing, OptionDescriptor } from '../../datasets/descriptor.js';
import type { ReadOptions, WriteOptions } from '../../datasets/format.js';
import type { FileWriteOptions } from '../../datasets/options.js';
import { SCHEMA_WRITE } from '../../datasets/typed/described-options.js';
import type { SchemaReadOptions, SchemaWriteOptions } from '../../datasets/typed/options.js';

/** What the readers of Delta and Iceberg tables share. */
export interface LakeReadOptions
  extends Omit<ReadOptions, 'recursive'>,
    Pick<SchemaReadOptions, 'columns' | 'where' | 'types' | 'longs' | 'combine'> {
  /** Read the table as it was at this time: a Date, or ISO text, which is in UTC unless it has an offset. */
  asOf?: Date | string;
}

/** What the writers of Delta and Iceberg tables share. */
export interface LakeWriteOptions
  extends Omit<WriteOptions, 'singleFile'>,
    Pick<SchemaWriteOptions, 'schema' | 'types' | 'partitionBy'> {
  /** Replace the rows that have the same values in these columns, and insert the other records. */
  mergeOn?: string | string[];
  /** Add the columns that the table lacks. Without it they are a TYPE_MISMATCH. */
  mergeSchema?: boolean;
}

/** The options of a conversion, and these. */
export interface IngestOptions extends ConvertOptions {
  /** Replace the rows that have the same values in these columns, and insert the other records. */
  mergeOn?: string | string[];
  /** Load nothing, and give the files that would be loaded as `paths`. */
  dryRun?: boolean;
}

export interface IngestResult {
  /** How many source files were loaded, or with `dryRun` would be. */
  files: number;
  /** How many records the table got. */
  records: number;
  /** With `dryRun`, the URIs of the files. */
  paths?: string[];
}

export const AS_OF = {
  type: ['string', 'object'],
  summary: 'Read the table as it was at this time.',
  flags: { '--as-of <time>': 'read a table as it was then, such as 2026-01-31T12:00Z' },
} satisfies OptionDescriptor;

export const LAKE_WRITE = {
  ...SCHEMA_WRITE,
  mergeSchema: { ...SCHEMA_WRITE.mergeSchema, summary: 'Add the columns that the table lacks.' },
  mergeOn: {
    type: ['list', 'string'],
    summary: 'Replace the rows that have the same values in these columns, and insert the other records.',
    flags: { '--merge-on <a,b>': "replace a table's rows that have these keys, and insert the rest" },
  },
} satisfies Describing<LakeWriteOptions, FileWriteOptions>;
