import type { ReadOptions, WriteOptions } from '../../datasets/format.js';

/** A row, by column name. docs/tables.md gives the form of each CQL type. */
// biome-ignore lint/suspicious/noExplicitAny: only the table knows the types of its columns
export type CassandraRow = Record<string, any>;

export type CassandraConsistency =
  'ANY' | 'ONE' | 'TWO' | 'THREE' | 'QUORUM' | 'ALL' | 'LOCAL_ONE' | 'LOCAL_QUORUM' | 'EACH_QUORUM';

export interface CassandraOptions {
  /** Names are exact: `CREATE TABLE Users` made `users`. */
  keyspace?: string;
  table?: string;
  /** The default is LOCAL_QUORUM, so that a read sees every finished save. */
  consistency?: CassandraConsistency;
}

export interface CassandraReadOptions extends CassandraOptions, ReadOptions {
  /** The columns to read. All, by default. */
  select?: string[];
  /**
   * A condition that the server applies: CQL such as `'age > 17'`, CQL followed by the values of its markers such as
   * `['city = ? AND age > ?', city, 17]`, or columns and the values that they must equal such as `{ city }`.
   */
  where?: string | readonly [string, ...unknown[]] | Record<string, unknown>;
  /** `'number'` reads bigint, counter and varint as numbers, and fails where that would not be exact. */
  longs?: 'bigint' | 'number';
}

export interface CassandraWriteOptions extends CassandraOptions, WriteOptions {
  /** The fields to write, or the columns for the items of an array. Without it, a field that is not a column is an error. */
  columns?: string[];
  /** Seconds until the written values expire. The table's own setting applies by default. */
  ttl?: number;
  /** Leave a column as it is where the record has `null`, instead of deleting its value. */
  ignoreNulls?: boolean;
}
