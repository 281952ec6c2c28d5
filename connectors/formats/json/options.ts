import type { WholeTextReadOptions } from '../../containers/text/options.js';
import type { FileWriteOptions } from '../../datasets/options.js';
import type { SchemaReadOptions } from '../../datasets/typed/options.js';

export interface JsonReadOptions extends WholeTextReadOptions, SchemaReadOptions {
  /**
   * False: each line is a record. True: values may span lines, and the items of an outermost array are the records.
   * Found from the start of each file by default.
   */
  multiLine?: boolean;
}

export interface JsonWriteOptions extends FileWriteOptions {
  /** The order of the fields, where some have names such as `2020`, which JavaScript lists before all others. */
  columns?: string[];
}
