// Column batches as CSV: the bytes that `CsvLines` gives for their records.

import { printJson } from '../../containers/text/print-json.js';
import { printColumn, printScalars } from '../../containers/text/print-scalars.js';
import { textOf } from '../../containers/text/text-of.js';
import { joinColumns, type Texts, textsOfStrings } from '../../containers/text/texts.js';
import { type Column, type ColumnBatch, type FlatColumn, nullColumn } from '../../schema/columns/column.js';
import { valuesOf } from '../../schema/columns/records.js';
import { inFieldOrder } from '../../schema/field-order.js';
import { formOfType, type ScalarType, type Type, withoutNull } from '../../schema/types.js';
import type { LineOptions } from './csv-lines.js';

const STRING: Type = { kind: 'string', attributes: {} };

export class RowPrinter {
  readonly #columns: string[];
  readonly #gaps: Buffer[];
  readonly #nullText: Buffer;
  readonly #delimiter: number;

  /** Whether the options leave only the usual reasons to quote. No number or date holds one of these delimiters. */
  static suits({ columns, delimiter, escapeFormulas }: LineOptions): boolean {
    return columns.length > 1 && ',;\t|\x01'.includes(delimiter) && delimiter.length === 1 && !escapeFormulas;
  }

  constructor({ columns, delimiter, nullValue = '' }: LineOptions) {
    this.#columns = columns;
    this.#gaps = ['', ...columns.slice(1).map(() => delimiter), '\n'].map((gap) => Buffer.from(gap));
    this.#nullText = Buffer.from(nullValue);
    this.#delimiter = delimiter.charCodeAt(0);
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
    return joinColumns(length, cells, this.#gaps, this.#nullText, this.#delimiter).bytes;
  }

  #cells(type: Type, column: Column): Texts {
    if (column.layout === 'union') {
      const values = inFieldOrder(type, valuesOf(type, column));
      return quoted(textsOfStrings(values.map((value) => (value === null ? null : textOf(value)))));
    }
    if (column.layout === 'struct' || column.layout === 'list' || column.layout === 'map') {
      return quoted(printJson(type, column));
    }
    const texts = printScalars(type as ScalarType, column as FlatColumn);
    const isPlain = /^(number|bigint|boolean)$/.test(formOfType(type)) && this.#nullText.length === 0;
    return isPlain ? texts : quoted(texts);
  }
}

const quoted = (texts: Texts): Texts => ({ ...texts, style: 'csv' });
