import type { WholeTextReadOptions } from '../../containers/text/options.js';
import type { SchemaReadOptions, SchemaWriteOptions } from '../../datasets/typed/options.js';
import type { Schema } from '../../schema/types.js';

/** The clauses of Hive's `ROW FORMAT DELIMITED`. */
export interface HiveRowOptions {
  /** Between the fields of a row. The default is Ctrl-A, `\x01`. */
  delimiter?: string;
  /** Between the items of an array, a map or a struct. The default is `\x02`. */
  collectionDelimiter?: string;
  /** Between a map's key and its value, and between the items of the next level. The default is `\x03`. */
  mapKeyDelimiter?: string;
  /** What stands for null. The default is `\N`. */
  nullValue?: string;
  /** What comes before a delimiter that is text, and before the `n` or `r` of a line break. By default there is none. */
  escape?: string;
}

export interface HiveReadOptions extends HiveRowOptions, SchemaReadOptions, WholeTextReadOptions {
  /**
   * The columns, as in `CREATE TABLE` (`'id bigint, tags array<string>'`) or as an Avro schema. Without it they are
   * those of `types`, or else strings named `_c0`, `_c1` and so on.
   */
  schema?: Schema;
  /** Read as Hive does: a missing field and one that is not of its type are null, and extra fields are dropped. */
  lenient?: boolean;
  /** Lines to ignore at the top of each file. */
  skipLines?: number;
}

export interface HiveWriteOptions extends HiveRowOptions, SchemaWriteOptions {
  /** The columns, as in `CREATE TABLE` or as an Avro schema. Without it, they are inferred from a sample. */
  schema?: Schema;
  /** The default is UTF-8. */
  encoding?: string;
}
