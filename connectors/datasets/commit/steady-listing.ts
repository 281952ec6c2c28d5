import { backOff } from '../../base/async/backoff.js';
import { mapConcurrently } from '../../base/async/concurrency.js';
import type { Conf } from '../../base/conf/conf.js';
import { HowdahError } from '../../base/errors.js';
import type { FileStatus } from '../../stores/file-system.js';
import { type Lister, moveTo, PARALLEL_CALLS } from '../../stores/paths/entry.js';
import type { StorePath } from '../../stores/registry.js';
import { childOf, nameOf, parentOf } from '../../stores/uri.js';
import { journaled, LOCK, listWork, SUCCESS, WORK_FOLDER, workInside } from './layout.js';

/** How long a commit may show no sign of life before it counts as dead. */
export function leaseMs(conf: Conf): number {
  return conf.setting('howdah.commit.lease.seconds') * 1000;
}

/** A folder that a save has written or is writing, as it was when listed. */
interface Dataset {
  folder: StorePath;
  success?: FileStatus;
  /** If it had a work folder: how much showed of each commit with a journal. */
  commits?: string;
  /** The user named this folder, and it holds only the work folder. */
  isEmpty: boolean;
}

/**
 * Runs `search` until no commit overlaps it. A commit removes `_SUCCESS` first and writes it last, so a listing is
 * whole if that file is the same before and after. Other programs write it too, so any journal is checked as well.
 */
export async function listSteadily<T>(conf: Conf, search: (list: Lister) => Promise<T>): Promise<T> {
  const deadline = Date.now() + leaseMs(conf);
  for (let round = 0; ; round++) {
    const datasets: Dataset[] = [];
    const [outcome] = await Promise.allSettled([search(watchingLister(datasets))]);
    const steady = await mapConcurrently(datasets, PARALLEL_CALLS, isSteady);
    const busy = datasets[steady.indexOf(false)];
    if (!busy) {
      if (outcome.status === 'rejected') throw outcome.reason;
      return outcome.value;
    }
    if (Date.now() > deadline) throw unfinished(busy.folder);
    await backOff(round, 20, 1000);
  }
}

function watchingLister(datasets: Dataset[]): Lister {
  const seen = new Set<string>();
  async function watch(folder: StorePath, list: () => Promise<FileStatus[]>, isNamed: boolean): Promise<FileStatus[]> {
    let children = await list();
    const find = (name: string) => children.find((child) => nameOf(child.path) === name);
    const commits = find(WORK_FOLDER) && (await commitsIn(folder)).summary;
    // The listing that counts must lie between two looks at the journals.
    if (commits !== undefined) children = await list();
    const success = find(SUCCESS);
    if (success || commits !== undefined || find(WORK_FOLDER)) {
      datasets.push({ folder, success, commits, isEmpty: isNamed && children.length === 1 && !!find(WORK_FOLDER) });
    }
    return children;
  }
  async function peek(folder: StorePath): Promise<void> {
    if (seen.has(folder.uri)) return;
    seen.add(folder.uri);
    // Somebody who may read only a part of the folder may not be allowed this.
    await watch(folder, () => folder.fs.list(folder.path, { prefix: '_' }).catch(() => []), false);
  }
  return async (folder, prefix) => {
    // A partition folder is committed with the folder above it.
    for (let path = folder.path; nameOf(path).includes('='); path = parentOf(path)) {
      await peek(moveTo(folder, parentOf(path)));
    }
    if (prefix) await peek(folder);
    const list = () => folder.fs.list(folder.path, { prefix });
    const children = await (prefix ? list() : watch(folder, list, 'root' in folder && folder.root === folder.path));
    seen.add(folder.uri);
    return children;
  };
}

/** `partial` is the staging folder of a commit that shows in part. */
async function commitsIn(folder: StorePath): Promise<{ work: FileStatus[]; summary: string; partial?: string }> {
  const work = await listWork(folder.fs, workInside(folder.path));
  const stagings = journaled(work);
  if (stagings.length === 0) return { work, summary: '' };
  const { Target } = await import('./target.js');
  const shown = [...(await new Target(folder).inspect(stagings.sort()))];
  return { work, summary: shown.join(), partial: shown.find(([, visible]) => visible === 'part')?.[0] };
}

async function isSteady({ folder, success, commits, isEmpty }: Dataset): Promise<boolean> {
  const { fs, path, uri } = folder;
  if (commits !== undefined || !success) {
    const { work, summary, partial } = await commitsIn(folder);
    if (summary !== (commits ?? '')) return false;
    if (partial) {
      const { ownerOf } = await import('./owner.js');
      const isHeld = work.some((file) => file.path.endsWith(LOCK) && ownerOf(file.path) !== 'dead');
      // Listing takes time: the commit may have taken its lock, or ended, since the listing began.
      if (isHeld || (ownerOf(partial) !== 'dead' && (await fs.stat(partial + LOCK)))) return false;
      if ((await commitsIn(folder)).summary !== summary) return false;
      throw unfinished(folder);
    }
  }
  const now = await fs.stat(childOf(path, SUCCESS));
  if (!now && !success && isEmpty) {
    throw new HowdahError('NOT_FOUND', `${uri} has no data yet: a save to it is running, or was killed.`, { uri });
  }
  // An S3 listing may have milliseconds where a stat has none.
  const stamp = (file?: FileStatus) => file && `${file.version} ${Math.floor(file.modified / 1000)}`;
  return stamp(now) === stamp(success);
}

function unfinished({ uri }: StorePath): HowdahError {
  const advice =
    'Run the save again, or `howdah clean` on the folder, which makes it whole or says what is in the way.';
  return new HowdahError('CONFLICT', `A save to ${uri} stopped in the middle of its commit. ${advice}`, { uri });
}
