import type { IoContext } from '../../base/io-context.js';
import type { FileStatus } from '../../stores/file-system.js';
import { isFolder } from '../../stores/paths/walk.js';
import { isWorkFile } from '../../stores/work-files.js';
import { JOURNAL, LOCK, workBeside, workInside } from './layout.js';
import { withLock } from './lock.js';
import { ownerOf, saveName } from './owner.js';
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
  const isOld = (time: number) => olderThanMs === 0 || Date.now() - time >= olderThanMs;
  const report = await clearLeftovers(target, io, async ({ path, modified }) => {
    if (ownerOf(path) !== 'unknown') return ownerOf(path) === 'dead';
    // A listing on S3 gives no time for a folder.
    return isOld(modified || ((await target.store.fs.stat(path))?.modified ?? 0));
  });
  const isOurs = report.stagings > 0;
  const uploads = await target.sweepUploads((upload) => isOld(upload.started) || (isOurs && target.couldOwn(upload)));
  return { ...report, uploads };
}

/** Makes the target whole, and removes the staging folders of the saves that `isDead` picks. */
export async function clearLeftovers(
  target: Target,
  io: IoContext,
  isDead: (staging: FileStatus) => boolean | Promise<boolean>,
): Promise<Omit<CleanUpReport, 'uploads'>> {
  const { fs, path } = target.store;
  const [inside, beside] = await Promise.all([target.work(workInside(path)), target.work(workBeside(path))]);
  const report = { recovered: 0, stagings: 0 };
  if (inside.some((file) => file.path.endsWith(JOURNAL))) {
    const name = saveName(String(Math.random()));
    report.recovered = report.stagings = await withLock(target.store, name, io, () => recoverAll(target, io));
  }
  for (const staging of beside) if (await target.undoSwap(staging.path)) report.recovered++;
  for (const file of [...inside, ...beside]) {
    if (file.path.endsWith(LOCK) && ownerOf(file.path) === 'dead') await fs.delete(file.path);
    if (!isFolder(file) || !(await isDead(file)) || !(await fs.stat(file.path))) continue;
    // A lock that was left on another machine goes with its save.
    await fs.delete(file.path + LOCK);
    if (await target.discard(file.path)) report.stagings++;
  }
  for (const work of [workInside(path), workBeside(path)]) {
    // A store that writes under a temporary name leaves one when killed. With no save left, it is nobody's.
    const rest = inside.length + beside.length > 0 ? await target.work(work) : [];
    if (rest.every((file) => isWorkFile(file.path))) for (const file of rest) await fs.delete(file.path);
    await fs.delete(work).catch(() => {});
  }
  return report;
}

/** With the lock held, any journal belongs to a commit that will not go on. */
export async function recoverAll(target: Target, io: IoContext): Promise<number> {
  const journals = await target.journals();
  for (const journal of journals) {
    const staging = journal.slice(0, -JOURNAL.length);
    const outcome = (await target.recover(staging)) ? 'finished' : 'undone';
    await target.discard(staging);
    io.warn(`An earlier save to ${target.store.uri} stopped in the middle of its commit. It has been ${outcome}.`);
  }
  return journals.length;
}
