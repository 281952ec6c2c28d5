// Most JSON Lines files repeat one set of keys in one order. The scanner cuts such lines into columns, and their records
// are made from those. Columns cannot say that a key is missing or moved, so any other line goes to JSON.parse.
import type { Limits } from '../../base/conf/limits.js';
import { HowdahError } from '../../base/errors.js';
import { type DigitKeeper, parseJson } from '../../base/json/parse.js';
import { numberText } from '../../base/json/stringify.js';
import { currentArena, inArena } from '../../containers/text/arena.js';
import { parseScalars } from '../../containers/text/parse-scalars.js';
import type { Run } from '../../containers/text/runs.js';
import { assemblerOf, valuesOf } from '../../schema/columns/records.js';
import { inFieldOrder } from '../../schema/field-order.js';
import { isRecord, type RecordType, type Type } from '../../schema/types.js';
import { LIST, RECORD, Scanner, type Slots } from './slots.js';

const MAX_FIELDS = 1000;
const MAX_DEPTH = 16;
const TEXT: Type = { kind: 'string', attributes: {} };
const BOOLEAN: Type = { kind: 'boolean', attributes: {} };
/** The scanner takes any value for this type, so it also stands for one that is unknown. */
const NUMBER: Type = { kind: 'double', attributes: {} };

/** How values are parsed, as for `parseJson`. */
export interface Reading {
  limits: Limits;
  keep?: DigitKeeper;
  keepsOrder?: boolean;
}

/** Gives exactly what `parseJson` gives for each line, and is quick for lines of one shape. */
export class ShapeParser {
  /** How many lines of the last batch had another shape. */
  misses = 0;
  readonly #type: RecordType;
  readonly #reading: Reading;
  readonly #scanner: Scanner;

  /** For lines like this one, if it is an object of not too many fields. */
  static like(line: string, reading: Reading): ShapeParser | undefined {
    let fields = 0;
    function typeOf(value: unknown, depth: number): Type {
      if (typeof value === 'string') return TEXT;
      if (typeof value === 'boolean') return BOOLEAN;
      if (depth > MAX_DEPTH) return NUMBER;
      if (Array.isArray(value)) {
        const isEven = value.every((item) => typeof item === typeof value[0]);
        return { kind: 'array', items: isEven ? typeOf(value[0], depth + 1) : NUMBER, attributes: {} };
      }
      if (!isRecord(value)) return NUMBER;
      const entries = Object.entries(value);
      fields += entries.length;
      const own = entries.map(([name, field]) => ({ name, type: typeOf(field, depth + 1), attributes: {} }));
      return { kind: 'record', name: 'Row', fields: own, attributes: {} };
    }
    const type = typeOf(
      unlessBad(() => parseJson(line, reading.limits, undefined, true)),
      0,
    );
    return type.kind === 'record' && fields <= MAX_FIELDS ? new ShapeParser(type, reading) : undefined;
  }

  private constructor(type: RecordType, reading: Reading) {
    this.#type = type;
    this.#reading = reading;
    this.#scanner = new Scanner(type, reading.limits.depth, 'uniform');
  }

  /** From whole lines of UTF-8. Undefined if one is not JSON, which the caller must report. */
  parse(runs: Run[]): unknown[] | undefined {
    const { limits, keepsOrder } = this.#reading;
    const { lines } = this.#scanner;
    const [objects] = lines.children;
    const scan = () => {
      if (objects.kind !== RECORD || !this.#scanner.scan(currentArena(), runs, limits.record)) return undefined;
      const made = this.#values(objects, lines.itemCount, []);
      const records = keepsOrder ? inFieldOrder(this.#type, made) : made;
      const { starts, ends } = objects;
      this.misses = 0;
      for (let row = 0; row < records.length; row++) {
        if (starts[row] >= 0) continue;
        records[row] = this.#parsed(~starts[row], ends[row], []);
        this.misses++;
      }
      return records;
    };
    return unlessBad(() => inArena(scan));
  }

  /** `keys` lead to the values through the objects that they are in. */
  #values(slots: Slots, length: number, keys: string[]): unknown[] {
    const [starts, ends] = [slots.starts.subarray(0, length), slots.ends.subarray(0, length)];
    if (slots.kind === RECORD) {
      const type = slots.declared as RecordType;
      const fields = slots.children.map((child, at) => this.#values(child, length, [...keys, type.fields[at].name]));
      const records: unknown[] = assemblerOf(type)(length, fields);
      for (let i = 0; i < length; i++) if (starts[i] < 0) records[i] = null;
      return records;
    }
    if (slots.kind !== LIST) return this.#scalars(slots.declared, starts, ends, keys);
    const items = this.#values(slots.children[0], slots.itemCount, keys);
    const lists = new Array(length);
    for (let i = 0; i < length; i++) lists[i] = starts[i] < 0 ? null : items.slice(starts[i], ends[i]);
    return lists;
  }

  /** A value that is not of the expected type is parsed by itself. */
  #scalars(type: Type, starts: Int32Array, ends: Int32Array, keys: string[]): unknown[] {
    const { bytes } = currentArena();
    const others: number[] = [];
    const other = (row: number) => {
      others.push(row);
      return null;
    };
    const values = valuesOf(type, parseScalars(type, { bytes, starts, ends }, { other, bigIntegers: false }));
    const { keep } = this.#reading;
    for (let row = 0; keep && type === NUMBER && row < values.length; row++) {
      const value = values[row] as number | null;
      if (value === null || printsAs(value, bytes, starts[row], ends[row])) continue;
      const digits = bytes.toString('latin1', starts[row], ends[row]);
      if (numberText(value) !== digits) values[row] = keep(digits, keys) ?? value;
    }
    for (const row of others) values[row] = this.#parsed(starts[row], ends[row], keys);
    return values;
  }

  #parsed(start: number, end: number, keys: string[]): unknown {
    const { limits, keep, keepsOrder } = this.#reading;
    const inner: DigitKeeper | undefined = keep && ((digits, own) => keep(digits, [...keys, ...own]));
    return parseJson(currentArena().bytes.toString(undefined, start, end), limits, inner, keepsOrder);
  }
}

/** True only if the number is sure to print as these bytes: no -0, exponent, last zero or doubtful digits. */
function printsAs(value: number, bytes: Buffer, start: number, end: number): boolean {
  if (end - start > 15 || (Math.abs(value) < 1e-6 && end - start > 1)) return false;
  for (let at = start; at < end; at++) {
    if (bytes[at] > 0x39 || (bytes[at] === 0x2e && bytes[end - 1] === 0x30)) return false;
  }
  return true;
}

function unlessBad<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof HowdahError) return undefined;
    throw error;
  }
}
