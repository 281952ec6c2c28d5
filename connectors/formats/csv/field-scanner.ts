import { Marks, nextMark } from '../../containers/text/marks.js';
import type { Dialect } from './dialect.js';
import { BARE_QUOTE, ESCAPED, LITERAL, MULTI_LINE, NULL, PLAIN, type Rows, STRAY, UNCLOSED } from './rows.js';

export const LF = 0x0a;
export const CR = 0x0d;
const SPACE = 0x20;

/** What follows an escape outside quotes in the exports of MySQL, PostgreSQL and Hive, and what it stands for. */
export const CONTROLS: Record<string, string> = {
  n: '\n',
  r: '\r',
  t: '\t',
  b: '\b',
  f: '\f',
  v: '\v',
  Z: '\x1a',
  0: '\0',
};

/** Reads the fields of rows, in any dialect. It looks only at the bytes that `Marks` has found. */
export class FieldScanner {
  /** The flags of the current row, and the line breaks inside it. */
  flags = 0;
  lineBreaks = 0;
  /** Whether the text stopped inside quotes. */
  inQuotes = false;
  readonly #marks: Marks;
  readonly #rows: Rows;
  readonly #dialect: Dialect;
  readonly #delimiter: Buffer;
  readonly #quote: Buffer;
  readonly #escape: Buffer;
  readonly #doubles: boolean;
  readonly #nullValues: Buffer[];
  #length = 0;
  #final = false;
  #sawEscape = false;

  constructor(dialect: Dialect, rows: Rows) {
    this.#rows = rows;
    this.#dialect = dialect;
    this.#delimiter = Buffer.from(dialect.delimiter);
    this.#quote = Buffer.from(dialect.quote);
    this.#escape = Buffer.from(dialect.escape);
    this.#doubles = dialect.escape === dialect.quote;
    this.#nullValues = dialect.nullValues.map((text) => Buffer.from(text));
    const leads = [this.#delimiter, this.#quote, this.#escape].flatMap((mark) => mark[0] ?? []);
    this.#marks = new Marks([LF, CR, ...leads]);
  }

  /** Starts on new text, after which the caller has put an LF. Returns how many marks it has. */
  begin(length: number, final: boolean): number {
    this.#length = length;
    this.#final = final;
    this.inQuotes = false;
    return this.#marks.find(this.#rows.bytes, length);
  }

  /** Adds the fields of the row at `from`. Returns where its line break starts, or -1 if it has over `most` fields. */
  scanRow(from: number, most: number): number {
    const rows = this.#rows;
    const { bytes, starts, ends, kinds } = rows;
    const { bits } = this.#marks;
    const { trim } = this.#dialect;
    const step = this.#delimiter.length;
    const delimiter = step === 1 ? this.#delimiter[0] : LF;
    for (let start = from, field = rows.fieldCount, last = field + most; field < last; field++) {
      let end = nextMark(bits, start);
      let byte = bytes[end];
      // Where the first mark ends the field, it has no quote or escape.
      if (!trim && (byte === delimiter || byte === LF || byte === CR)) {
        starts[field] = start;
        ends[field] = end;
        kinds[field] = PLAIN;
      } else {
        end = this.#scanField(start, field);
        byte = bytes[end];
      }
      if (byte === LF || byte === CR) {
        rows.fieldCount = field + 1;
        return end;
      }
      start = end + step;
    }
    return -1;
  }

  /** Reads the field at `from` into the slot `field`. Returns where its delimiter or line break starts. */
  #scanField(from: number, field: number): number {
    const { bytes } = this.#rows;
    const { trim, bareQuotes } = this.#dialect;
    let start = from;
    if (trim) while (bytes[start] === SPACE) start++;
    if (this.has(this.#quote, start)) {
      const { lineBreaks } = this;
      const close = this.#closingQuote(start + this.#quote.length);
      const hasEscape = this.#sawEscape;
      const after = Math.min(close + this.#quote.length, this.#length);
      const end = this.#fieldEnd(after);
      if (end === this.#length && !this.#final) {
        this.inQuotes = close === end;
        return end;
      }
      const flaw = close === this.#length ? UNCLOSED : this.#trimmed(after, end) > after ? STRAY : 0;
      if (flaw === 0 || !bareQuotes) {
        this.flags |= flaw | (this.lineBreaks > lineBreaks ? MULTI_LINE : 0);
        this.#set(field, start + this.#quote.length, close, LITERAL);
        if (hasEscape) this.#unescape(field, true);
        return end;
      }
      this.flags |= BARE_QUOTE;
      this.lineBreaks = lineBreaks;
    }
    const end = this.#fieldEnd(start);
    this.#set(field, start, trim ? this.#trimmed(start, end) : end, PLAIN);
    if (this.#sawEscape && !this.markIfNull(field)) this.#unescape(field, false);
    return end;
  }

  /** Whether `mark` is at `at`. An empty one is nowhere. */
  has(mark: Buffer, at: number): boolean {
    const { bytes } = this.#rows;
    if (mark.length === 0 || at + mark.length > this.#length) return false;
    for (let i = 0; i < mark.length; i++) if (bytes[at + i] !== mark[i]) return false;
    return true;
  }

  markIfNull(field: number): boolean {
    const { starts, ends, kinds } = this.#rows;
    for (const text of this.#nullValues) {
      if (ends[field] - starts[field] !== text.length || (text.length > 0 && !this.has(text, starts[field]))) continue;
      kinds[field] = NULL;
      return true;
    }
    return false;
  }

  #set(field: number, start: number, end: number, kind: number): void {
    this.#rows.starts[field] = start;
    this.#rows.ends[field] = end;
    this.#rows.kinds[field] = kind;
  }

  #trimmed(start: number, end: number): number {
    let last = end;
    while (last > start && this.#rows.bytes[last - 1] === SPACE) last--;
    return last;
  }

  #fieldEnd(from: number): number {
    const { bytes } = this.#rows;
    this.#sawEscape = false;
    for (let at = nextMark(this.#marks.bits, from); ; at = nextMark(this.#marks.bits, at + 1)) {
      if (bytes[at] === LF || bytes[at] === CR || this.has(this.#delimiter, at)) return at;
      if (!this.#dialect.escapeUnquoted || !this.has(this.#escape, at)) continue;
      this.#sawEscape = true;
      at += this.#escape.length;
      if (at === this.#length) return at;
      if (bytes[at] === LF) this.lineBreaks++;
    }
  }

  /** Where the quotes that opened before `from` close; the text's length if they do not. */
  #closingQuote(from: number): number {
    const { bytes } = this.#rows;
    const { bits } = this.#marks;
    const quote = this.#quote;
    const mark = this.#escape;
    this.#sawEscape = false;
    let at = nextMark(bits, from);
    for (; at < this.#length; at = nextMark(bits, at + 1)) {
      const byte = bytes[at];
      if (byte === LF || (byte === CR && bytes[at + 1] !== LF)) this.lineBreaks++;
      else if (byte === mark[0] && this.has(mark, at)) {
        const next = at + mark.length;
        const escaped = this.has(quote, next) ? quote.length : this.has(mark, next) ? mark.length : 0;
        if (escaped === 0 && this.#doubles) break;
        this.#sawEscape = true;
        at = next + escaped - 1;
      } else if (byte === quote[0] && this.has(quote, at)) break;
    }
    return at;
  }

  /** Copies a field to the spare bytes without its escapes. One that escapes nothing known, as in `C:\dir`, stays. */
  #unescape(field: number, quoted: boolean): void {
    const rows = this.#rows;
    const { bytes } = rows;
    const mark = this.#escape;
    const lead = mark[0];
    const end = rows.ends[field];
    const start = rows.spareEnd;
    let to = start;
    for (let at = rows.starts[field]; at < end; at++) {
      let byte = bytes[at];
      const next = at + mark.length;
      if (byte === lead && next < end && this.has(mark, at)) {
        const meant = this.#doubles ? bytes[next] : this.#meaning(next);
        if (meant >= 0) {
          at = next;
          byte = meant;
          if (!quoted) this.flags |= ESCAPED;
        }
      }
      bytes[to++] = byte;
    }
    rows.spareEnd = to;
    this.#set(field, start, to, LITERAL);
  }

  /** The byte that an escape before `at` stands for, or -1. */
  #meaning(at: number): number {
    const byte = this.#rows.bytes[at];
    if (byte === LF || byte === CR || this.has(this.#escape, at) || this.has(this.#quote, at)) return byte;
    if (this.has(this.#delimiter, at)) return byte;
    if (!this.#dialect.escapeUnquoted) return -1;
    // Redshift escapes both kinds of quote.
    return byte === 0x22 || byte === 0x27 ? byte : (CONTROLS[String.fromCharCode(byte)]?.charCodeAt(0) ?? -1);
  }
}
