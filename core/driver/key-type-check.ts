import type { KeyTypes } from '../operators/key-types.js';
import { TYPE_NAMES } from '../records/key-kinds.js';

/** Finds the joins of one job whose sides have no type of key in common, and so cannot match. */
export class KeyTypeCheck {
  readonly #joins = new Map<number, { name: string; sides: number[][] }>();

  add({ id, name, side, types }: KeyTypes): void {
    const join = this.#joins.get(id) ?? { name, sides: [] };
    this.#joins.set(id, join);
    join.sides[side] = types.map((bits, at) => bits | (join.sides[side]?.[at] ?? 0));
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
