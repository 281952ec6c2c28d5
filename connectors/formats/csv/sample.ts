import type { Limits } from '../../base/conf/limits.js';
import type { Dialect } from './dialect.js';
import { COMMENT, type Row, type Rows, STRAY, UNCLOSED } from './rows.js';
import { Tokenizer } from './tokenizer.js';

const SAMPLE_ROWS = 50;
const MAX_TITLE_ROWS = 10;
const BATCH_SIZE = 8 * 1024;

/** The start of a file. */
export interface Head {
  bytes: Buffer;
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
  end: number;
}

/** Returns whether the head stops inside quotes. */
export function* rowsOf({ bytes, whole, limits }: Head, dialect: Dialect): Generator<Rows, boolean> {
  const tokenizer = new Tokenizer(dialect, { ...limits, record: Infinity }, { offset: 0, line: 0 }, BATCH_SIZE);
  yield* tokenizer.push(bytes);
  yield* tokenizer.flush(whole);
  return tokenizer.inQuotes;
}

export function sampleRow(rows: Rows, row: number): SampleRow {
  return {
    fields: rows.fields(row),
    flawed: (rows.flags[row] & (STRAY | UNCLOSED)) !== 0,
    raw: rows.raw(row).toString(),
    line: rows.lines[row],
    start: rows.position + rows.rowStarts[row],
    end: rows.position + rows.rowEnds[row],
  };
}

/** The first rows that are neither blank nor comments. No field counts as one of the `nullValues`. */
export function sampleRows(head: Head, dialect: Dialect, count = SAMPLE_ROWS): SampleRow[] {
  const sample: SampleRow[] = [];
  for (const rows of rowsOf(head, { ...dialect, nullValues: [] })) {
    for (let row = 0; row < rows.count; row++) {
      if (rows.flags[row] === COMMENT || rows.isBlank(row)) continue;
      if (sample.push(sampleRow(rows, row)) === count) return sample;
    }
  }
  return sample;
}

export const looksNumeric = (field: string | null) => field !== null && /^[-+]?\d[\d.,]*$/.test(field);

const DATA = /^(?:\d{1,4}[-/]\d\d?[-/]\d{1,4}\b.*|\d\d?:\d\d(?::[\d.]+)?|[\da-f]{8}-[\da-f-]{27}|\S+@\S+\.\w+|\\N)$/i;

/** A number, a date, a time, a UUID or an address: seldom the name of a column. */
export const looksLikeData = (field: string | null) =>
  looksNumeric(field) || (field !== null && field.length < 100 && DATA.test(field));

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
