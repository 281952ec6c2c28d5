import { cancelled } from '../../connectors/base/index.js';

/** Stops waiting when the signal aborts. The work itself goes on. */
export function unlessAborted<T>(waiting: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const cancel = (): void => reject(cancelled());
    if (signal.aborted) cancel();
    signal.addEventListener('abort', cancel);
    waiting.then(resolve, reject).finally(() => signal.removeEventListener('abort', cancel));
  });
}
