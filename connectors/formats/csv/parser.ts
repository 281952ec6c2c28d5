// Our own parser, because papaparse takes one line ending for a whole file, cannot tell an empty field from "",
// gives no line numbers, and parses an unfinished record again for every chunk.

import { RecordSpool } from '../../base/bytes/record-spool.js';
import { type Limits, limitExceeded } from '../../base/conf/limits.js';
import { HowdahError } from '../../base/errors.js';

export interface Dialect {
  delimiter: string;
  /** One character, or none. */
  quote: string;
  /** What comes before a quote inside quotes: usually the quote itself. */
  escape: string;
  /** What starts a line that is ignored, or nothing. */
  comment: string;
  /** Drop spaces around a field, outside its quotes. */
  trim: boolean;
}

/** A field that is empty and has no quotes is null. */
export type Row = (string | null)[];

/** `unclosed`: the input ends inside quotes. `stray`: text follows a closing quote. */
export type Flaw = 'unclosed' | 'stray';

const LF = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;
const MAX_FIELDS = 1 << 20;

/** Cuts text that arrives in pieces into rows. LF, CR and CRLF each end a row, in any mixture. */
export class CsvParser {
  /** During `onRow`, the line on which the row starts. */
  line: number;
  readonly #dialect: Dialect;
  readonly #limits: Limits;
  readonly #onRow: (row: Row, flaw?: Flaw) => void;
  /** Joined only when parsed, which gives a flat string: much faster to index than one made with `+`. */
  readonly #waiting = new RecordSpool<string>();
  #text = '';
  #rowStart = 0;
  #rowEnd = 0;
  #stopped = false;
  /** The length of the unfinished row when it was last parsed, and whether it stopped inside quotes. */
  #unfinished = 0;
  #inQuotes = false;
  #mayFinish = false;
  #sawEscape = false;

  /** `onRow` gets the same array each time. */
  constructor(dialect: Dialect, limits: Limits, firstLine: number, onRow: (row: Row, flaw?: Flaw) => void) {
    this.#dialect = dialect;
    this.#limits = limits;
    this.line = firstLine;
    this.#onRow = onRow;
  }

  /** During `onRow`, the row as it was written. */
  get raw(): string {
    return this.#text.slice(this.#rowStart, this.#rowEnd);
  }

  /** During `onRow`, the text from the start of the row to the end of what was pushed. */
  get rest(): string {
    return this.#text.slice(this.#rowStart);
  }

  push(piece: string): void {
    this.#waiting.add(piece);
    // A long row is parsed again only when it may have ended and has doubled, which keeps the time linear.
    const length = this.#waiting.length;
    const ends = this.#inQuotes ? [this.#dialect.quote] : ['\n', '\r'];
    this.#mayFinish ||= length <= 8 * MAX_FIELDS || ends.some((end) => piece.includes(end));
    if (this.#mayFinish && (length >= 2 * this.#unfinished || length > this.#limits.record)) this.#parse(false);
    if (this.#waiting.length > this.#limits.record && !this.#stopped) {
      const what = this.#inQuotes ? 'A CSV field whose quote is still open' : 'A CSV row';
      throw limitExceeded(this.#limits, 'record', what);
    }
  }

  end(lastPiece = ''): void {
    this.#waiting.add(lastPiece);
    this.#parse(true);
  }

  /** Gives out every finished row. False if the text so far stops inside quotes. */
  flush(): boolean {
    this.#parse(false);
    return !this.#inQuotes;
  }

  /** Gives no more rows. */
  stop(): void {
    this.#stopped = true;
  }

  #parse(final: boolean): void {
    const text = this.#waiting.take().join('');
    this.#text = text;
    const { length } = text;
    const { delimiter, quote, comment, trim } = this.#dialect;
    const quoteCode = quote === '' ? -1 : quote.charCodeAt(0);
    // Each search is remembered until it has been passed, so no character is searched twice.
    let nextLf = -1;
    let nextCr = -1;
    let nextDelimiter = -1;
    let lineEnd = -1;
    let at = 0;
    const row: Row = [];
    this.#inQuotes = false;

    rows: while (at < length && !this.#stopped) {
      this.#rowStart = at;
      const ignored = comment !== '' && text.startsWith(comment, at);
      let width = 0;
      let flaw: Flaw | undefined;
      let lines = 1;
      for (;;) {
        let quoted: string | undefined;
        if (trim) while (text.charCodeAt(at) === SPACE) at++;
        if (at < length && text.charCodeAt(at) === quoteCode && !ignored) {
          const close = this.#closingQuote(text, at + 1);
          if (close === length) {
            this.#inQuotes = !final;
            if (!final) break rows;
            flaw = 'unclosed';
          }
          quoted = text.slice(at + 1, close);
          if (lineEnd < close) lines += countLineEnds(quoted);
          if (this.#sawEscape) quoted = this.#unescape(quoted);
          at = Math.min(close + 1, length);
        }
        if (lineEnd < at) {
          if (nextLf < at) nextLf = find(text, '\n', at);
          if (nextCr < at) nextCr = find(text, '\r', at);
          lineEnd = Math.min(nextLf, nextCr);
        }
        if (nextDelimiter < at) nextDelimiter = find(text, delimiter, at);
        const end = nextDelimiter < lineEnd && !ignored ? nextDelimiter : lineEnd;
        let last = end;
        if (trim || quoted !== undefined) while (last > at && text.charCodeAt(last - 1) === SPACE) last--;
        if (quoted === undefined) row[width++] = last > at ? text.slice(at, last) : null;
        else {
          row[width++] = quoted;
          if (last > at) flaw = 'stray';
        }
        if (end === lineEnd) break;
        if (width > MAX_FIELDS) throw new HowdahError('LIMIT_EXCEEDED', `A CSV row has over ${MAX_FIELDS} fields.`);
        at = end + delimiter.length;
      }
      // A CR at the very end may be half of a CRLF.
      if (!final && (lineEnd === length || (lineEnd === length - 1 && lineEnd === nextCr))) break;
      this.#rowEnd = lineEnd;
      at = lineEnd + (text.charCodeAt(lineEnd) === CR && text.charCodeAt(lineEnd + 1) === LF ? 2 : 1);
      if (row.length !== width) row.length = width;
      if (!ignored) this.#onRow(row, flaw);
      this.line += lines;
      this.#rowStart = at;
    }

    this.#text = text.slice(this.#rowStart);
    this.#rowStart = 0;
    this.#waiting.add(this.#text);
    this.#unfinished = this.#text.length;
    this.#mayFinish = false;
  }

  /** Where the quotes that opened before `from` close; the text's length if they do not. */
  #closingQuote(text: string, from: number): number {
    const { quote, escape: mark } = this.#dialect;
    this.#sawEscape = mark !== quote;
    let at = find(text, quote, from);
    if (mark === quote) {
      for (; text[at + 1] === quote; at = find(text, quote, at + 2)) this.#sawEscape = true;
      return at;
    }
    for (; at < text.length; at = find(text, quote, at + 1)) {
      let before = at;
      while (before > from && text[before - 1] === mark) before--;
      if ((at - before) % 2 === 0) break;
    }
    return at;
  }

  #unescape(field: string): string {
    const { quote, escape: mark } = this.#dialect;
    if (mark === quote) return field.split(quote + quote).join(quote);
    return field
      .split(mark + mark)
      .map((part) => part.split(mark + quote).join(quote))
      .join(mark);
  }
}

function find(text: string, wanted: string, from: number): number {
  const at = text.indexOf(wanted, from);
  return at < 0 ? text.length : at;
}

function countLineEnds(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
  for (let at = text.indexOf('\r'); at >= 0; at = text.indexOf('\r', at + 1)) if (text[at + 1] !== '\n') count++;
  return count;
}

/** Whether a row has nothing in it but delimiters, spaces and the Ctrl-Z with which DOS ends a file. */
export function isBlank(row: Row, raw: string): boolean {
  return row.every((field) => field === null || field === '\x1a' || field.trim() === '') && !/["']/.test(raw);
}
