import type { CodecReadOptions } from '../../codecs/files.js';
import type { WholeTextReadOptions } from '../../containers/text/options.js';
import type { FileReadOptions, FileWriteOptions } from '../../datasets/options.js';

export interface TextReadOptions extends WholeTextReadOptions {
  /** What ends a record. By default LF, CR and CRLF all do. */
  delimiter?: string;
}

export interface TextWriteOptions extends FileWriteOptions {
  /** What follows each record. The default is LF. */
  delimiter?: string;
  /** The default is UTF-8. UTF-16 and UTF-32 get a byte-order mark. */
  encoding?: string;
}

export interface KeyValueReadOptions extends TextReadOptions {
  /** What stands between the key and the value. The default is a tab. */
  separator?: string;
}

export interface KeyValueWriteOptions extends TextWriteOptions, Pick<KeyValueReadOptions, 'separator'> {}

export interface NLineReadOptions extends TextReadOptions {
  /** The default is 1. */
  linesPerSplit?: number;
}

export interface FixedLengthReadOptions extends FileReadOptions, CodecReadOptions {
  /** Bytes in a record. */
  recordLength?: number;
}
