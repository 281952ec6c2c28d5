// Our own tokenizer, because papaparse takes one line ending for a whole file, cannot tell an empty field from "",
// gives no line numbers, and makes a string of every field.

import { RecordSpool } from '../../base/bytes/record-spool.js';
import { type Limits, limitExceeded } from '../../base/conf/limits.js';
import { HowdahError } from '../../base/errors.js';
import type { Dialect } from './dialect.js';
import { CR, FieldScanner, LF } from './field-scanner.js';
import { COMMENT, PLAIN, Rows } from './rows.js';

const MAX_FIELDS = 1 << 20;
/** Places are 32-bit integers, and a row's content may be there twice. */
const MAX_ROW = 2 ** 29;

/** Where a row starts. */
export interface Place {
  offset: number;
  /** NaN for a task that starts mid-file. */
  line: number;
}

/** Cuts UTF-8 that arrives in chunks into rows. LF, CR and CRLF each end a row, in any mixture. */
export class Tokenizer {
  /** The place of the next row. */
  readonly next: Place;
  readonly #dialect: Dialect;
  readonly #limits: Limits;
  readonly #batchSize: number;
  readonly #rows = new Rows();
  readonly #scanner: FieldScanner;
  readonly #comment: Buffer;
  /** The start of a row whose end has not come yet, and its length when it was last scanned. */
  readonly #waiting = new RecordSpool<Buffer>();
  #scanned = 0;
  #mayFinish = false;

  /** A batch is the rows that start within `batchSize` bytes. */
  constructor(dialect: Dialect, limits: Limits, first: Place, batchSize: number) {
    this.next = { offset: first.offset, line: first.line };
    this.#dialect = dialect;
    this.#limits = limits;
    this.#batchSize = batchSize;
    this.#scanner = new FieldScanner(dialect, this.#rows);
    this.#comment = Buffer.from(dialect.comment);
  }

  /** The rows that this chunk finishes. It keeps nothing of the chunk's memory. */
  *push(chunk: Buffer): Generator<Rows> {
    const limit = Math.min(this.#limits.record, MAX_ROW);
    for (let at = 0; at < chunk.length; at += this.#batchSize) {
      const piece = chunk.subarray(at, at + this.#batchSize);
      const length = this.#waiting.length + piece.length;
      // A long row is scanned again only when it may have ended and has doubled, which keeps the time linear.
      const ends = this.#scanner.inQuotes ? [this.#dialect.quote] : [LF, CR];
      this.#mayFinish ||= length <= 8 * MAX_FIELDS || ends.some((end) => piece.includes(end));
      const isDue = this.#scanned < this.#batchSize || length >= 2 * this.#scanned || length > limit;
      if (this.#mayFinish && isDue) yield* this.#scan(piece, false);
      else this.#waiting.add(Buffer.from(piece));
      if (this.#waiting.length > limit) {
        const what = this.#scanner.inQuotes ? 'A CSV field whose quote is still open' : 'A CSV row';
        throw limitExceeded({ ...this.#limits, record: limit }, 'record', what);
      }
    }
  }

  /** The rows that are still held. Unless the input is `final`, one with no line break after it stays. */
  flush(final: boolean): Generator<Rows> {
    return this.#scan(Buffer.alloc(0), final);
  }

  /** Whether the input so far stops inside quotes. */
  get inQuotes(): boolean {
    return this.#scanner.inQuotes;
  }

  *#scan(piece: Buffer, final: boolean): Generator<Rows> {
    const rows = this.#rows;
    const length = this.#waiting.length + piece.length;
    const size = 2 * length + 2;
    if (rows.bytes.length < size || rows.bytes.length > 4 * size + 8 * this.#batchSize) {
      rows.bytes = Buffer.allocUnsafeSlow(size + Math.min(size >> 2, this.#batchSize));
    }
    let filled = 0;
    for (const each of [...this.#waiting.take(), piece]) filled += each.copy(rows.bytes, filled);
    rows.bytes[length] = LF;
    rows.position = this.next.offset;
    rows.restart(0, length + 1);
    const marks = this.#scanner.begin(length, final) + 2;
    const most = this.#batchSize + 2;
    rows.reserve(Math.min(marks, most), Math.min(marks, most + MAX_FIELDS));
    for (let isFull = true; isFull; rows.restart(this.next.offset - rows.position, length + 1)) {
      this.#scanRows(length, final);
      this.next.offset = rows.position + rows.end;
      isFull = rows.end < length && rows.end - rows.start >= this.#batchSize;
      if (rows.count > 0) yield rows;
    }
    this.#scanned = length - rows.end;
    this.#mayFinish = false;
    if (this.#scanned > 0) this.#waiting.add(Buffer.from(rows.bytes.subarray(rows.end, length)));
  }

  #scanRows(length: number, final: boolean): void {
    const rows = this.#rows;
    const scanner = this.#scanner;
    const { bytes } = rows;
    const stop = Math.min(length, rows.start + this.#batchSize);
    let { line } = this.next;
    let { count, end: rowStart, spareEnd } = rows;
    while (rowStart < stop) {
      const first = rows.fieldCount;
      let end = rowStart;
      scanner.flags = scanner.lineBreaks = 0;
      if (scanner.has(this.#comment, rowStart)) {
        scanner.flags = COMMENT;
        while (bytes[end] !== LF && bytes[end] !== CR) end++;
      } else {
        end = scanner.scanRow(rowStart, MAX_FIELDS);
        if (end < 0) throw this.#tooWide(rowStart, line);
      }
      // A CR at the very end may be half of a CRLF.
      if (!final && end + (bytes[end] === CR ? 1 : 0) >= length) break;
      rows.firsts[count] = first;
      rows.widths[count] = rows.fieldCount - first;
      rows.rowStarts[count] = rowStart;
      rows.rowEnds[count] = end;
      rows.lines[count] = line;
      rows.flags[count++] = scanner.flags;
      line += scanner.lineBreaks + 1;
      spareEnd = rows.spareEnd;
      rowStart = Math.min(length, end + (bytes[end] === CR && bytes[end + 1] === LF ? 2 : 1));
    }
    rows.count = count;
    rows.end = rowStart;
    rows.spareEnd = spareEnd;
    this.next.line = line;
    if (this.#dialect.nullValues.length > 0) this.#markNulls();
  }

  #markNulls(): void {
    const { kinds, starts, ends, fieldCount } = this.#rows;
    // A bit for each length that one of them has, which rules out most fields at once.
    const lengths = this.#dialect.nullValues.reduce((bits, text) => bits | (1 << Buffer.byteLength(text)), 0);
    for (let field = 0; field < fieldCount; field++) {
      if ((lengths >> (ends[field] - starts[field])) & 1 && kinds[field] === PLAIN) this.#scanner.markIfNull(field);
    }
  }

  #tooWide(rowStart: number, line: number): HowdahError {
    Object.assign(this.next, { offset: this.#rows.position + rowStart, line });
    return new HowdahError('LIMIT_EXCEEDED', `A CSV row has over ${MAX_FIELDS} fields.`);
  }
}
