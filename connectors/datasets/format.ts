import type { IoContext } from '../base/io-context.js';
import type { ColumnBatch } from '../schema/columns/column.js';
import type { RecordType } from '../schema/types.js';
import type { ByteSink } from '../stores/file-system.js';
import type { FormReport } from './input/form-check.js';

/** The options of every reader. */
export interface ReadOptions {
  /** Cut at least this many splits, where the files allow it. */
  minPartitions?: number;
  /** Bytes in a split, in place of the store's block size. */
  splitSize?: number;
  /** Also read the files in subfolders. */
  recursive?: boolean;
}

export interface ReadJob<Options = object> extends IoContext {
  /** As the user gave it. Empty for a source that has no files, such as a table. */
  path: string | string[];
  options: Options & ReadOptions;
  /** @internal In the driver: takes a file or folder that the job depends on, though `where` may leave it no split. */
  noteInput?(uri: string): void;
  /** @internal In a task: passes a report to the driver's FormCheck. */
  reportForms?(report: FormReport): void;
}

/** One task's share of the input. It travels to a worker, so it is plain data. */
export interface Split {
  /** The URI that the split reads, if just one. */
  uri?: string;
  /** The files that it reads, if several. */
  ranges?: { uri: string }[];
  /** The bytes to read, for progress. */
  length?: number;
  /** Machines that hold the data. */
  hosts?: string[];
}

export interface InputFormat<T = unknown, Options = object, S extends Split = Split> {
  /** Runs once, in the driver. */
  getSplits(job: ReadJob<Options>): S[] | Promise<S[]>;
  /** Runs in a task, and yields records in batches of about 64 KiB. A batch and its records belong to the caller. */
  read(split: S, job: ReadJob<Options>): AsyncIterable<T[]> | Iterable<T[]>;
  /** What the source says of itself, for `howdah inspect` and for keeping a schema through a conversion. */
  describe?(job: ReadJob<Options>): Promise<SourceDescription>;
  /** @internal Runs in a task: the same records as `read`, as column batches of exactly `type`. */
  readColumns?(split: S, job: ReadJob<Options>, type: RecordType): AsyncIterable<ColumnBatch>;
  /** @internal Runs in a task: how many records `read` would give, where that is cheaper to find. */
  count?(split: S, job: ReadJob<Options>): Promise<number>;
}

export interface SourceDescription {
  /** The codec of the file, or of the blocks inside it. */
  codec?: string;
  /** Write options that keep the source's types, such as `schema`, or `keyClass` and `valueClass`. */
  types?: Record<string, unknown>;
  /** Anything else worth showing, as JSON values. */
  details?: Record<string, unknown>;
}

/** An editor offers the listed names, and any other string is allowed too, for a plug-in. */
type OrPlugIn<Name> = Name | (string & {});

/** The name of a registered codec. */
export type CodecName = OrPlugIn<'none' | 'gzip' | 'deflate' | 'bzip2' | 'snappy' | 'lz4' | 'zstd'>;

/** The name of a registered format. */
export type FormatName = OrPlugIn<
  | 'text'
  | 'csv'
  | 'tsv'
  | 'jsonl'
  | 'avro'
  | 'parquet'
  | 'orc'
  | 'arrow'
  | 'hive'
  | 'seq'
  | 'map'
  | 'object'
  | 'keyvalue'
  | 'zip'
  | 'whole'
  | 'binary'
  | 'fixed'
  | 'nline'
  | 'delta'
  | 'hivetable'
  | 'iceberg'
  | 'cassandra'
  | 'hbase'
>;

export type SaveMode = 'error' | 'overwrite' | 'overwritePartitions' | 'append' | 'ignore';

/** The options of every writer. */
export interface WriteOptions {
  /** How to compress. */
  codec?: CodecName;
  /** What to do when the target exists. The default is `error`. */
  mode?: SaveMode;
  /** Write the path as one file, not as a folder of parts. */
  singleFile?: boolean;
}

export interface WriteJob<Options = object> extends IoContext {
  /** Empty for a target that has no files, such as a table. */
  path: string;
  options: Options & WriteOptions;
  /** Unique to this save, and safe in a file name. */
  jobId: string;
}

/** What the driver knows of the records before any task has run. */
export interface SaveSource<T> {
  partitions: number;
  /** The URIs of the files that the job reads and of the folders that it filters, so that a save can refuse to destroy its own input. */
  inputs: string[];
  /** Some of the records, for inferring a schema. Runs a small job, so call it only when needed. */
  sample(): Promise<T[]>;
}

export interface TaskAttempt {
  partition: number;
  /** Differs between attempts at one partition, which may run at the same time. */
  attempt: number;
}

/** `State` and `Receipt` travel between the driver and its workers, so they are plain data. */
export interface OutputFormat<T = unknown, Options = object, State = unknown, Receipt = unknown> {
  /** Runs in the driver before any task: checks the target and settles a schema. `'skip'` ends the save quietly. */
  setUp?(job: WriteJob<Options>, source: SaveSource<T>): Promise<State | 'skip'>;
  /** Runs in a task. Nothing that it writes should be visible before `commit`. */
  open(
    job: WriteJob<Options>,
    task: TaskAttempt,
    state: State,
  ): RecordWriter<T, Receipt> | Promise<RecordWriter<T, Receipt>>;
  /** Runs in the driver, with the receipt of one winning attempt for each partition, in order. */
  commit?(job: WriteJob<Options>, receipts: Receipt[], state: State): Promise<void>;
  /** Runs in the driver when a task or `commit` has failed for good, after the other tasks have ended. */
  abort?(job: WriteJob<Options>, state: State): Promise<void>;
  /** @internal For a table: its columns, if it exists. Runs in the driver. */
  typeOfTable?(job: WriteJob<Options>): Promise<RecordType | undefined>;
  /** @internal For `singleFile`: how many tasks can share the one file, if they can. */
  pieces?(job: WriteJob<Options>, state: State): Pieces<T, Receipt> | undefined;
}

/** @internal One file that tasks encode in pieces, which the driver joins in order. */
export interface Pieces<T, Receipt> {
  /** Runs in a task. The writer's receipt is plain data for `join`. */
  open(sink: ByteSink, index: number): Promise<RecordWriter<T>>;
  /** Runs in the driver, and gives the one receipt for `commit`. A chunk is valid until the next is asked for. */
  join(pieces: AsyncIterable<{ bytes: AsyncIterable<Uint8Array>; receipt: unknown }>): Promise<Receipt>;
}

export interface RecordWriter<T, Receipt = unknown> {
  write(batch: T[]): void | Promise<void>;
  /** @internal Like `write`. The batches of one writer have one type. */
  writeColumns?(batch: ColumnBatch): void | Promise<void>;
  close(): Receipt | Promise<Receipt>;
  /** Called in place of `close`, or after it has failed. */
  abort?(): void | Promise<void>;
}

/** A format, or a function that loads it on first use. */
export type Lazy<Format> = Format | (() => Promise<Format>);
