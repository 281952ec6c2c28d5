// Column batches as CSV: the bytes that `CsvLines` gives for their records.
import { Marks, nextMark } from '../../containers/text/marks.js';
import { printJson } from '../../containers/text/print-json.js';
import { printColumn, printScalars } from '../../containers/text/print-scalars.js';
import { textOf } from '../../containers/text/text-of.js';
import { joinColumns, QUOTE, rewriteTexts, type Texts, textsOfStrings } from '../../containers/text/texts.js';
import { type Column, type ColumnBatch, type FlatColumn, nullColumn } from '../../schema/columns/column.js';
import { valuesOf } from '../../schema/columns/records.js';
import { formOfType, type ScalarType, type Type, withoutNull } from '../../schema/types.js';
import type { LineOptions } from './csv-lines.js';
import { CR, LF } from './field-scanner.js';
import { mayStartSpace } from './rows.js';

const STRING: Type = { kind: 'string', attributes: {} };

export class RowPrinter {
  readonly #columns: string[];
  readonly #gaps: Buffer[];
  readonly #nullText: Buffer;
  readonly #marks: Marks;

  /** Whether the options leave only the usual reasons to quote. No number or date holds one of these delimiters. */
  static suits({ columns, delimiter, escapeFormulas }: LineOptions): boolean {
    return columns.length > 1 && ',;\t|\x01'.includes(delimiter) && delimiter.length === 1 && !escapeFormulas;
  }

  constructor({ columns, delimiter, nullValue = '' }: LineOptions) {
    this.#columns = columns;
    this.#gaps = ['', ...columns.slice(1).map(() => delimiter), '\n'].map((gap) => Buffer.from(gap));
    this.#nullText = Buffer.from(nullValue);
    this.#marks = new Marks([QUOTE, LF, CR, delimiter.charCodeAt(0)]);
  }

  /** Undefined if the batch has a field that is not among the columns. */
  print({ type, length, columns }: ColumnBatch): Buffer | undefined {
    const places = new Map(type.fields.map(({ name }, at) => [name, at]));
    if (this.#columns.filter((name) => places.has(name)).length < places.size) return undefined;
    const cells = this.#columns.map((name) => {
      const at = places.get(name);
      const own = at === undefined ? STRING : withoutNull(type.fields[at].type);
      return printColumn(at === undefined ? nullColumn(length) : columns[at], (column) => this.#cells(own, column));
    });
    if (this.#nullText.length === 0) cells[0] = withoutBlankRows(cells);
    return joinColumns(length, cells, this.#gaps, this.#nullText).bytes;
  }

  #cells(type: Type, column: Column): Texts {
    if (column.layout === 'union') {
      return this.#quoted(
        textsOfStrings(valuesOf(type, column).map((value) => (value === null ? null : textOf(value)))),
      );
    }
    if (column.layout === 'struct' || column.layout === 'list' || column.layout === 'map') {
      return this.#quoted(printJson(type, column));
    }
    const texts = printScalars(type as ScalarType, column as FlatColumn);
    const isPlain = /^(number|bigint|boolean)$/.test(formOfType(type)) && this.#nullText.length === 0;
    return isPlain ? texts : this.#quoted(texts);
  }

  #quoted(texts: Texts): Texts {
    const { bytes, starts, ends } = texts;
    const count = this.#marks.find(bytes, bytes.length);
    const { bits } = this.#marks;
    const nullText = this.#nullText;
    const rows: number[] = [];
    // Texts lie in order, so a search for the next mark serves every text before it. Booleans do not, and have none.
    for (let i = 0, mark = -1; i < starts.length; i++) {
      const start = starts[i];
      const end = ends[i];
      if (start < 0) continue;
      if (mark < start) mark = nextMark(bits, start);
      const isNullText = end - start === nullText.length && startsWith(bytes, start, nullText);
      if (mark < end || start === end || isNullText || isPadded(bytes, start, end)) rows.push(i);
    }
    return rewriteTexts(texts, rows, count + rows.length * (2 + nullText.length), writeQuoted);
  }
}

function startsWith(bytes: Buffer, start: number, text: Buffer): boolean {
  for (let i = 0; i < text.length; i++) if (bytes[start + i] !== text[i]) return false;
  return true;
}

function isPadded(bytes: Buffer, start: number, end: number): boolean {
  let last = end - 1;
  while ((bytes[last] & 0xc0) === 0x80) last--;
  const mayBe = mayStartSpace(bytes, start) || mayStartSpace(bytes, last);
  return mayBe && (bytes[start] === 0x1a || /^\s|\s$/.test(bytes.toString(undefined, start, end)));
}

function writeQuoted(bytes: Buffer, start: number, end: number, to: number): number {
  let at = to;
  bytes[at++] = QUOTE;
  for (let from = start; from < end; from++) {
    const byte = bytes[from];
    bytes[at++] = byte;
    if (byte === QUOTE) bytes[at++] = QUOTE;
  }
  bytes[at++] = QUOTE;
  return at;
}

/** The first column, with `""` in each row that is all null. */
function withoutBlankRows(cells: Texts[]): Texts {
  const rows: number[] = [];
  const { starts } = cells[0];
  for (let i = 0; i < starts.length; i++) if (starts[i] < 0 && cells.every((each) => each.starts[i] < 0)) rows.push(i);
  return rewriteTexts(cells[0], rows, 2 * rows.length, (bytes, _start, _end, at) => writeQuoted(bytes, 0, 0, at));
}
