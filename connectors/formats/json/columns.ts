// JSON Lines as columns. The scanner reads the usual lines from their bytes. A chunk with anything else in it is read
// again as records, so the values and the errors are always those that records would give.

import type { Limits } from '../../base/conf/limits.js';
import { HowdahError } from '../../base/errors.js';
import { type DigitKeeper, parseJson } from '../../base/json/parse.js';
import { currentArena, giveUp, inArena } from '../../containers/text/arena.js';
import { parseScalars } from '../../containers/text/parse-scalars.js';
import type { Run } from '../../containers/text/runs.js';
import { validityOf } from '../../schema/columns/bitmap.js';
import { type Column, type ColumnBatch, nullColumn } from '../../schema/columns/column.js';
import { Conformer } from '../../schema/conform.js';
import { hasDefault } from '../../schema/defaults.js';
import { isNullable, MARK, type RecordType, withoutNull } from '../../schema/types.js';
import { ABSENT, LIST, MAP, RECORD, Scanner, type Slots, STRING } from './slots.js';

/** Where a value is in the type: the keys that lead to it, and whether its type was chosen rather than inferred. */
interface Way {
  keys: string[];
  isGiven: boolean;
}

export class ColumnParser {
  readonly #type: RecordType;
  readonly #limits: Limits;
  readonly #keep: DigitKeeper | undefined;
  readonly #scanner: Scanner;
  readonly #conformers = new Map<Slots, Conformer>();

  /** Unless `isWhole`, keys that the type lacks are passed over. */
  constructor(type: RecordType, isWhole: boolean, limits: Limits, keep: DigitKeeper | undefined) {
    this.#type = type;
    this.#limits = limits;
    this.#keep = keep;
    this.#scanner = new Scanner(type, limits.depth, isWhole ? 'known' : 'any');
  }

  /** From whole lines of UTF-8. Undefined if they must be read as records. */
  parse(runs: Run[]): ColumnBatch | undefined {
    const scanner = this.#scanner;
    const { lines } = scanner;
    if (lines.children[0].kind !== RECORD) return undefined;
    try {
      return inArena((arena) => {
        if (!scanner.scan(arena, runs, this.#limits.record)) return undefined;
        const length = lines.itemCount;
        return {
          type: this.#type,
          length,
          columns: this.#fields(lines.children[0], length, { keys: [], isGiven: false }),
        };
      });
    } catch (error) {
      if (error instanceof HowdahError) return undefined;
      throw error;
    }
  }

  #fields(slots: Slots, length: number, way: Way): Column[] {
    const { fields } = withoutNull(slots.declared) as RecordType;
    return slots.children.map((child, at) => {
      const { name, type, attributes } = fields[at];
      if (!isNullable(type) || hasDefault(fields[at])) {
        const least = isNullable(type) ? ABSENT : -Infinity;
        const lacks = (start: number, i: number) => slots.starts[i] >= 0 && start < 0 && start >= least;
        if (child.starts.subarray(0, length).some(lacks)) giveUp();
      }
      return this.#column(child, length, { keys: [...way.keys, name], isGiven: way.isGiven || MARK in attributes });
    });
  }

  #column(slots: Slots, length: number, way: Way): Column {
    if (length === 0) return nullColumn(0);
    const starts = slots.starts.subarray(0, length);
    const ends = slots.ends.subarray(0, length);
    if (slots.kind !== RECORD && slots.kind !== LIST && slots.kind !== MAP) {
      const other = (row: number) => this.#other(slots, starts[row], ends[row], way);
      return parseScalars(slots.declared, { bytes: currentArena().bytes, starts, ends }, { other, bigIntegers: true });
    }
    const flags = new Uint8Array(length);
    for (let i = 0; i < length; i++) flags[i] = ~starts[i] >>> 31;
    const validity = validityOf(flags);
    if (slots.kind === RECORD) return { layout: 'struct', length, validity, fields: this.#fields(slots, length, way) };
    const offsets = new Int32Array(length + 1);
    for (let i = 0; i < length; i++) offsets[i + 1] = starts[i] < 0 ? offsets[i] : ends[i];
    const [first, values] = slots.children.map((child) => {
      if (!isNullable(child.declared) && child.starts.subarray(0, slots.itemCount).some((start) => start < 0)) giveUp();
      return this.#column(child, slots.itemCount, slots.kind === MAP ? { ...way, keys: [...way.keys, ''] } : way);
    });
    if (slots.kind === LIST) return { layout: 'list', length, validity, offsets, items: first };
    return { layout: 'map', length, validity, offsets, keys: first, values };
  }

  #other(slots: Slots, start: number, end: number, { keys, isGiven }: Way) {
    const text = currentArena().bytes.toString(undefined, start, end);
    const outer = isGiven ? this.#keep : undefined;
    const keep: DigitKeeper | undefined = outer && ((digits, inner) => outer(digits, [...keys, ...inner]));
    let conformer = this.#conformers.get(slots);
    if (!conformer) {
      conformer = new Conformer(slots.declared, isGiven ? 'given' : 'inferred', this.#limits);
      this.#conformers.set(slots, conformer);
    }
    return conformer.conformField('', slots.kind === STRING ? text : parseJson(text, this.#limits, keep, true));
  }
}
