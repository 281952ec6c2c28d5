import { type KeyTypes, mergeKeyTypes } from '../operators/key-types.js';
import { nextId } from '../plan/node.js';
import { TYPE_NAMES } from '../records/key-kinds.js';
import { Accumulator } from '../shared-variables/accumulator.js';

/** The way from every join's tasks to the driver, which hands the terms to their job's KeyTypeCheck. */
export const keyTypeReports = new Accumulator<KeyTypes[]>(nextId(), mergeKeyTypes, { value: [] });

/** Finds the joins of one job whose sides have no type of key in common, and so cannot match. */
export class KeyTypeCheck {
  readonly #joins = new Map<number, { name: string; sides: number[][] }>();

  add(reports: KeyTypes[]): void {
    for (const { id, name, side, types } of reports) {
      const join = this.#joins.get(id) ?? { name, sides: [] };
      this.#joins.set(id, join);
      join.sides[side] = types.map((bits, at) => bits | (join.sides[side]?.[at] ?? 0));
    }
  }

  *warnings(): Generator<string> {
    for (const { name, sides } of this.#joins.values()) {
      const [left = [], ...others] = sides;
      for (const right of others) {
        const at = left.findIndex((bits, i) => bits && right?.[i] && !(bits & right[i]));
        if (at < 0) continue;
        const what = at === 0 ? 'The keys are' : `Item ${at - 1} of the keys holds`;
        const fault = `${what} ${namesOf(left[at])} on one side and ${namesOf(right[at])} on the other`;
        yield `${name} can match nothing. ${fault}, and those are never equal. Convert one side first.`;
      }
    }
  }
}

function namesOf(bits: number): string {
  return TYPE_NAMES.filter((_, bit) => bits & (1 << bit)).join(' or ');
}
