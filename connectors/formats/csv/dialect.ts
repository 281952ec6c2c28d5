import type { Limits } from '../../base/conf/limits.js';
import { HowdahError } from '../../base/errors.js';
import type { CsvReadOptions } from './options.js';
import { CsvParser, type Dialect, isBlank, type Row } from './parser.js';

export const USUAL_DELIMITERS = [',', ';', '\t', '|'];
const SAMPLE_ROWS = 50;
const MAX_TITLE_ROWS = 10;

/** The start of a file. */
export interface Head {
  text: string;
  /** Whether the file ends here too. */
  whole: boolean;
  limits: Limits;
}

export interface SampleRow {
  fields: Row;
  flawed: boolean;
  raw: string;
  /** Counted from the start of the head. */
  line: number;
  start: number;
}

/** The first rows that are not blank. */
export function sampleRows({ text, whole, limits }: Head, dialect: Dialect, count = SAMPLE_ROWS): SampleRow[] {
  const rows: SampleRow[] = [];
  const parser = new CsvParser(dialect, limits, 0, (fields, flaw) => {
    if (isBlank(fields, parser.raw)) return;
    rows.push({
      fields: [...fields],
      flawed: !!flaw,
      raw: parser.raw,
      line: parser.line,
      start: text.length - parser.rest.length,
    });
    if (rows.length === count) parser.stop();
  });
  if (whole) parser.end(text);
  else parser.push(text);
  return rows;
}

export function checkDelimiter(delimiter: unknown, quote: string): void {
  if (typeof delimiter === 'string' && /^[^\r\n]+$/.test(delimiter) && !(quote && delimiter.includes(quote))) return;
  const rule = 'delimiter must be text with no quote or line break in it';
  throw new HowdahError('INVALID_ARGUMENT', `${rule}, not ${JSON.stringify(delimiter)}.`);
}

/** The dialect that the options describe. It trims spaces, unless told not to, which suits looking at a file. */
export function dialectOf(options: CsvReadOptions, delimiter: string): Dialect {
  const { quote = '"', escape: mark = quote, comment = '', trim = true } = options;
  if (typeof quote !== 'string' || quote.length > 1 || typeof mark !== 'string' || mark.length !== quote.length) {
    throw new HowdahError('INVALID_ARGUMENT', "quote and escape must be one character each; quote may be ''.");
  }
  checkDelimiter(delimiter, quote);
  return { delimiter, quote, escape: mark, comment, trim: trim && !delimiter.startsWith(' ') };
}

export const looksNumeric = (field: string | null) => field !== null && /^[-+]?\d[\d.,]*$/.test(field);

/**
 * How many of the rows are a title above the header. A short first row may just as well be the header of one column
 * whose values lack quotes, so this asks for more evidence: a gap after the title, or names above numbers.
 */
export function titleRows(rows: SampleRow[]): number {
  const count = rows.findIndex(({ fields }) => fields.slice(1).some((field) => field !== null));
  if (count < 1 || count > MAX_TITLE_ROWS || count === rows.length - 1) return 0;
  const header = rows[count];
  if (header.flawed || header.fields.some((name) => name === null || looksNumeric(name))) return 0;
  const gap = header.line > rows[count - 1].line + 1;
  const numbers = rows.slice(count + 1).some(({ fields }) => fields.some(looksNumeric));
  return gap || (numbers && header.fields.length > 2) ? count : 0;
}

/** The usual delimiter that cuts the rows most evenly, or `preferred` where none does better. */
export function findDelimiter(head: Head, options: CsvReadOptions, preferred: string): string {
  const present = USUAL_DELIMITERS.filter((candidate) => candidate !== preferred && head.text.includes(candidate));
  if (present.length === 0) return preferred;
  const fits = [preferred, ...present].map((delimiter) => ({ delimiter, fit: fitOf(head, options, delimiter) }));
  const top = Math.max(...fits.map(({ fit }) => fit));
  if (top < 0.5 || (preferred === '\t' && fits[0].fit > 0)) return preferred;
  const best = fits.filter(({ fit }) => fit === top).map(({ delimiter }) => delimiter);
  // A tab is hardly ever data.
  if (best.includes('\t')) return '\t';
  if (best.length === 1) return best[0];
  const both = best.map((delimiter) => `'${delimiter}'`).join(' and ');
  throw new HowdahError('BAD_RECORD', `Both ${both} cut this file into even columns. Say which with delimiter.`);
}

/** The share of rows that are as wide as the first; none for a single column. */
function fitOf(head: Head, options: CsvReadOptions, delimiter: string): number {
  const all = sampleRows(head, dialectOf(options, delimiter));
  const rows = all.slice(hasHeader(options) ? titleRows(all) : 0);
  const width = rows[0]?.fields.length ?? 0;
  if (width < 2 || rows[0].flawed) return 0;
  // Under the wrong delimiter a quote seems to open nothing, and what it encloses comes to light.
  if (options.quote === undefined && !rows[0].raw.replace(/"[^"]*("|$)/g, '').includes(delimiter)) return 0;
  return rows.filter(({ fields, flawed }) => !flawed && fields.length === width).length / rows.length;
}

export const hasHeader = ({ header = true }: CsvReadOptions) => header === true;
