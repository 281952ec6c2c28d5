import type { ReadOptions, WriteOptions } from '../../datasets/format.js';

/** A row, with the newest value of each of its columns. */
export interface HBaseRow {
  key: Buffer;
  /** By `family:qualifier`. In a qualifier that is not UTF-8, `\xNN` stands for one byte. */
  cells: Record<string, Buffer>;
}

type Bytes = Uint8Array | string;

/** What can be saved: any HBaseRow, and strings in place of bytes. A cell that is `null` is left as it is. */
export interface HBaseRecord {
  key: Bytes;
  cells: Record<string, Bytes | null | undefined> | Map<string, Bytes | null | undefined>;
}

export interface HBaseOptions {
  /** `name` or `namespace:name`. */
  table?: string;
}

export interface HBaseReadOptions extends HBaseOptions, ReadOptions {
  /** Each is `family:qualifier`, or `family` for all of its columns. A row that has none of them is left out. */
  columns?: string[];
  /** The first key. A string is taken as UTF-8. */
  startRow?: Bytes;
  /** The key at which to stop, which is not read. */
  stopRow?: Bytes;
}

export interface HBaseWriteOptions extends HBaseOptions, WriteOptions {
  /**
   * How a string stands for bytes. The default is `utf8`; for a table named by an `hbase://` URI, as in the command,
   * it is `base64`, which is how JSON and CSV hold bytes.
   */
  strings?: 'utf8' | 'base64';
}
