import { backOff } from '../base/async/backoff.js';

/** Counts failures in a row, and waits longer after each. */
export class Retries {
  readonly #limit: number;
  readonly #isTransient: (error: unknown) => boolean;
  readonly #signal?: AbortSignal;
  #failures = 0;

  constructor(limit: number, isTransient: (error: unknown) => boolean, signal?: AbortSignal) {
    this.#limit = limit;
    this.#isTransient = isTransient;
    this.#signal = signal;
  }

  /** Resolves when it is time to try again. Throws the error if it is permanent, or has lasted too long. */
  async after(error: unknown): Promise<void> {
    if (!this.#isTransient(error) || this.#failures >= this.#limit) throw error;
    await backOff(this.#failures++, 50);
    this.#signal?.throwIfAborted();
  }

  progressed(): void {
    this.#failures = 0;
  }

  async run<T>(action: () => Promise<T>): Promise<T> {
    for (;;) {
      try {
        return await action();
      } catch (error) {
        await this.after(error);
      }
    }
  }
}
