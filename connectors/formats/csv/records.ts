import { limitsOf } from '../../base/conf/limits.js';
import { HowdahError, located } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import { propertySource } from '../../base/text/properties.js';
import type { InputFile } from '../../stores/input-file.js';
import { booleanOf, numberOf } from './column-types.js';
import type { Layout } from './layout.js';
import type { CsvRecord } from './options.js';
import { CsvParser, type Flaw, isBlank, type Row } from './parser.js';

const UNDECODABLE = "A row has bytes that are not text. Set encoding to the file's own, such as 'windows-1252'.";
const TOTAL = /^\s*((grand )?totals?|sum|summe|gesamt|合计|合計):?\s*$/i;
const FLAWS: Record<Flaw, string> = {
  unclosed: "A quote is never closed. The file may have been cut short; if its quotes mean nothing, set quote to ''.",
  stray:
    'Text follows a closing quote. If quotes are written \\" as Spark does, set escape to a backslash; ' +
    "if they mean nothing, set quote to ''.",
};

/** What each task has said: a thousand files with one quirk get one warning. */
const warned = new WeakMap<object, Set<string>>();

/** Turns the text of a file, from its first row or from the byte `offset`, into records. */
export class RecordReader {
  readonly #layout: Layout;
  readonly #file: InputFile;
  readonly #job: IoContext;
  readonly #parser: CsvParser;
  readonly #recordOf: (row: Row) => CsvRecord;
  #records: CsvRecord[] = [];
  #lastLabel: string | null = null;
  #atHeader: boolean;
  #sawInvalid = false;
  /** The byte at which the text pushed so far ends, for a task that starts mid-file and so knows no line numbers. */
  #offset?: number;

  constructor(layout: Layout, file: InputFile, job: IoContext, offset = 0) {
    this.#layout = layout;
    this.#file = file;
    this.#job = job;
    this.#parser = new CsvParser(layout.dialect, limitsOf(job.conf), layout.line, (row, flaw) =>
      this.#onRow(row, flaw),
    );
    this.#recordOf = recordMaker(layout, (column) => {
      this.#warn(
        `column '${layout.columns[column]}' has values that are no ${layout.types?.[column]}; they stay text.`,
      );
    });
    this.#atHeader = layout.header !== undefined && offset === 0;
    if (offset > 0) this.#offset = offset;
    for (const notice of layout.notices) this.#warn(notice);
  }

  async *read(pieces: AsyncIterable<string> | Iterable<string>): AsyncGenerator<CsvRecord[]> {
    for await (const piece of pieces) {
      if (this.#offset !== undefined) this.#offset += Buffer.byteLength(piece);
      this.#sawInvalid ||= !piece.isWellFormed();
      try {
        this.#parser.push(piece);
      } catch (error) {
        throw located(error, { ...this.#place(), offset: this.#offset });
      }
      yield* this.#take();
    }
  }

  inQuotes(): boolean {
    return !this.#parser.flush();
  }

  end(): CsvRecord[][] {
    this.#parser.end();
    if (this.#file.end === this.#file.size && TOTAL.test(this.#lastLabel ?? '')) {
      this.#warn('the last row looks like a total; it was read as data.');
    }
    return this.#take();
  }

  #take(): CsvRecord[][] {
    const records = this.#records;
    this.#records = [];
    return records.length > 0 ? [records] : [];
  }

  #onRow(row: Row, flaw?: Flaw): void {
    const { columns, header } = this.#layout;
    const ordinary = row.length === columns.length && row[0] !== null && row[0] !== header?.[0] && row.length > 1;
    if ((!ordinary || flaw || this.#atHeader || this.#sawInvalid) && !this.#accepts(row, flaw)) return;
    this.#records.push(this.#recordOf(row));
    this.#lastLabel = row[0];
  }

  #accepts(row: Row, flaw?: Flaw): boolean {
    const { columns, header } = this.#layout;
    const invalid = this.#sawInvalid && !this.#parser.raw.isWellFormed();
    if (this.#atHeader) {
      if (invalid) throw new HowdahError('BAD_RECORD', UNDECODABLE, this.#place());
      this.#atHeader = false;
      return false;
    }
    if (invalid) return this.#reject(UNDECODABLE);
    if (flaw) return this.#reject(FLAWS[flaw]);
    if (isBlank(row, this.#parser.raw)) {
      if (row.length > 1) this.#warn('rows with nothing but delimiters were skipped.');
      return false;
    }
    if (row.length > columns.length && row.slice(columns.length).some(Boolean)) {
      const advice =
        'Look for a delimiter outside quotes, or set delimiter; for a title above the header, set skipLines.';
      return this.#reject(`A row has ${row.length} fields, more than the ${columns.length} of the table. ${advice}`);
    }
    if (row.length < columns.length) this.#warn('some rows are short. The fields that they lack are null.');
    else if (columns.length > 1 && header?.every((name, at) => name === row[at])) {
      this.#warn('the header is repeated among the rows, and was read as one of them.');
    }
    return true;
  }

  #reject(problem: string): false {
    this.#file.badRecord(new HowdahError('BAD_RECORD', problem, this.#place()), this.#parser.raw);
    return false;
  }

  #place() {
    const { uri } = this.#file;
    if (this.#offset === undefined) return { uri, line: this.#parser.line };
    return { uri, offset: this.#offset - Buffer.byteLength(this.#parser.rest) };
  }

  #warn(message: string): void {
    const said = warned.get(this.#job.metrics) ?? new Set();
    warned.set(this.#job.metrics, said);
    if (!said.has(message)) this.#job.warn(`${this.#file.uri}: ${message}`);
    said.add(message);
  }
}

/** Generated, because one object literal is several times faster than adding fields one by one. */
function recordMaker({ columns, types }: Layout, onMisfit: (column: number) => void): (row: Row) => CsvRecord {
  const typed = (parse: (field: string) => unknown) => (field: string | null | undefined, column: number) => {
    if (!field) return null;
    const value = parse(field);
    if (value === undefined) onMisfit(column);
    return value ?? field;
  };
  const fields = columns.map((name, at) => {
    const type = types?.[at];
    let value = `row.length > ${at} ? row[${at}] ?? '' : null`;
    if (type) value = type === 'string' ? `row[${at}] ?? null` : `${type}(row[${at}], ${at})`;
    return `${propertySource(name)}: ${value}`;
  });
  return new Function('number', 'boolean', `return (row) => ({${fields}})`)(typed(numberOf), typed(booleanOf));
}
