/** Maps with at most `limit` calls in flight, keeping order. After a failure it starts no more, waits, then throws. */
export async function mapConcurrently<T, U>(
  items: readonly T[],
  limit: number,
  action: (item: T, index: number) => U | Promise<U>,
): Promise<U[]> {
  const results = new Array<U>(items.length);
  const failures: unknown[] = [];
  let next = 0;
  async function lane(): Promise<void> {
    while (next < items.length && failures.length === 0) {
      const index = next++;
      try {
        results[index] = await action(items[index], index);
      } catch (error) {
        failures.push(error);
      }
    }
  }
  await Promise.all(Array.from({ length: Math.min(limit, items.length) }, lane));
  if (failures.length > 0) throw failures[0];
  return results;
}

/** Starts work whose result is awaited later, or never: a failure in between is not an unhandled rejection. */
export function inBackground<T>(work: Promise<T>): Promise<T> {
  work.catch(() => {});
  return work;
}

/** A condition variable for one waiter. A `notify` with nobody waiting is lost, so check the state before each wait. */
export class Condition {
  #wake?: () => void;

  wait(): Promise<void> {
    return new Promise((resolve) => {
      this.#wake = resolve;
    });
  }

  notify(): void {
    this.#wake?.();
  }
}
