import { HowdahError } from '../../connectors/base/index.js';
import type { Batches } from '../records/batches.js';
import { encodeBlock } from '../records/encode-block.js';
import type { Accumulator } from '../shared-variables/accumulator.js';
import type { Call } from '../task/operator.js';

/** Passes records on, and notes their classes: once the lineage is cut, no function of a job may mention them. */
export async function* noteClasses({ names }: { names: Accumulator<Set<string>> }, { inputs, task }: Call): Batches {
  const seen = new Set<string>();
  function nameOf(prototype: object): string {
    const name = task.classes.nameOf(prototype);
    seen.add(name);
    return name;
  }
  for await (const batch of inputs[0]) {
    encodeBlock(batch, { nameOf, prototypeOf: (name) => task.classes.prototypeOf(name) });
    yield batch;
  }
  names.add(seen);
}

/** Stands where a local checkpoint has cut the lineage. It runs only if the stored data is gone. */
export function lostCheckpoint(_: { classes: unknown[] }, { partition }: Call): Batches {
  const advice = 'Do not unpersist it while it is in use, or use checkpoint(), which writes to a store.';
  throw new HowdahError('NOT_FOUND', `Partition ${partition} of a local checkpoint is no longer stored. ${advice}`);
}
