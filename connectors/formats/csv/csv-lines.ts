import { HowdahError, hasCode, messageOf } from '../../base/errors.js';
import { numberText, stringifyJson } from '../../base/json/stringify.js';
import { textOf } from '../../containers/text/text-of.js';
import { misfit } from '../../schema/misfit.js';
import { isRecord } from '../../schema/types.js';
import { recordTypeOf } from './column-types.js';

export interface LineOptions {
  columns: string[];
  delimiter: string;
  escapeFormulas?: boolean;
  nullValue?: string;
  /** The columns are those of a sample, so a save may add to them and start again. */
  isSampled?: boolean;
}

/** A signed number is no formula. */
const FORMULA = /^(?![-+]\d+(?:\.\d+)?$)\s*[=+\-@]|^[\t\r]/;

/** Writes the lines of one CSV file. Null is an empty field or the `nullValue`, and the empty string is `""`. */
export class CsvLines {
  readonly #options: LineOptions;
  readonly #places: Map<string, number>;
  readonly #needsQuotes: RegExp;
  /** The first line, and a lone column, also quote whatever else a reader might take for the delimiter. */
  isCautious: boolean;

  constructor(options: LineOptions, startsFile: boolean) {
    this.isCautious = startsFile || options.columns.length === 1;
    this.#options = options;
    this.#places = new Map(options.columns.map((name, at) => [name, at]));
    const delimiter = options.delimiter.replace(/\W/g, '\\$&');
    this.#needsQuotes = new RegExp(`["\\r\\n${delimiter}]|^[\\s\\x1a]|\\s$|^$`);
  }

  linesOf(batch: unknown[]): string[] {
    try {
      return batch.map((record) => this.#line(record));
    } catch (error) {
      if (!this.#options.isSampled || !hasCode(error, 'TYPE_MISMATCH')) throw error;
      const names = new Set(batch.filter(isRecord).flatMap((record) => Object.keys(record)));
      const late = [...names].filter((name) => !this.#places.has(name));
      throw late.length > 0 ? misfit(messageOf(error), recordTypeOf(late.map((name) => [name, 'string']))) : error;
    }
  }

  #line(record: unknown): string {
    const line = isRecord(record) ? this.#fromFields(record) : this.#fromItems(record);
    const { columns, delimiter } = this.#options;
    this.isCautious = columns.length === 1;
    // A row of nulls would look blank, and readers skip blank rows.
    return line.length <= (columns.length - 1) * delimiter.length || line === '' ? `""${line}` : line;
  }

  #fromFields(record: Record<string, unknown>): string {
    const { columns, delimiter } = this.#options;
    let line = '';
    let at = 0;
    for (const name in record) {
      if (name !== columns[at]) return this.#fromAnyOrder(record);
      line = at++ === 0 ? this.#cell(record[name]) : line + delimiter + this.#cell(record[name]);
    }
    return at === columns.length ? line : this.#fromAnyOrder(record);
  }

  #fromAnyOrder(record: Record<string, unknown>): string {
    const cells = this.#options.columns.map(() => this.#cell(null));
    for (const name of Object.keys(record)) {
      const at = this.#places.get(name);
      if (at !== undefined) cells[at] = this.#cell(record[name]);
      else if (record[name] !== undefined) throw this.#misfit(record, `has the field '${name}', which is not`);
    }
    return cells.join(this.#options.delimiter);
  }

  #fromItems(record: unknown): string {
    const { columns, delimiter } = this.#options;
    const items = Array.isArray(record) ? record : [record];
    if (items.length > columns.length) throw this.#misfit(record, `has ${items.length} items, which do not fit`);
    return columns.map((_, at) => this.#cell(items[at])).join(delimiter);
  }

  #cell(value: unknown): string {
    if (value === null || value === undefined) return this.#options.nullValue ?? '';
    let text = typeof value === 'number' ? numberText(value) : textOf(value);
    if (this.#options.escapeFormulas && typeof value === 'string' && FORMULA.test(text)) text = `'${text}`;
    const isPlain = !this.#needsQuotes.test(text) && text !== this.#options.nullValue;
    if (isPlain && !(this.isCautious && /[,;\t|]|^sep=/i.test(text))) return text;
    return `"${text.replaceAll('"', '""')}"`;
  }

  #misfit(record: unknown, problem: string): HowdahError {
    const columns = `among the CSV columns (${clip(this.#options.columns.join(', '))})`;
    const message = `The record ${clip(stringifyJson(record))} ${problem} ${columns}. Name them all with columns.`;
    return new HowdahError('TYPE_MISMATCH', message);
  }
}

const clip = (text: string) => (text.length > 200 ? `${text.slice(0, 200)}…` : text);
