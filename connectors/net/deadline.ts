const TICKS = 4;

/**
 * Settles as `work` does, unless `timeoutMs` passes first: then it fails with what `expire` returns. Time is counted
 * in ticks of a timer, so an event loop that user code blocks for minutes uses up one tick, and a reply that came
 * meanwhile is still seen. While it waits, it keeps the process alive.
 */
export function withDeadline<T>(work: Promise<T>, timeoutMs: number, expire: (reason: string) => Error): Promise<T> {
  return new Promise((resolve, reject) => {
    let ticks = 0;
    const timer = setInterval(() => {
      if (++ticks < TICKS) return;
      clearInterval(timer);
      reject(expire(`no answer in ${timeoutMs / 1000} s`));
    }, timeoutMs / TICKS);
    work.then(resolve, reject).finally(() => clearInterval(timer));
  });
}
