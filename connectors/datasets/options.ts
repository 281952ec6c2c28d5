import type { ReadJob, ReadOptions, WriteOptions } from './format.js';

/** The options of every format that reads files. */
export interface FileReadOptions extends ReadOptions {
  /** Take each path as one name: no commas and no wildcards. */
  literal?: boolean;
  /** Pack small files together, so that one task reads many. */
  combine?: boolean;
  /** Read `day=2026-01-31/` folders, and add their values to each record that is an object. On by default. */
  partitionFields?: boolean;
  /** The folder below which partition folders count, where the path is itself inside some. */
  basePath?: string;
  /** Read every file in the folder of a table, such as Delta's, with no regard to its log. Deleted rows may come back. */
  looseFiles?: boolean;
  /** Go on past damaged records, or past those and the rest of a damaged file. Both are counted in the metrics. */
  skipBad?: 'records' | 'files';
  /** A folder for what `skipBad` skips: JSON Lines with the file, the offset and the reason. */
  badRecordsPath?: string;
}

export interface FileJob extends Omit<ReadJob, 'options'> {
  options: FileReadOptions;
}

/** The options of every format that writes files. */
export interface FileWriteOptions extends WriteOptions {
  /** Fields whose values name the folders, such as `day=2026-01-31/`. They are left out of the files. */
  partitionBy?: string | string[];
  /** Write to the folder of a table, such as Delta's, with no regard to its log. That can ruin the table. */
  looseFiles?: boolean;
}
