// Whether a save still stands after other writers' commits. It compares two snapshots, and so needs no log.
import { HowdahError } from '../../base/errors.js';
import type { DataFile, LiveFile, Operation, Snapshot } from './contract.js';
import { keyOfValues } from './partitions.js';

/** The files that a save's result depends on. */
export interface Scope {
  /** Whether a file could hold rows that the save replaces. */
  covers(file: LiveFile): boolean;
  /** For a merge, the keys of the files that it has rewritten. Other saves remove all that they cover. */
  rewritten?: Set<string>;
}

export function conflict(uri: string, problem: string): HowdahError {
  const message = `Nothing was saved to ${uri}, because another writer has ${problem} meanwhile. Run the job again.`;
  return new HowdahError('CONFLICT', message, { uri });
}

/** Undefined for an append, which depends on no file. */
export function scopeOf(operation: Operation, added: DataFile[]): Scope | undefined {
  if (operation === 'overwrite') return { covers: () => true };
  if (operation !== 'overwritePartitions') return undefined;
  const replaced = new Set(added.map(({ partitionValues }) => keyOfValues(partitionValues)));
  return { covers: ({ partitionValues }) => !partitionValues || replaced.has(keyOfValues(partitionValues)) };
}

/** The files of `latest` that the commit removes. `base` is the version on which the save began. */
export async function removedFiles(scope: Scope | undefined, base?: Snapshot, latest?: Snapshot): Promise<LiveFile[]> {
  if (!scope || !latest) return [];
  const { covers, rewritten } = scope;
  const files = (await latest.files([])).filter(covers);
  if (latest.version !== base?.version) {
    const before = (await base?.files([])) ?? [];
    const known = new Set(before.map(({ key }) => key));
    const replaced = rewritten ? [...rewritten] : before.filter(covers).map(({ key }) => key);
    const live = new Set(files.map(({ key }) => key));
    if (files.some(({ key }) => !known.has(key)) || replaced.some((key) => !live.has(key))) {
      throw conflict(latest.location, 'changed rows that it may replace');
    }
  }
  return rewritten ? files.filter(({ key }) => rewritten.has(key)) : files;
}

/** Such a file may have rows both inside and outside the partitions that are replaced. */
export async function refuseOlderPartitioning(base: Snapshot): Promise<void> {
  if ((await base.files([])).every(({ partitionValues }) => partitionValues)) return;
  const problem = `${base.location} has files of an earlier partitioning, so single partitions cannot be replaced.`;
  throw new HowdahError('UNSUPPORTED', `${problem} Use \`mergeOn\`, or rewrite the table first.`, {
    uri: base.location,
  });
}
