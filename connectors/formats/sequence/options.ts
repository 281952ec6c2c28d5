import type { Settings } from '../../base/conf/conf.js';
import type { SequenceLayoutOptions } from '../../containers/sequence/options.js';
import type { FileReadOptions } from '../../datasets/options.js';
import type { WritableOptions } from '../../schema/writables/writable.js';

export interface SequenceReadOptions extends FileReadOptions, WritableOptions {}

export interface SequenceWriteOptions extends SequenceLayoutOptions {
  /** A Writable class, such as `Text` or `com.example.Point`. The default comes from a sample of the records. */
  keyClass?: string;
  valueClass?: string;
}

export interface MapFileOptions extends WritableOptions, Pick<FileReadOptions, 'literal' | 'recursive'> {
  conf?: Settings;
}

/** A look-up makes one small ranged read in each part. Nothing stays open, so there is nothing to close. */
export interface MapFileReader<K = unknown, V = unknown> {
  /** The first value of `key`, or undefined. A key that the file's class cannot hold is a TYPE_MISMATCH error. */
  get(key: K): Promise<V | undefined>;
  /** Every value of `key`, in the order of the parts. */
  getAll(key: K): Promise<V[]>;
}
