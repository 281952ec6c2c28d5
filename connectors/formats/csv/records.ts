import { isAscii } from 'node:buffer';
import { losesOrder, withKeyOrder } from '../../base/key-order.js';
import { Memo } from '../../base/memo.js';
import { propertySource } from '../../base/text/properties.js';
import { FRACTION, parseNumber, SAFE_INTEGER } from '../../containers/text/parse-number.js';
import type { ReadPlan } from '../../datasets/typed/options.js';
import type { Scan } from '../../datasets/typed/scan.js';
import { formOfType, withoutNull } from '../../schema/types.js';
import { inferredValue, isText } from './column-types.js';
import { emptyIsNull } from './dialect.js';
import type { Layout } from './layout.js';
import type { CsvReadOptions, CsvRecord } from './options.js';
import { NULL, PLAIN, type Rows } from './rows.js';

/** Past this, a batch holds a row so long that its fields are better decoded one by one. */
const MAX_DECODED = 4 << 20;
/** The UTF-16 units of a character, by the high half of each of its bytes. */
const UNITS = Uint8Array.of(1, 1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 1, 1, 1, 2);

type Assembler = (rows: Rows, fields: FieldValues) => CsvRecord[];

const assemblers = new Memo<string, Assembler>(100);
const number = new Float64Array(1);

/** Turns rows into records. A value that does not fit its inferred type stays text, with a warning. */
export function recordMaker(
  { columns, dialect }: Layout,
  options: CsvReadOptions & ReadPlan,
  scan: Scan,
  warn: (message: string) => void,
): (rows: Rows) => CsvRecord[] {
  const types = new Map(scan.type?.fields.map(({ name, type }) => [name, type]));
  const textMethod = emptyIsNull(options) ? 'textOrNull' : 'text';
  const isWanted = (name: string) => !scan.type || scan.isWhole || types.has(name);
  const properties = columns.flatMap((name, at) => {
    if (!isWanted(name)) return [];
    const given = scan.overrides.get(name);
    const form = formOfType(withoutNull(given ?? types.get(name) ?? { kind: 'string', attributes: {} }));
    let method = form === 'boolean' ? 'boolean' : form === 'number' || form === 'bigint' ? 'number' : textMethod;
    if (given) method = isText(withoutNull(given)) ? textMethod : 'given';
    return `${propertySource(name)}: width > ${at} ? fields.${method}(first + ${at}, ${at}) : null`;
  });
  // Generated, because one object literal is several times faster than adding fields one by one.
  const body = `const records = new Array(rows.count);
    for (let row = 0; row < records.length; row++) {
      const first = rows.firsts[row], width = rows.widths[row];
      records[row] = {${properties}};
    }
    return records;`;
  const assemble = assemblers.get(body, () => new Function('rows', 'fields', body) as Assembler);
  const fields = new FieldValues(dialect.nullValues, (column, kind) =>
    warn(`column '${columns[column]}' has values that are no ${kind}; they stay text. Set types to give it one type.`),
  );
  const names = columns.filter(isWanted);
  if (!options.keepsOrder || !losesOrder(names)) return (rows) => assemble(rows, fields.load(rows));
  return (rows) => assemble(rows, fields.load(rows)).map((record) => withKeyOrder(record, names));
}

/** The values of a batch's fields. It decodes all their text at once, and cuts each string from that. */
class FieldValues {
  readonly #nullValues: string[];
  readonly #onMisfit: (column: number, kind: string) => void;
  #rows!: Rows;
  /** The rows and then the spare bytes, unless they are too long or not all valid. */
  #text: string | undefined;
  #spareShift = 0;
  /** Where the text is not ASCII: for each of its bytes, the index in `#text`. */
  #units: Int32Array | undefined;
  #unitRoom = new Int32Array(0);

  constructor(nullValues: string[], onMisfit: (column: number, kind: string) => void) {
    this.#nullValues = nullValues;
    this.#onMisfit = onMisfit;
  }

  load(rows: Rows): this {
    const { bytes, start, end, spareStart, spareEnd } = rows;
    this.#rows = rows;
    this.#text = this.#units = undefined;
    if (end - start > MAX_DECODED || !rows.isText) return this;
    const own = bytes.subarray(start, end);
    const all = spareEnd > spareStart ? Buffer.concat([own, bytes.subarray(spareStart, spareEnd)]) : own;
    this.#spareShift = spareStart - own.length;
    if (isAscii(own)) this.#text = all.toString('latin1');
    else {
      this.#text = all.toString();
      if (this.#unitRoom.length <= all.length) this.#unitRoom = new Int32Array(2 * all.length);
      const units = this.#unitRoom;
      for (let at = 0, count = 0; at < all.length; at++) units[at + 1] = count += UNITS[all[at] >> 4];
      this.#units = units;
    }
    return this;
  }

  text(field: number): string | null {
    const rows = this.#rows;
    if (rows.kinds[field] === NULL) return null;
    const start = rows.starts[field];
    const end = rows.ends[field];
    if (start === end) return '';
    const text = this.#text;
    if (text === undefined) return rows.text(field);
    const shift = start < rows.spareStart ? rows.start : this.#spareShift;
    const units = this.#units;
    return units ? text.slice(units[start - shift], units[end - shift]) : text.slice(start - shift, end - shift);
  }

  textOrNull(field: number): string | null {
    const rows = this.#rows;
    return rows.starts[field] === rows.ends[field] && rows.kinds[field] === PLAIN ? null : this.text(field);
  }

  /** For a column that is not text, where quotes cannot make a value of what stands for null. */
  given(field: number): string | null {
    const text = this.text(field);
    return text && !this.#nullValues.includes(text) ? text : null;
  }

  number(field: number, column: number): unknown {
    const { bytes, starts, ends, kinds } = this.#rows;
    if (kinds[field] === NULL || starts[field] === ends[field]) return null;
    const form = parseNumber(bytes, starts[field], ends[field], number, 0);
    return form === SAFE_INTEGER || form === FRACTION ? number[0] : this.#other(field, column, 'number');
  }

  boolean(field: number, column: number): unknown {
    const text = this.text(field);
    return text === 'true' || (text !== 'false' && this.#other(field, column, 'boolean'));
  }

  #other(field: number, column: number, kind: string): unknown {
    const text = this.given(field);
    if (text === null) return null;
    const value = inferredValue(this.#rows.bytes, this.#rows.starts[field], this.#rows.ends[field]);
    if (typeof value === kind) return value;
    this.#onMisfit(column, kind);
    return text;
  }
}
