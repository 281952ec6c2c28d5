import { cancelled } from '../../connectors/base/index.js';

const PAUSE_EVERY_MS = 100;

/** A task that never waits for input would otherwise hear of no cancellation, and starve timers and sockets. */
export class Pacer {
  #due = performance.now() + PAUSE_EVERY_MS;
  /** In Node 20 each signal has a shape of its own, so reading it in `pause` would undo the compiled loop for every task. */
  #isCancelled: boolean;

  constructor(
    private readonly signal: AbortSignal,
    private readonly progress: () => void,
  ) {
    this.#isCancelled = signal.aborted;
    signal.addEventListener('abort', this.#cancel);
  }

  readonly pause = (): Promise<void> | undefined => {
    if (this.#isCancelled) throw cancelled();
    if (performance.now() < this.#due) return undefined;
    this.#due = performance.now() + PAUSE_EVERY_MS;
    this.progress();
    return new Promise((resolve) => setImmediate(resolve));
  };

  close(): void {
    this.signal.removeEventListener('abort', this.#cancel);
  }

  readonly #cancel = (): void => {
    this.#isCancelled = true;
  };
}
