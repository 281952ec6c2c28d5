import type { Texts } from '../../containers/text/texts.js';

/** A field with no quotes or escapes. If it is empty, it may stand for null. */
export const PLAIN = 0;
/** A field with quotes or escapes, which is text whatever it spells. */
export const LITERAL = 1;
/** A field that is one of the dialect's `nullValues`. */
export const NULL = 2;

// What may be unusual about a row.
export const COMMENT = 1;
/** The input ends inside quotes. */
export const UNCLOSED = 2;
/** Text follows a closing quote. */
export const STRAY = 4;
/** A quote that could not be quoting was taken for text. */
export const BARE_QUOTE = 8;
/** A field outside quotes had an escape. */
export const ESCAPED = 16;
/** A quoted field has a line break. */
export const MULTI_LINE = 32;

/** A field that is empty and has no quotes is null, and so is one of the `nullValues`. */
export type Row = (string | null)[];

/** Some rows, as places in UTF-8 bytes. The tokenizer fills the same object again for the next ones. */
export class Rows {
  count = 0;
  fieldCount = 0;
  /** The input, and after it the content of the fields that had escapes. */
  bytes: Buffer = Buffer.alloc(0);
  /** Where `bytes` are in the file. */
  position = 0;
  /** The rows lie from `start` to `end`, and the unescaped content from `spareStart` to `spareEnd`. */
  start = 0;
  end = 0;
  spareStart = 0;
  spareEnd = 0;

  // For each field.
  starts = new Int32Array(0);
  ends = new Int32Array(0);
  kinds = new Uint8Array(0);

  // For each row: the index of its first field, how many it has, its bytes without the line break, and its line.
  firsts = new Int32Array(0);
  widths = new Int32Array(0);
  rowStarts = new Int32Array(0);
  rowEnds = new Int32Array(0);
  lines = new Float64Array(0);
  flags = new Uint8Array(0);

  /** Starts a batch with no rows. */
  restart(start: number, spareStart: number): void {
    this.count = this.fieldCount = 0;
    this.start = this.end = start;
    this.spareStart = this.spareEnd = spareStart;
  }

  reserve(rows: number, fields: number): void {
    if (this.starts.length < fields) {
      for (const name of ['starts', 'ends', 'kinds'] as const) this[name] = grown(this[name], fields);
    }
    if (this.firsts.length < rows) {
      for (const name of ['firsts', 'widths', 'rowStarts', 'rowEnds', 'lines', 'flags'] as const) {
        this[name] = grown(this[name], rows);
      }
    }
  }

  /** Puts a row in the place of an earlier one that is left out. */
  move(from: number, to: number): void {
    this.firsts[to] = this.firsts[from];
    this.widths[to] = this.widths[from];
    this.rowStarts[to] = this.rowStarts[from];
    this.rowEnds[to] = this.rowEnds[from];
    this.lines[to] = this.lines[from];
    this.flags[to] = this.flags[from];
  }

  /** The row as it was written. */
  raw(row: number): Buffer {
    return this.bytes.subarray(this.rowStarts[row], this.rowEnds[row]);
  }

  text(field: number): string {
    return this.bytes.toString(undefined, this.starts[field], this.ends[field]);
  }

  fields(row: number): Row {
    const fields: Row = [];
    for (let field = this.firsts[row]; fields.length < this.widths[row]; field++) {
      fields.push(this.isNull(field) ? null : this.text(field));
    }
    return fields;
  }

  /** The fields of these columns, row after row. With `emptyIsNull`, an empty plain field is null. */
  texts(columns: number[], emptyIsNull: boolean, room = (length: number): Int32Array => new Int32Array(length)): Texts {
    const length = this.count * columns.length;
    const texts = { bytes: this.bytes.subarray(0, this.spareEnd), starts: room(length), ends: room(length) };
    for (let at = 0; at < columns.length; at++) this.#gather(columns[at], +emptyIsNull, texts, at, columns.length);
    return texts;
  }

  #gather(column: number, emptyIsNull: number, texts: Texts, first: number, step: number): void {
    const { count, firsts, widths, starts, ends, kinds } = this;
    const { starts: from, ends: upTo } = texts;
    for (let row = 0, to = first; row < count; row++, to += step) {
      const field = firsts[row] + column;
      if (column >= widths[row]) from[to] = -1;
      else {
        // With no branch, which a sparse column would mislead. The kinds are 0, 1 and 2.
        const isBare = (((ends[field] - starts[field]) | kinds[field]) - 1) >>> 31;
        from[to] = starts[field] | -((kinds[field] >> 1) | (isBare & emptyIsNull));
        upTo[to] = ends[field];
      }
    }
  }

  isNull(field: number): boolean {
    return this.kinds[field] === NULL || (this.kinds[field] === PLAIN && this.starts[field] === this.ends[field]);
  }

  /** Whether a row has nothing in it but delimiters, spaces and the Ctrl-Z with which DOS ends a file. */
  isBlank(row: number): boolean {
    const { bytes, starts, ends, kinds } = this;
    for (let field = this.firsts[row], last = field + this.widths[row]; field < last; field++) {
      if (kinds[field] !== PLAIN) return false;
      if (starts[field] === ends[field]) continue;
      if (!mayStartSpace(bytes, starts[field])) return false;
      const text = this.text(field);
      if (text !== '\x1a' && text.trim() !== '') return false;
    }
    return true;
  }
}

/** False if the character at `at` is neither white space nor a control. Every other script is ruled out by its bytes. */
function mayStartSpace(bytes: Buffer, at: number): boolean {
  const lead = bytes[at];
  if (lead < 0x80) return lead <= 0x20;
  const next = bytes[at + 1];
  if (lead === 0xe2 || lead === 0xe3) return next <= 0x81 && (lead === 0xe2 || bytes[at + 2] === 0x80);
  return (lead === 0xc2 && next === 0xa0) || (lead === 0xe1 && next === 0x9a) || (lead === 0xef && next === 0xbb);
}

function grown(array: Int32Array | Uint8Array | Float64Array, least: number) {
  const larger = new (array.constructor as Int32ArrayConstructor)(least + (least >> 2));
  larger.set(array);
  return larger as never;
}
