// A save whose records come from its own table depends on the version that they were read from, which may be older than
// the one that the save finds. Readers note that version here, for each context.
import type { Conf } from '../../base/conf/conf.js';
import type { ReadJob } from '../../datasets/format.js';
import type { Snapshot } from './contract.js';

/** The snapshot itself would keep its list of files alive. */
interface Read {
  version: Snapshot['version'];
  reopen(): Promise<Snapshot>;
}

const reads = new WeakMap<Conf, Map<string, Read | undefined>>();

/** `read` is undefined for time travel, where an older version is what the user wants. */
export function noteRead({ conf, noteInput }: ReadJob, location: string, read: Read | undefined): void {
  // Its files would not show that the table was read if there are none, or if they are in another folder.
  noteInput?.(location);
  reads.set(conf, (reads.get(conf) ?? new Map()).set(location, read));
}

/** The version that was last read, if it is not `base` and the table is among the save's inputs. */
export async function earlierRead(conf: Conf, base: Snapshot, inputs: string[]): Promise<Snapshot | undefined> {
  const read = reads.get(conf)?.get(base.location);
  if (!read || read.version === base.version || !inputs.includes(base.location)) return undefined;
  return read.reopen();
}
