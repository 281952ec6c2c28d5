import { HowdahError } from '../../base/errors.js';
import { invalidOption } from '../../base/options.js';
import { withCodesResolved } from '../../containers/text/escapes.js';
import type { CsvReadOptions } from './options.js';

export interface Dialect {
  delimiter: string;
  /** One character, or none. */
  quote: string;
  /** What comes before a quote inside quotes: usually the quote itself. */
  escape: string;
  /** The escape also works outside quotes, and makes controls of letters such as `n`. */
  escapeUnquoted: boolean;
  /** A quote that cannot be quoting is text, and no fault. */
  bareQuotes: boolean;
  /** What starts a line that is ignored, or nothing. */
  comment: string;
  /** Drop spaces around a field, outside its quotes. */
  trim: boolean;
  nullValues: string[];
}

/** Text hardly ever holds these, so many tools that write them quote nothing. */
export const isControl = (delimiter: string) => delimiter === '\t' || delimiter === '\x01';

export const hasHeader = ({ header = true }: CsvReadOptions) => header === true;

/** In a text column. Where something else stands for null, an empty field is the empty string. */
export const emptyIsNull = ({ inferTypes, nullValue }: CsvReadOptions) =>
  Boolean(inferTypes) && nullValue === undefined;

/** The characters of a `delimiter` option. */
export function delimiterOf(option: unknown, quote: string): string {
  const delimiter = typeof option === 'string' ? withCodesResolved(option).replaceAll('\\t', '\t') : '';
  if (/^[^\r\n]+$/.test(delimiter) && !(quote && delimiter.includes(quote))) return delimiter;
  const rule = 'delimiter must be text with no quote or line break in it';
  throw new HowdahError('INVALID_ARGUMENT', `${rule}, not ${JSON.stringify(option)}.`);
}

/** The dialect that the options describe. It trims spaces, unless told not to, which suits looking at a file. */
export function dialectOf(options: CsvReadOptions, spelled: string): Dialect {
  const { quote = '"', escape: mark = quote, comment = '', trim = true, nullValue = [] } = options;
  const isCharacter = (text: unknown) => typeof text === 'string' && /^[^\r\n]$/.test(text);
  if (!(isCharacter(quote) || quote === '') || !(isCharacter(mark) || mark === quote)) {
    throw new HowdahError('INVALID_ARGUMENT', "quote and escape must be one character each; quote may be ''.");
  }
  const nullValues = [nullValue].flat();
  if (nullValues.some((text) => typeof text !== 'string')) {
    throw invalidOption('nullValue', 'text or an array of texts', nullValue);
  }
  if (options.escapeUnquoted && mark === quote) {
    throw new HowdahError('INVALID_ARGUMENT', 'escapeUnquoted needs an escape: set escape, such as to a backslash.');
  }
  const delimiter = delimiterOf(spelled, quote);
  return {
    delimiter,
    quote,
    escape: mark,
    escapeUnquoted: options.escapeUnquoted ?? (quote === '' && mark !== ''),
    bareQuotes: options.quote === undefined && isControl(delimiter),
    comment: String(comment),
    trim: trim && !delimiter.startsWith(' '),
    nullValues,
  };
}
