/** A shuffle goes when this many later actions have used others and not it. */
const MAX_IDLE_ACTIONS = 16;

interface Action {
  /** The shuffles in its plans, which it may yet need. */
  planned: Set<number>;
  used: Set<number>;
}

/**
 * Chooses the shuffles to remove as actions end. A garbage collection finds those that the program can no longer
 * reach, but a driver that allocates little may not have one for hours. One that is needed again is written again.
 */
export class ShuffleRetention {
  /** In the order of their last use. */
  readonly #shuffles = new Map<number, { bytes: number; lastUse: number }>();
  /** By their signal, which all the jobs of an action have. */
  readonly #running = new Map<AbortSignal, Action>();
  #clock = 0;

  constructor(private readonly budget: number) {}

  begin(action: AbortSignal): void {
    this.#running.set(action, { planned: new Set(), used: new Set() });
  }

  plan(action: AbortSignal, id: number): void {
    this.#running.get(action)?.planned.add(id);
  }

  use(action: AbortSignal, id: number, bytes: number): void {
    this.#running.get(action)?.used.add(id);
    this.#shuffles.delete(id);
    this.#shuffles.set(id, { bytes, lastUse: this.#clock });
  }

  forget(id: number): void {
    this.#shuffles.delete(id);
  }

  /** The shuffles to remove. Those of the action itself stay, whatever their size, as the next often reads them. */
  end(action: AbortSignal): number[] {
    const used = this.#running.get(action)?.used;
    this.#running.delete(action);
    if (!used?.size) return [];
    this.#clock++;
    const running = [...this.#running.values()];
    let total = [...this.#shuffles.values()].reduce((sum, { bytes }) => sum + bytes, 0);
    const removed: number[] = [];
    for (const [id, { bytes, lastUse }] of this.#shuffles) {
      if (total <= this.budget && this.#clock - lastUse <= MAX_IDLE_ACTIONS) break;
      if (used.has(id) || running.some(({ planned }) => planned.has(id))) continue;
      this.#shuffles.delete(id);
      total -= bytes;
      removed.push(id);
    }
    return removed;
  }
}
