import type { IoContext } from '../connectors/index.js';
import type { Context } from '../core/index.js';
import type { Flags } from './flags.js';
import { interruptible } from './interrupt.js';

export async function createContext({ master, memory, conf, report, quiet }: Flags): Promise<Context> {
  const { Context } = await import('../core/index.js');
  return new Context({ master, memory, conf, report, progress: quiet ? false : undefined });
}

/** Ctrl-C cancels the jobs of `work`, and the context is stopped either way. */
export async function withContext<T>(flags: Flags, io: IoContext, work: (sc: Context) => Promise<T>): Promise<T> {
  // Column buffers count against the old generation's limit, so from V8's small start every few MB cost a full collection.
  // The young generation, which they hardly use, would still grow to 32 MB in each thread.
  (await import('node:v8')).setFlagsFromString('--initial-old-space-size=48 --max-semi-space-size=8');
  const sc = await createContext(flags);
  sc.on('warning', io.warn);
  return interruptible(async (signal) => {
    signal.addEventListener('abort', () => sc.cancelAllJobs());
    try {
      return await work(sc);
    } finally {
      await sc.stop();
    }
  });
}
