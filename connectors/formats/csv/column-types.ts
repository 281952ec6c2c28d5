// What `inferTypes` makes of text. Nothing that a number would damage is converted.
import { FRACTION, parseNumber, SAFE_INTEGER } from '../../containers/text/parse-number.js';
import type { Texts } from '../../containers/text/texts.js';
import { UNSEEN } from '../../schema/infer.js';
import { parseSchema } from '../../schema/parse.js';
import type { RecordType, Schema, Type } from '../../schema/types.js';

/** `special` is a NaN or an infinity, which is a word unless numbers stand beside it. */
export type Kind = 'unseen' | 'boolean' | 'int' | 'long' | 'special' | 'double' | 'string';

const SCHEMAS: Record<Kind, Schema> = {
  unseen: UNSEEN,
  boolean: 'boolean',
  int: { type: 'long', readAs: 'number' },
  long: 'long',
  special: 'double',
  double: 'double',
  string: 'string',
};

/** As JavaScript, R and Python print them. */
const WORDS = new Map<string, number | boolean>([
  ...['true', 'TRUE', 'True'].map((word) => [word, true] as const),
  ...['false', 'FALSE', 'False'].map((word) => [word, false] as const),
  ...['NaN', 'nan'].map((word) => [word, NaN] as const),
  ...['Infinity', 'Inf', 'inf'].flatMap((word) => [[word, Infinity] as const, [`-${word}`, -Infinity] as const]),
]);
export const NULL_WORD = /^(?:NA|N\/A|#N\/A|null|none|nil|\\N|[-?.])$/i;

const number = new Float64Array(1);

/** The number or boolean that a field spells. */
export function inferredValue(bytes: Buffer, start: number, end: number): number | boolean | undefined {
  const form = parseNumber(bytes, start, end, number, 0);
  if (form === SAFE_INTEGER || form === FRACTION) return number[0];
  return end - start <= 9 ? WORDS.get(bytes.toString('latin1', start, end)) : undefined;
}

export function kindOf(bytes: Buffer, start: number, end: number): Kind {
  const form = parseNumber(bytes, start, end, number, 0);
  if (form === SAFE_INTEGER) return (number[0] | 0) === number[0] ? 'int' : 'long';
  const value = inferredValue(bytes, start, end);
  if (typeof value === 'number') return form === FRACTION ? 'double' : 'special';
  return value === undefined ? 'string' : 'boolean';
}

/** One kind for a whole column, so that `10001` stays text beside `08123`. */
export function widerKind(a: Kind, b: Kind): Kind {
  if (a === b || a === 'unseen') return b;
  if (a === 'boolean' || b === 'boolean' || a === 'string' || b === 'string') return 'string';
  return a === 'special' || b === 'special' || a === 'double' || b === 'double' ? 'double' : 'long';
}

export function recordTypeOf(columns: [name: string, kind: Kind][]): RecordType {
  const fields = columns.map(([name, kind]) => ({ name, type: ['null', SCHEMAS[kind]], default: null }));
  return parseSchema({ type: 'record', name: 'Row', fields }, 'parquet') as RecordType;
}

const FIGURE = /^-?\p{Nd}[\p{Nd}.,．\u00a0\u202f]*$/u;
const THOUSANDS = /^-?[1-9]\d{0,2}\.\d{3}$/;

/** Finds the kind of one column from a sample of it, and why a column of figures stays text. */
export class ColumnSurvey {
  readonly #nullValues: string[];
  /** Where semicolons part the fields, 1.234 is likely to mean a thousand and more. */
  #dotsMayGroup: boolean;
  /** The kind of the values that are not `#nullWord` or `#regional`. */
  #kind: Kind = 'unseen';
  #nullWord?: string;
  #regional?: string;
  #dotted?: string;
  #hasCodes = false;

  constructor(delimiter: string, nullValues: string[]) {
    this.#dotsMayGroup = delimiter === ';';
    this.#nullValues = nullValues;
  }

  add({ bytes, starts, ends }: Texts): void {
    for (let row = 0; row < starts.length && this.#kind !== 'string'; row++) {
      if (starts[row] < 0 || starts[row] === ends[row]) continue;
      const kind = kindOf(bytes, starts[row], ends[row]);
      if (kind === 'string') this.#addText(bytes.toString(undefined, starts[row], ends[row]));
      else this.#kind = widerKind(this.#kind, kind);
      if (kind !== 'double' || !this.#dotsMayGroup) continue;
      const text = bytes.toString('latin1', starts[row], ends[row]);
      this.#dotsMayGroup = THOUSANDS.test(text);
      this.#dotted = this.#dotsMayGroup ? (this.#dotted ?? text) : undefined;
    }
  }

  #addText(text: string): void {
    if (this.#nullValues.includes(text)) return;
    if (NULL_WORD.test(text)) this.#nullWord ??= text;
    else if (!FIGURE.test(text)) this.#kind = 'string';
    else if (/[^-\d.]/.test(text)) this.#regional ??= text;
    else this.#hasCodes = true;
  }

  result(name: string): { kind: Kind; notice?: string } {
    const kind = this.#kind;
    const regional = this.#regional ?? this.#dotted;
    if (kind === 'string' || kind === 'special') return { kind: 'string' };
    if (regional !== undefined) {
      return {
        kind: 'string',
        notice: `column '${name}' stays text, because what ${regional} means depends on the country.`,
      };
    }
    if (this.#hasCodes) return { kind: 'string' };
    if (this.#nullWord === undefined) return { kind };
    return { kind: 'string', notice: kind === 'unseen' ? undefined : nullWordNotice(name, this.#nullWord) };
  }
}

export function nullWordNotice(column: string, word: string): string {
  return `column '${column}' stays text because of the value '${word}'. If that stands for null, set nullValue to it.`;
}

/** Whether an empty field can be a value of the type. */
export const isText = (type: Type) => type.kind === 'string' && !type.logical;
