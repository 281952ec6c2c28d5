// The entry point of a Node process on an executor. Tasks run in a thread, as they do locally. That leaves the main
// thread free to notice that the executor has died, even while a task is stuck in a loop.

import { rmSync } from 'node:fs';
import { isMainThread, SHARE_ENV, Worker } from 'node:worker_threads';
import type { workerLimits } from '../heap.js';

/** NodeProcess.java knows this exit code. */
const OUT_OF_MEMORY = 87;

if (isMainThread) {
  const [limits, root, scratch] = process.argv.slice(2);
  const { memory, resourceLimits }: ReturnType<typeof workerLimits> = JSON.parse(limits);
  const address = process.env.HOWDAH_EXECUTOR;
  delete process.env.HOWDAH_EXECUTOR;
  const worker = new Worker(new URL(import.meta.url), {
    workerData: { howdah: { address, root, scratch, memory } },
    resourceLimits,
    env: SHARE_ENV,
  });
  worker.on('error', (error: NodeJS.ErrnoException) => {
    console.error(error);
    process.exit(error.code === 'ERR_WORKER_OUT_OF_MEMORY' ? OUT_OF_MEMORY : 1);
  });
  worker.on('exit', (code) => process.exit(code));
  process.stdin.resume().on('close', () => {
    rmSync(scratch, { recursive: true, force: true, maxRetries: 3 });
    // Exiting would wait for a thread that is inside a long native call.
    process.kill(process.pid, 'SIGKILL');
  });
} else {
  import('./worker.js').then(({ serve }) => serve());
}
