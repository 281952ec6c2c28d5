import { signalExitListeners } from '../private-apis/signal-exit.js';

/** What must be cleaned up when the process ends. */
export interface Stoppable {
  /** Ends its jobs, and undoes their saves. */
  stop(): Promise<void>;
  /** The last chance, which cannot wait for anything. */
  removeFiles(): void;
}

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const PATIENCE_MS = 10_000;
const running = new Set<Stoppable>();
let isEnding = false;

/** True once a signal has begun to end the process. */
export function isShuttingDown(): boolean {
  return isEnding;
}

/** Returns the function that ends the watch. */
export function stopOnShutdown(stoppable: Stoppable): () => void {
  if (running.size === 0) listen('on');
  running.add(stoppable);
  return () => {
    if (running.delete(stoppable) && running.size === 0) listen('off');
  };
}

function listen(change: 'on' | 'off'): void {
  process[change]('exit', removeFiles);
  for (const signal of SIGNALS) process[change](signal, onSignal);
}

function removeFiles(): void {
  for (const stoppable of running) stoppable.removeFiles();
}

/** Cleans up and then dies of the signal, as the process would have. A second signal does not wait. */
async function onSignal(signal: NodeJS.Signals): Promise<void> {
  if (hasOwnHandler(signal)) return;
  if (!isEnding) {
    isEnding = true;
    const stopped = Promise.allSettled([...running].map((stoppable) => stoppable.stop()));
    await Promise.race([stopped, new Promise((resolve) => setTimeout(resolve, PATIENCE_MS))]);
  }
  removeFiles();
  listen('off');
  process.kill(process.pid, signal);
}

/** A program with a handler decides for itself whether to exit. The common `signal-exit` only watches, as we do. */
function hasOwnHandler(signal: NodeJS.Signals): boolean {
  return process.listenerCount(signal) > 1 + signalExitListeners();
}
