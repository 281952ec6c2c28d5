import { isUtf8 } from 'node:buffer';
import { type ErrorDetails, HowdahError } from '../../base/errors.js';
import { undecodable, utf8 } from '../../base/text/encodings.js';
import type { ReadJob } from '../../datasets/format.js';
import type { InputFile } from '../../stores/input-file.js';
import { BARE_QUOTES } from './detect-quoting.js';
import type { Layout } from './layout.js';
import type { CsvReadOptions } from './options.js';
import { BARE_QUOTE, COMMENT, ESCAPED, MULTI_LINE, NULL, type Rows, STRAY, UNCLOSED } from './rows.js';

const TOTAL = /^\s*((grand )?totals?|sum|summe|gesamt|合计|合計):?\s*$/i;
const UNCLOSED_QUOTE =
  "A quote is never closed. The file may have been cut short; if its quotes mean nothing, set quote to ''.";
const STRAY_TEXT =
  'Text follows a closing quote. If quotes are written \\" as Spark does, set escape to a backslash; ' +
  "if they mean nothing, set quote to ''.";
const KEEP_EMPTY = 'If they are rows of nulls, set keepEmptyRows.';

/** What each task has said: a thousand files with one quirk get one warning. */
const warned = new WeakMap<object, Set<string>>();

export function warnOnce(job: ReadJob, uri: string, message: string): void {
  const said = warned.get(job.metrics) ?? new Set();
  warned.set(job.metrics, said);
  if (!said.has(message)) job.warn(`${uri}: ${message}`);
  said.add(message);
}

/** A task that starts mid-file knows no line numbers. */
export function placeOf(uri: string, line: number, offset: number): ErrorDetails {
  return Number.isNaN(line) ? { uri, offset } : { uri, line };
}

/** Leaves in each batch only the rows that are records: it drops blank ones and comments, and reports bad ones. */
export class RowChecker {
  readonly #layout: Layout;
  readonly #file: InputFile;
  readonly #job: ReadJob<CsvReadOptions>;
  readonly #firstName: Buffer;
  #lastLabel = '';

  constructor(layout: Layout, file: InputFile, job: ReadJob<CsvReadOptions>) {
    this.#layout = layout;
    this.#file = file;
    this.#job = job;
    this.#firstName = Buffer.from(layout.header?.[0] ?? '');
    for (const notice of layout.notices) this.#warn(notice);
  }

  /** At a bad record that is not skipped, it leaves the rows before it, and gives the error to throw after those. */
  check(rows: Rows): unknown {
    const { bytes, starts, ends, firsts, widths, flags } = rows;
    const width = this.#layout.columns.length;
    const isText = isUtf8(bytes.subarray(rows.start, rows.end));
    const name = this.#firstName;
    let kept = 0;
    let failure: unknown;
    for (let row = 0; row < rows.count; row++) {
      const start = starts[firsts[row]];
      const length = ends[firsts[row]] - start;
      const isOrdinary =
        widths[row] === width &&
        flags[row] === 0 &&
        (width > 1 && length > 0 ? true : !rows.isBlank(row)) &&
        !(length === name.length && (length === 0 || bytes[start] === name[0]) && this.#isHeader(rows, row));
      try {
        if (!(isOrdinary && isText) && !this.#accepts(rows, row, isText)) continue;
      } catch (error) {
        failure = error;
        break;
      }
      if (kept < row) rows.move(row, kept);
      kept++;
    }
    rows.count = kept;
    if (kept > 0) this.#lastLabel = rows.raw(kept - 1).length < 4096 ? rows.text(firsts[kept - 1]) : '';
    return failure;
  }

  /** Call it at the end of the file. */
  end(): void {
    if (TOTAL.test(this.#lastLabel)) this.#warn('the last row looks like a total; it was read as data.');
  }

  #isHeader(rows: Rows, row: number): boolean {
    const { header, columns } = this.#layout;
    if (!header || columns.length < 2 || rows.widths[row] < header.length) return false;
    const first = rows.firsts[row];
    return header.every((name, at) => (name === null ? rows.isNull(first + at) : rows.text(first + at) === name));
  }

  #accepts(rows: Rows, row: number, isText: boolean): boolean {
    const { columns, dialect, guessesEscapes } = this.#layout;
    const flags = rows.flags[row];
    const width = rows.widths[row];
    if (flags === COMMENT) return false;
    if (!isText && !isUtf8(rows.raw(row))) {
      const error = undecodable(rows.raw(row), utf8, this.#file.uri, (at) => rows.position + rows.rowStarts[row] + at);
      this.#file.badRecord(error, Buffer.from(rows.raw(row)));
      return false;
    }
    if (flags & (UNCLOSED | STRAY)) return this.#reject(rows, row, flags & UNCLOSED ? UNCLOSED_QUOTE : STRAY_TEXT);
    if (rows.isBlank(row)) return this.#keepsBlank(rows, row);
    for (let field = rows.firsts[row] + columns.length; field < rows.firsts[row] + width; field++) {
      if (rows.ends[field] === rows.starts[field]) continue;
      const problem = `A row has ${width} fields, more than the ${columns.length} of the table.`;
      return this.#reject(rows, row, `${problem} ${this.#adviceOnWidth(rows.raw(row).toString())}`);
    }
    if (flags & BARE_QUOTE) this.#warn(BARE_QUOTES);
    if (flags & ESCAPED && guessesEscapes) {
      this.#warn(
        'escapes outside quotes were resolved. If they are text, as in files of Spark, set escapeUnquoted to false.',
      );
    }
    if (flags & MULTI_LINE && dialect.bareQuotes && this.#holdsRows(rows, row)) {
      this.#warn("a quoted field holds what look like whole rows. If quotes mean nothing here, set quote to ''.");
    }
    if (width < columns.length) this.#warn('some rows are short. The fields that they lack are null.');
    else if (this.#isHeader(rows, row))
      this.#warn('the header is repeated among the rows, and was read as one of them.');
    return true;
  }

  /** A spreadsheet saves its empty rows just as a database writes a row of nulls. */
  #keepsBlank(rows: Rows, row: number): boolean {
    const [first, width] = [rows.firsts[row], rows.widths[row]];
    const isLine = width === 1;
    if (isLine && (this.#layout.columns.length > 1 || rows.bytes[rows.starts[first]] === 0x1a)) return false;
    if (this.#job.options.keepEmptyRows) rows.kinds.fill(NULL, first, first + width);
    else if (this.#job.options.keepEmptyRows === undefined) {
      this.#warn(`${isLine ? 'blank lines' : 'rows with nothing but delimiters'} were skipped. ${KEEP_EMPTY}`);
    }
    return this.#job.options.keepEmptyRows === true;
  }

  #holdsRows(rows: Rows, row: number): boolean {
    const { columns, dialect } = this.#layout;
    const lines = rows
      .raw(row)
      .toString()
      .split(/\r\n?|\n/);
    return columns.length > 1 && lines.every((line) => line.split(dialect.delimiter).length === columns.length);
  }

  #adviceOnWidth(raw: string): string {
    const { delimiter, quote, escape: mark, escapeUnquoted } = this.#layout.dialect;
    if (quote !== "'" && (raw.startsWith("'") || raw.includes(`${delimiter}'`))) {
      return `If fields are written in single quotes, set quote to "'".`;
    }
    if (!escapeUnquoted && (raw.includes(`\\${delimiter}`) || raw.includes(`\\${quote || delimiter}`))) {
      return `If a backslash escapes what follows it, set ${mark === quote ? 'escape to a backslash' : 'escapeUnquoted'}.`;
    }
    const above = raw.startsWith('#') ? 'for comments, set comment' : 'for a title above the header, set skipLines';
    return `Look for a delimiter outside quotes, or set delimiter; ${above}.`;
  }

  #reject(rows: Rows, row: number, problem: string): false {
    const place = placeOf(this.#file.uri, rows.lines[row], rows.position + rows.rowStarts[row]);
    this.#file.badRecord(new HowdahError('BAD_RECORD', problem, place), rows.raw(row).toString());
    return false;
  }

  #warn(message: string): void {
    warnOnce(this.#job, this.#file.uri, message);
  }
}
