// The entry point of a worker thread.
import { type MessagePort, workerData } from 'node:worker_threads';
import type { Unpack } from '../../closures/unpack.js';
import { CACHE_SHARE, type WorkerSettings } from '../../task/protocol.js';
import { TaskRunner } from '../../task/runner.js';
import type { ToWorker } from './messages.js';
import { ShuffleWriter } from './shuffle-writer.js';
import { WorkerCache } from './worker-cache.js';
import { copyToDisk, WorkerTask } from './worker-task.js';

const SHUFFLE_BUFFER = 16 * 1024 * 1024;

// A port of our own leaves `parentPort` to the modules that user code imports.
const { port, settings } = workerData.howdah as { port: MessagePort; settings: WorkerSettings };
const runner = new TaskRunner(settings);
const cache = new WorkerCache(settings.memory * CACHE_SHARE, settings.filePrefix);
const jobs = new Map<number, Promise<Unpack>>();
const tasks = new Map<number, WorkerTask>();

async function runTask({ task, job, code, spec }: Extract<ToWorker, { type: 'task' }>): Promise<void> {
  const room = Math.min(SHUFFLE_BUFFER, settings.memory / 8);
  const host = new WorkerTask(task, port, cache, new ShuffleWriter(`${settings.filePrefix}-shuffle-${task}`, room));
  tasks.set(task, host);
  if (code) jobs.set(job, runner.load(code, host.warn));
  await host.perform(spec.slice.partition, async () => runner.run((await jobs.get(job)) as Unpack, spec, host));
  tasks.delete(task);
}

port.on('message', (message: ToWorker) => {
  switch (message.type) {
    case 'task':
      return runTask(message);
    case 'copy':
      return port.postMessage(copyToDisk(cache, message));
    case 'taken':
      return tasks.get(message.task)?.taken(message.bytes);
    case 'cancel':
      return tasks.get(message.task)?.cancel();
    case 'jobEnd':
      return jobs.delete(message.job);
    case 'release':
      runner.forget(message.id);
      return cache.release(message.id);
  }
});
