// A table is a dataset with another source for its list of files.
import type { ColumnBatch } from '../../schema/columns/column.js';
import type { Field, RecordType, Stored } from '../../schema/types.js';
import type { Condition, Statistics } from '../../schema/where.js';

/** One version of a table, as the driver sees it. */
export interface Table<Deleted = never> {
  /**
   * With the partition columns. At any depth, a field's attributes may have:
   * - `field-id`: a number, by which it is found in files that have such numbers;
   * - `storedNames`: its names in other files, if not its own (Delta's physical name, Iceberg's name mapping);
   * - `initialDefault`: its value where a file lacks it, as JSON Lines would have it. Otherwise that is null.
   *
   * A name is matched exactly, or else in any case. Columns that are all named `_col0`, `_col1` and so on go by position.
   */
  type: RecordType;
  /** The table's folder. */
  location?: string;
  /** For `howdah inspect`, as JSON values. */
  details?: Record<string, unknown>;
  /** The live files. It may leave out those that cannot pass the conditions, which have the types of `type`. */
  files(conditions: Condition[]): Promise<TableFile<Deleted>[]>;
}

export interface TableFile<Deleted = never> {
  uri: string;
  size: number;
  /** The name of a format with fields, and the options of its reader. */
  format: string;
  options?: object;
  /** The values of columns that are the same in every row, by their names and types in the table. */
  partition?: Record<string, Stored>;
  /** The number of rows that are not deleted, if that is known exactly. */
  rows?: number;
  /** What is known of the column at this path of the table's names, in the table's type. It stays in the driver. */
  statistics?(path: string[]): Statistics | undefined;
  /** Set if some rows are deleted. It is plain data, which `deletesOf` gets in the task. */
  deleted?: Deleted;
}

/** The rows of one file that are deleted. */
export interface Deletes {
  /** By a row's number in the file, from 0. */
  hasPosition?(row: number): boolean;
  /** For deletes by value: the top-level fields that they look at, which the table may no longer have. */
  fields?: Field[];
  /** Given a batch of exactly those fields, tells its deleted rows by their index in it. */
  byValue?(batch: ColumnBatch): (index: number) => boolean;
}
