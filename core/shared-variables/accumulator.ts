import { HowdahError, preview } from '../../connectors/base/index.js';
import { snapshotOf } from '../records/snapshot.js';

export type Merge<T> = (total: T, term: T) => T;

/**
 * A value that tasks add to and only the driver reads. A task that is retried counts once.
 *
 * @example
 * const total = sc.accumulator(0);
 * await numbers.foreach((n) => total.add(n));
 * console.log(total.value);
 */
export class Accumulator<T = number> {
  #total: { value: T } | undefined;
  readonly #isInTask: boolean;

  /** @internal */
  constructor(
    readonly id: number,
    /** @internal */
    readonly merge: Merge<T> | undefined,
    initial?: { value: T },
  ) {
    this.#total = initial;
    this.#isInTask = initial === undefined;
  }

  add(term: T): void {
    if (!this.merge && typeof term !== 'number' && typeof term !== 'bigint') {
      const advice = 'Give sc.accumulator a function that merges such values.';
      throw new HowdahError('TYPE_MISMATCH', `An accumulator of numbers cannot add ${preview(term)}. ${advice}`);
    }
    // A task's total starts as a copy of its first term, because `merge` may change its first argument.
    if (!this.#total) this.#total = { value: snapshotOf(term) };
    else if (this.merge) this.#total.value = this.merge(this.#total.value, term);
    else (this.#total.value as number) += term as number;
  }

  /** The total of the tasks that have ended. Reading it in a task is an error. */
  get value(): T {
    if (this.#isInTask || !this.#total) {
      throw new HowdahError('INVALID_ARGUMENT', "An accumulator's value can be read only in the driver.");
    }
    return this.#total.value;
  }

  /** @internal What this task has added, if anything. */
  get added(): { value: T } | undefined {
    return this.#total;
  }
}
