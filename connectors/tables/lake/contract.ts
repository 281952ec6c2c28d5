// What a table format tells the shared writer, and what it is told.
import type { Table, TableFile } from '../../datasets/table/table.js';
import type { ColumnSummary } from '../../formats/parquet/receipt.js';
import type { RecordType, Stored, Type } from '../../schema/types.js';
import type { Condition } from '../../schema/where.js';

/** One version of a table. */
export interface Snapshot<Deleted = unknown> extends Table<Deleted> {
  /** The same in every version, and different in a table that has taken this one's place. */
  tableId: string;
  /** Changes with every commit. */
  version: number | string;
  /** The URI of the table's folder. */
  location: string;
  /** The `ingested` of the newest change that had one, whoever has committed since. */
  ingested?: number;
  files(conditions: Condition[]): Promise<LiveFile<Deleted>[]>;
}

export interface LiveFile<Deleted = unknown> extends TableFile<Deleted> {
  /** Names the file together with its deletes, so it changes when a row of the file is deleted. */
  key: string;
  /** One for each of the draft's partition fields. Absent if the file was written under another partitioning. */
  partitionValues?: Stored[];
}

export interface PartitionField {
  /** For the names of folders. */
  name: string;
  /** The path of the column that it comes from. */
  source: string[];
  /** Of its values. */
  type: Type;
  /** For `transformOf`. Absent where the value is the column's own. */
  transform?: string;
  /** The table keeps the field, but its value is always null. */
  isDropped?: boolean;
}

/** The table as a save will leave it. */
export interface Draft {
  /** The URI of the table's folder. */
  location: string;
  /** The URI of the folder for new data files. */
  dataFolder: string;
  /** As `Snapshot.type` will be. Values are cast to it, exactly or not at all. */
  type: RecordType;
  /** The same fields in the same order, with the names and ids that they have in new files. */
  fileType: RecordType;
  partitioning: PartitionField[];
  /** Whether files also hold the columns whose own values partition them. */
  storesPartitionColumns: boolean;
  /** Whether the table is new or its schema changes, which is worth a commit even with no rows. */
  redefines: boolean;
}

export type Operation = 'append' | 'overwrite' | 'overwritePartitions' | 'merge';

/** What a save is going to do, so that a format can refuse it. */
export interface Intent {
  operation: Operation;
  /**
   * The columns wanted: the table's own and, with `mergeSchema`, new ones and wider types. Match them to the table's by
   * name, and ignore their attributes. A format may keep a narrower type.
   */
  type: RecordType;
  /** Whether the change will have `ingested`. */
  ingests: boolean;
}

/** A Parquet file that a task has written. */
export interface DataFile {
  uri: string;
  size: number;
  rows: number;
  partitionValues: Stored[];
  /** By the names of `fileType`. */
  columns: ColumnSummary[];
}

/** One commit. */
export interface Change<File> {
  operation: Operation;
  added: DataFile[];
  /** Objects that `files` of the commit's own base gave. */
  removed: File[];
  /** A safe integer, greater than the base's, that every later snapshot must give as `ingested`. */
  ingested?: number;
}

export type Transform = (value: Stored) => Stored;
