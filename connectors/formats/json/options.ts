import type { WholeTextReadOptions } from '../../containers/text/options.js';
import type { FileWriteOptions } from '../../datasets/options.js';

export interface JsonReadOptions extends WholeTextReadOptions {
  /**
   * False: each line is a record. True: values may span lines, and the items of an outermost array are the records.
   * Found from the start of each file by default.
   */
  multiLine?: boolean;
}

export type JsonWriteOptions = FileWriteOptions;
