import type { ReadOptions, WriteOptions } from '../../datasets/format.js';
import type { SchemaReadOptions, SchemaWriteOptions } from '../../datasets/typed/options.js';

export interface HiveTableReadOptions
  extends Omit<ReadOptions, 'recursive'>,
    Pick<SchemaReadOptions, 'columns' | 'where' | 'types' | 'longs' | 'combine' | 'skipBad' | 'badRecordsPath'> {
  /** `database.table`, or a table of the database `default`. */
  table?: string;
  /** Read rows of text as Hive does: a missing field and one that is not of its type are null. */
  lenient?: boolean;
  /** For ORC: whether a timestamp is the time on its writer's `clock` (the default), or that `instant` in UTC. */
  timestamps?: 'clock' | 'instant';
}

export interface HiveTableWriteOptions
  extends Omit<WriteOptions, 'singleFile'>,
    Pick<SchemaWriteOptions, 'schema' | 'types' | 'partitionBy'> {
  /** `database.table`, or a table of the database `default`. */
  table?: string;
  /** How a new table is stored. The default is `parquet`. */
  format?: 'parquet' | 'orc' | 'avro' | 'text' | 'sequence';
  /** The folder of a new table, which is then an external one. By default it is in its database's folder. */
  location?: string;
}
