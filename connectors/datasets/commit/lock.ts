import { backOff } from '../../base/async/backoff.js';
import { HowdahError } from '../../base/errors.js';
import { orIfMissing } from '../../stores/paths/entry.js';
import type { StorePath } from '../../stores/registry.js';
import { childOf } from '../../stores/uri.js';
import { writeText } from '../../stores/whole-file.js';
import { type CommitContext, orIfDenied } from './committer.js';
import { LOCK, workInside } from './layout.js';
import { ownerOf } from './owner.js';
import { leaseMs } from './steady-listing.js';

/**
 * Runs `action` while no other save commits to the folder. Each contender writes a lock file of its own and goes ahead
 * if it then sees no other. That needs only consistent listings, and a dead lock can be deleted with no risk of
 * deleting its successor.
 */
export async function withLock<T>(
  target: StorePath,
  save: string,
  io: CommitContext,
  action: (isHeld: () => Promise<boolean>) => Promise<T>,
): Promise<T> {
  const lock = childOf(workInside(target.path), save + LOCK);
  const isHeld = async () => (await target.fs.stat(lock)) !== undefined;
  let renewals = 0;
  let renewing: Promise<void> | undefined;
  async function renew(): Promise<void> {
    if (await isHeld()) await writeText(target.fs, lock, String(++renewals));
  }
  let timer: NodeJS.Timeout | undefined;
  try {
    await acquire(target, lock, io);
    timer = setInterval(() => {
      // On a slow store, renewals must not queue up, as the commit waits for them.
      renewing ??= renew()
        .catch(() => {})
        .finally(() => {
          renewing = undefined;
        });
    }, leaseMs(io.conf) / 6);
    return await action(() => Promise.resolve(renewing).then(isHeld));
  } finally {
    clearInterval(timer);
    await renewing;
    // A lock that stays goes stale.
    await target.fs.delete(lock).catch(() => {});
  }
}

async function acquire({ fs, path, uri }: StorePath, lock: string, io: CommitContext): Promise<void> {
  // Staleness is judged by watching, since the clocks of two machines may disagree.
  const firstSeen = new Map<string, number>();
  async function hasRival(): Promise<boolean> {
    let found = false;
    for (const file of await fs.list(workInside(path)).catch(orIfMissing([]))) {
      if (!file.path.endsWith(LOCK) || file.path === lock) continue;
      const sighting = `${file.path} ${file.version} ${file.modified}`;
      if (!firstSeen.has(sighting)) firstSeen.set(sighting, performance.now());
      const isStale = performance.now() - (firstSeen.get(sighting) as number) > leaseMs(io.conf);
      // A dead lock that only its owner may delete holds nothing.
      if (isStale || ownerOf(file.path) === 'dead') await fs.delete(file.path).catch(orIfDenied(false));
      else found = true;
    }
    return found;
  }
  for (let round = 0; ; round++) {
    if (round === 0 || !(await hasRival())) {
      await writeText(fs, lock, '');
      if (!(await hasRival())) return;
      await fs.delete(lock);
    }
    if (io.signal?.aborted) throw new HowdahError('CANCELLED', `The save to ${uri} was cancelled.`);
    if (round === 8) io.warn(`Waiting for another save to finish its commit to ${uri}.`);
    await backOff(round, 20, 1000);
  }
}
