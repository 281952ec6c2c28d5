import type { SequenceLayoutOptions } from '../../containers/sequence/options.js';
import type { FileReadOptions } from '../../datasets/options.js';
import type { WritableOptions } from '../../schema/writables/writable.js';

export interface ObjectReadOptions extends FileReadOptions, Pick<WritableOptions, 'longs'> {
  /** The file is from PySpark's `saveAsPickleFile`: give the records inside its pickles. */
  pickled?: boolean;
}

export interface ObjectWriteOptions extends SequenceLayoutOptions {
  /** The Scala of the Spark that will read pairs and maps: 2.13 (the default) for Spark 4, 2.12 for most of Spark 3. */
  scalaVersion?: '2.12' | '2.13';
  /** Store every number as a Double, also where a sample holds only whole ones. */
  doubles?: boolean;
}
