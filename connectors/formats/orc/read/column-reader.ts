import { HowdahError } from '../../../base/errors.js';
import { sum } from '../../../base/lists.js';
import { bitmapOf } from '../../../schema/columns/bitmap.js';
import type { Column } from '../../../schema/columns/column.js';
import { spread } from '../../../schema/columns/spread.js';
import { isNullable, type Type, withoutNull } from '../../../schema/types.js';
import { damaged, StreamKind } from '../messages.js';
import type { Node } from '../tree.js';
import type { BooleanDecoder } from './runs.js';
import type { Streams } from './stripe.js';

/** The bytes that a batch may still take. It is negative once the batch has proved too large. */
export interface Budget {
  left: number;
}

/** What a slot is taken to cost, beside the bytes of strings. */
export const SLOT_BYTES = 8;

/** The slots of a column. `flags` has a 1 for each of the `count` that have a value, and is absent if all have one. */
export interface Slots {
  length: number;
  count: number;
  flags?: Uint8Array;
}

/** Reads one column in two steps: `load` fetches what some values need, and `read` makes a column of them. */
export abstract class ColumnReader<T extends Type = Type> {
  /** Without its null. */
  protected readonly type: T;
  readonly #isNullable: boolean;
  readonly #present?: BooleanDecoder;

  constructor(
    protected readonly node: Node,
    declared: Type,
    streams: Streams,
  ) {
    this.type = withoutNull(declared) as T;
    this.#isNullable = isNullable(declared);
    if (streams.stripe.rangeOf(node, StreamKind.PRESENT)) this.#present = streams.booleans(node, StreamKind.PRESENT);
  }

  /** For `count` values that are not null. */
  protected abstract loadValues(count: number, budget: Budget): Promise<unknown>;

  protected abstract readValues(slots: Slots): Column;

  /** For `count` entries, null or not. It stops where the budget ends, and may then be asked for fewer. */
  async load(count: number, budget: Budget): Promise<void> {
    budget.left -= count * SLOT_BYTES;
    if (budget.left < 0) return;
    await this.loadValues(this.#present ? sum(await this.#present.peek(count)) : count, budget);
  }

  /** A column has no entry where its parent is null, but gets a null slot there. */
  read(parent: Slots): Column {
    const own = this.#present?.take(parent.count);
    if (!own?.includes(0)) return this.readValues(parent);
    if (!this.#isNullable) {
      throw new HowdahError('UNSUPPORTED', `The column '${this.node.path}' has a null, which its type cannot have.`);
    }
    let next = 0;
    const flags = parent.flags?.map((flag) => flag && own[next++]) ?? own;
    return this.readValues({ length: parent.length, count: sum(own), flags });
  }

  protected damaged(problem: string): HowdahError {
    return damaged(`the column '${this.node.path}' ${problem}`);
  }
}

export abstract class ScalarReader<T extends Type = Type> extends ColumnReader<T> {
  /** The next values, with no nulls among them. */
  protected abstract values(count: number): Column;

  protected readValues(slots: Slots): Column {
    return spread(this.values(slots.count), slots.length, validityOf(slots));
  }
}

export function validityOf({ flags }: Slots): Uint8Array | undefined {
  return flags && bitmapOf(flags);
}

/** The sum of lengths that are given as halves. */
export function totalOf(lengths: Int32Array): number {
  let total = 0;
  let highBits = 0;
  for (let at = 0; at < lengths.length; at += 2) {
    total += lengths[at] >>> 0;
    highBits |= lengths[at + 1];
  }
  return highBits === 0 && total < 2 ** 31 ? total : Infinity;
}

export function offsetsOf(lengths: Int32Array): Int32Array {
  const offsets = new Int32Array(lengths.length / 2 + 1);
  for (let i = 1; i < offsets.length; i++) offsets[i] = offsets[i - 1] + lengths[2 * i - 2];
  return offsets;
}
