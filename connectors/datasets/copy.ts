import { mapConcurrently } from '../base/async/concurrency.js';
import type { Conf } from '../base/conf/conf.js';
import { HowdahError } from '../base/errors.js';
import { wholeOption } from '../base/options.js';
import { printWarning } from '../base/warnings.js';
import { createAtomically } from '../stores/atomic-file.js';
import type { FileStatus } from '../stores/file-system.js';
import { findWithin } from '../stores/overlap.js';
import {
  type Found,
  moveTo,
  orIfMissing,
  PARALLEL_CALLS,
  refuseSpecial,
  withVisibleSizes,
} from '../stores/paths/entry.js';
import { matchPaths } from '../stores/paths/glob.js';
import { isFolder, walk } from '../stores/paths/walk.js';
import { openStore, type StorePath } from '../stores/registry.js';
import { childOf, nameOf, parentOf, relativeTo } from '../stores/uri.js';
import { writeAll } from '../stores/whole-file.js';
import { isWorkFile } from '../stores/work-files.js';
import type { CommitContext } from './commit/committer.js';
import { SUCCESS, WORK_FOLDER } from './commit/layout.js';
import { recoverAbove, recoverFolder } from './commit/recovery.js';
import { listSteadily } from './commit/steady-listing.js';

export interface CopyOptions {
  /** For a file that is there already. `skip` leaves one of the same size that is no older, and replaces any other. */
  existing?: 'error' | 'overwrite' | 'skip';
  /** Take each source as one name: no commas and no wildcards. */
  literal?: boolean;
  /** Files in flight at once. The default is 8. */
  parallel?: number;
  signal?: AbortSignal;
  onProgress?(progress: CopyProgress): void;
}

/** `files` and `bytes` count what has been copied; the totals leave out the `skipped` files. */
export interface CopyProgress {
  files: number;
  totalFiles: number;
  bytes: number;
  totalBytes: number;
  skipped: number;
}

interface Transfer {
  from: Found;
  to: string;
  old?: FileStatus;
}

export async function copy(
  sources: string | string[],
  target: string,
  conf: Conf,
  options: CopyOptions = {},
): Promise<CopyProgress> {
  const { existing = 'error', parallel = 8, signal, onProgress } = options;
  wholeOption('parallel', parallel, 1);
  const store = await openStore(target, conf);
  const { fs } = store;
  // The recovery of a killed save must not find files of this copy in its way.
  const io = { conf, signal, warn: printWarning };
  const parent = moveTo(store, parentOf(store.path));
  await recoverAbove(parent, io);
  for (const folder of [parent, store]) await recoverFolder(folder, io);
  const plan = await planCopy(sources, target, store, conf, options);
  await findOldFiles(plan, store, existing, io);
  const files = plan.filter(({ from }) => !isFolder(from));
  const due = files.filter((transfer) => existing !== 'skip' || !isUpToDate(transfer));
  const totalBytes = due.reduce((sum, { from }) => sum + from.size, 0);
  const progress = { files: 0, totalFiles: due.length, bytes: 0, totalBytes, skipped: files.length - due.length };
  onProgress?.({ ...progress });

  let failed = false;
  function checkCancelled(): void {
    if (signal?.aborted || failed) throw new HowdahError('CANCELLED', 'The copy was cancelled.');
  }
  async function* bytesOf({ fs, path, size, version }: Found): AsyncGenerator<Buffer> {
    for await (const chunk of size > 0 ? fs.read(path, { end: size, version }) : []) {
      checkCancelled();
      yield chunk;
      progress.bytes += chunk.length;
      onProgress?.({ ...progress });
    }
  }
  async function transfer({ from, to }: Transfer): Promise<void> {
    checkCancelled();
    try {
      await writeAll(bytesOf(from), await createAtomically(fs, to, existing !== 'error'));
    } catch (error) {
      // Files that are stopped because of another's failure must not hide it.
      if (failed) return;
      failed = true;
      throw error;
    }
    progress.files++;
    onProgress?.({ ...progress });
  }

  const parents = new Set(plan.map(({ to }) => parentOf(to)));
  const emptyFolders = plan.filter(({ from, to }) => isFolder(from) && !parents.has(to));
  await mapConcurrently(emptyFolders, parallel, ({ to }) => fs.mkdirs(to));
  // A dataset must not look finished before it is.
  const isMarker = ({ to }: Transfer) => nameOf(to) === SUCCESS;
  const markers = due.filter(isMarker);
  await mapConcurrently(markers, parallel, ({ to, old }) => old && fs.delete(to));
  await mapConcurrently(
    due.filter((file) => !isMarker(file)),
    parallel,
    transfer,
  );
  await mapConcurrently(markers, parallel, transfer);
  await fs.sync?.([...parents]);
  return progress;
}

async function planCopy(
  sources: string | string[],
  target: string,
  store: StorePath,
  conf: Conf,
  { literal, existing = 'error' }: CopyOptions,
): Promise<Transfer[]> {
  const status = await store.fs.stat(store.path);
  const plans = await listSteadily(conf, async (list) => {
    const matches = await matchPaths(sources, conf, { literal, hidden: true, list });
    // As in `distcp -update`: a repeated copy of a folder must land on the first, not inside it.
    const merges = matches.length === 1 && isFolder(matches[0]) && existing !== 'error';
    const goesInside = matches.length > 1 || target.endsWith('/') || (status && isFolder(status) && !merges);
    const onlyContent = matches.length === 1 && /(^|\/)\.$/.test(String(sources));
    if (status && !isFolder(status) && (goesInside || matches.some(isFolder))) {
      throw new HowdahError('INVALID_ARGUMENT', `${store.uri} is a file, and this copy needs a folder.`);
    }
    return mapConcurrently(matches, PARALLEL_CALLS, async (match) => {
      const to = goesInside && !onlyContent ? childOf(store.path, nameOf(match.path)) : store.path;
      if (await findWithin(match, [moveTo(store, to).uri], conf)) {
        throw new HowdahError('INVALID_ARGUMENT', `Cannot copy ${match.uri} onto or into itself.`);
      }
      if (!isFolder(match)) return [{ from: match, to }];
      const choose = (children: Found[]) => children.filter(({ path }) => !isWorkFile(path));
      const content = await walk([match], choose, { list, folders: true });
      const inside = content.map((from) => ({ from, to: childOf(to, relativeTo(match.path, from.path)) }));
      return [{ from: match, to }, ...inside];
    });
  });
  const plan = plans.flat();
  const visible = await withVisibleSizes(plan.map(({ from }) => from));
  return plan.map(({ to }, index) => ({ from: visible[index], to }));
}

/** Sets `old` on each transfer, and refuses the whole copy before it starts if any of it must fail. */
async function findOldFiles(plan: Transfer[], store: StorePath, existing: string, io: CommitContext): Promise<void> {
  const { fs } = store;
  const parents = [...new Set(plan.map(({ to }) => parentOf(to)))].filter((path) => path.length >= store.path.length);
  const list = async () =>
    (await mapConcurrently(parents, PARALLEL_CALLS, (path) => fs.list(path).catch(orIfMissing([])))).flat();
  const listed = await list();
  const works = listed.filter(({ path }) => nameOf(path) === WORK_FOLDER);
  for (const { path } of works) await recoverFolder(moveTo(store, parentOf(path)), io);
  const old = new Map((works.length > 0 ? await list() : listed).map((status) => [status.path, status]));
  const claimed = new Map<string, Found>();
  for (const transfer of plan) {
    const { from, to } = transfer;
    const { uri } = moveTo(store, to);
    refuseSpecial(from);
    // Some object stores list a folder that holds only deleted objects.
    const mayBeEmpty = fs.uploads && !isFolder(from) && old.get(to)?.type === 'directory';
    transfer.old = to === store.path || mayBeEmpty ? await fs.stat(to) : old.get(to);
    const rival = claimed.get(to);
    claimed.set(to, from);
    if (rival && !(isFolder(rival) && isFolder(from))) {
      throw new HowdahError('INVALID_ARGUMENT', `Both ${rival.uri} and ${from.uri} would be copied to ${uri}.`);
    }
    if (!transfer.old || (isFolder(from) && isFolder(transfer.old))) continue;
    if (transfer.old.type !== from.type || transfer.old.special) {
      const kind = transfer.old.special ?? (isFolder(transfer.old) ? 'a folder' : 'a file');
      throw new HowdahError('ALREADY_EXISTS', `Cannot copy ${from.uri} onto ${uri}, which is ${kind}.`, { uri });
    }
    if (existing === 'error') {
      throw new HowdahError('ALREADY_EXISTS', `${uri} already exists. Choose to overwrite or to skip such files.`, {
        uri,
      });
    }
  }
}

function isUpToDate({ from, old }: Transfer): boolean {
  if (old?.size !== from.size) return false;
  // S3 keeps whole seconds.
  return old.modified + (old.modified % 1000 === 0 ? 999 : 0) >= from.modified;
}
