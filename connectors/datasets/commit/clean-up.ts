import type { IoContext } from '../../base/io-context.js';
import type { FileStatus } from '../../stores/file-system.js';
import { isFolder } from '../../stores/paths/walk.js';
import { isWorkFile } from '../../stores/work-files.js';
import { LOCK, listWork, workBeside, workInside } from './layout.js';
import { couldOwn, sweepUploads } from './open-uploads.js';
import { ownerOf } from './owner.js';
import { recoverTarget, refuseStuck, skipped } from './recovery.js';
import { Target } from './target.js';

const DAY = 24 * 60 * 60 * 1000;

/** How many interrupted commits were made whole, and how many staging folders and open uploads were removed. */
export interface CleanUpReport {
  recovered: number;
  stagings: number;
  uploads: number;
}

export async function cleanUp(
  path: string,
  io: IoContext,
  { olderThanMs = DAY }: { olderThanMs?: number } = {},
): Promise<CleanUpReport> {
  const target = await Target.resolve(path, io);
  const { store } = target;
  const isOld = (time: number) => olderThanMs === 0 || Date.now() - time >= olderThanMs;
  const recovered = await recoverTarget(target, io);
  refuseStuck(recovered.stuck);
  const cleared = await clearLeftovers(target, io, async ({ path, modified }) => {
    if (ownerOf(path) !== 'unknown') return ownerOf(path) === 'dead';
    // A listing on S3 gives no time for a folder.
    return isOld(modified || ((await store.fs.stat(path))?.modified ?? 0));
  });
  const stagings = recovered.stagings + cleared;
  const swept = await sweepUploads(
    store,
    (upload) => isOld(upload.started) || (stagings > 0 && couldOwn(store, upload)),
  );
  return { recovered: recovered.commits, stagings, uploads: target.abortedUploads + swept };
}

/** Removes the staging folders of the saves that `isDead` picks, and counts them. */
export async function clearLeftovers(
  target: Target,
  io: IoContext,
  isDead: (staging: FileStatus) => boolean | Promise<boolean>,
): Promise<number> {
  const { fs, path } = target.store;
  let count = 0;
  async function clear(file: FileStatus): Promise<void> {
    if (file.path.endsWith(LOCK) && ownerOf(file.path) === 'dead') await fs.delete(file.path);
    if (!isFolder(file) || !(await isDead(file)) || !(await fs.stat(file.path))) return;
    // A lock that was left on another machine goes with its save.
    await fs.delete(file.path + LOCK);
    if (await target.discard(file.path)) count++;
  }
  for (const work of [workInside(path), workBeside(path)]) {
    const files = await listWork(fs, work);
    for (const file of files) await clear(file).catch(skipped(file.path, target, io));
    // A store that writes under a temporary name leaves one when killed. With no save left, it is nobody's.
    const rest = files.length > 0 ? await listWork(fs, work) : [];
    for (const file of rest.every(({ path }) => isWorkFile(path)) ? rest : []) {
      await fs.delete(file.path).catch(skipped(file.path, target, io));
    }
    await fs.delete(work).catch(() => {});
  }
  return count;
}
