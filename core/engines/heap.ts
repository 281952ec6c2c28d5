import type { ResourceLimits } from 'node:worker_threads';
import type { Conf } from '../../connectors/base/index.js';

export const MiB = 1024 * 1024;

/**
 * The limits of a worker whose share of the context's memory is `share`. Spilling keeps Howdah within that. The limit
 * stops runaway user code, and under 2 GiB it also makes V8 collect before garbage has doubled the heap, where it would
 * wait for four times.
 */
export function workerLimits(share: number, conf: Conf): { memory: number; resourceLimits: ResourceLimits } {
  const heap = conf.setting('howdah.worker.heap') ?? Math.max(1024 * MiB, 1.5 * share);
  const memory = Math.min(share, heap);
  return {
    memory,
    resourceLimits: {
      maxOldGenerationSizeMb: Math.ceil(heap / MiB),
      // Most records die within a batch, and a roomy young generation lets them die there.
      maxYoungGenerationSizeMb: Math.max(12, Math.min(48, Math.floor(memory / MiB / 4))),
    },
  };
}
