import type { WholeTextReadOptions } from '../../containers/text/options.js';
import type { FileWriteOptions } from '../../datasets/options.js';
import type { SchemaReadOptions } from '../../datasets/typed/options.js';

/** A field is a string, or null where a row is short. `inferTypes` adds numbers and booleans. */
export type CsvRecord = Record<string, string | number | boolean | null>;

export interface CsvReadOptions extends WholeTextReadOptions, SchemaReadOptions {
  /** Whether each file starts with the column names (the default). Without one, the names, or `_c0`, `_c1`, … */
  header?: boolean | string[];
  /** Found from the file by default: comma, semicolon, tab, bar or Ctrl-A. It may be spelled `\x01` or `\t`. */
  delimiter?: string;
  /** `"` by default; `''` for a file in which quotes mean nothing. */
  quote?: string;
  /** What comes before a quote that is text. By default the quote itself, or a backslash where only that fits. */
  escape?: string;
  /** Whether `escape` also works outside quotes, as in Redshift and MySQL but not Spark. Found from the file by default. */
  escapeUnquoted?: boolean;
  /** What stands for null, such as `\N` or `NA`, or several such texts. A field in quotes is still text. */
  nullValue?: string | string[];
  /** Read a row of nothing but delimiters, or a blank line in a file of one column, as a row of nulls. */
  keepEmptyRows?: boolean;
  /** Ignore lines that start with this. By default `#`, where such lines cannot be rows; `''` for none. */
  comment?: string;
  /** Lines to ignore at the top of each file, such as a title. */
  skipLines?: number;
  /** Drop spaces around fields. By default only when the first row has a space after every delimiter. */
  trim?: boolean;
  /** Read columns of numbers and booleans as such, and empty fields as null. `007`, long ids and dates stay text. */
  inferTypes?: boolean;
  /** Never split a file. Needed only where one quoted field runs for megabytes. */
  multiLine?: boolean;
}

export interface CsvWriteOptions extends FileWriteOptions {
  /** Start each file with the column names. On by default, except for arrays. */
  header?: boolean;
  delimiter?: string;
  /** The default is UTF-8. UTF-16 gets a byte-order mark, as Excel needs. */
  encoding?: string;
  /** The columns, in order. Found from a sample by default. A record with any other field is an error. */
  columns?: string[];
  /** What is written for null, such as `\N`. The default is an empty field. */
  nullValue?: string;
  /** Put `'` before text that a spreadsheet would run as a formula. */
  escapeFormulas?: boolean;
}
