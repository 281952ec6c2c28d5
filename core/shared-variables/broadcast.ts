import { HowdahError } from '../../connectors/base/index.js';

/**
 * A read-only value that goes to each worker once, where a captured variable is copied for every task.
 *
 * @example
 * const names = sc.broadcast(new Map([[1, 'one']]));
 * await numbers.map((n) => names.value.get(n)).collect();
 */
export class Broadcast<T> {
  #held: { value: T } | undefined;
  readonly #release: () => void;

  /** @internal */
  constructor(
    readonly id: number,
    value: T,
    release: () => void = () => {},
  ) {
    this.#held = { value };
    this.#release = release;
  }

  get value(): T {
    if (!this.#held) throw new HowdahError('INVALID_ARGUMENT', 'The broadcast was used after destroy().');
    return this.#held.value;
  }

  /**
   * Frees the workers' copies. The next job that uses the value sends it again.
   *
   * @example
   * const names = sc.broadcast(new Map([[1, 'one']]));
   * names.unpersist();
   */
  unpersist(): void {
    this.#release();
  }

  /**
   * Frees every copy. Any later use is an error.
   *
   * @example
   * const names = sc.broadcast(new Map([[1, 'one']]));
   * names.destroy();
   */
  destroy(): void {
    this.#held = undefined;
    this.#release();
  }
}
