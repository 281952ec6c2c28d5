import { mapConcurrently } from '../../base/async/concurrency.js';
import { shortHash } from '../../base/short-hash.js';
import type { FileSystem, Upload, Uploads } from '../../stores/file-system.js';
import { orIfMissing, PARALLEL_CALLS } from '../../stores/paths/entry.js';
import type { StorePath } from '../../stores/registry.js';
import { childOf, isWithin, nameOf, parentOf, relativeTo } from '../../stores/uri.js';
import { gather, writeText } from '../../stores/whole-file.js';
import { orIfDenied } from './committer.js';
import type { StagedFile } from './journal.js';
import { listWork, NOTE, PART_PATH, WORK_FOLDER, workBeside, workInside } from './layout.js';

/** Whether each upload can still be completed; `undefined` where the server will not say. */
export function areOpen(uploads: Uploads, files: StagedFile[]): Promise<(boolean | undefined)[]> {
  return mapConcurrently(files, PARALLEL_CALLS, async ({ source }) => {
    const upload = source as Upload;
    const isListed = (open: Upload[]) => open.some(({ id }) => id === upload.id);
    return (await uploads.isOpen?.(upload)) ?? uploads.list(upload.path).then(isListed, orIfDenied(undefined));
  });
}

export async function abortAll({ uploads }: FileSystem, files: StagedFile[]): Promise<void> {
  if (uploads) await mapConcurrently(files, PARALLEL_CALLS, ({ source }) => uploads.abort(source as Upload));
}

/** MinIO finds an upload only by its exact key, so there a save keeps its own list. */
export async function noteUpload(fs: FileSystem, staging: string, { path, id }: Upload): Promise<void> {
  await writeText(fs, childOf(staging, noteName({ path, id })), JSON.stringify({ path, id }));
}

/** Aborts the uploads that a staging folder has notes of, but for those known to be `completed`, and counts them. */
export async function abortNoted({ fs, path }: StorePath, staging: string, completed: StagedFile[]): Promise<number> {
  const { uploads } = fs;
  if (!uploads) return 0;
  const known = new Set(completed.map(({ source }) => noteName(source as Upload)));
  const staged = await fs.list(staging).catch(orIfMissing([]));
  const notes = staged.filter((file) => file.path.endsWith(NOTE) && !known.has(nameOf(file.path)));
  const aborted = await mapConcurrently(notes, PARALLEL_CALLS, async (note) => {
    const bytes = await gather(fs.read(note.path)).catch(orIfMissing(undefined));
    const upload: Upload | undefined = bytes && JSON.parse(String(bytes));
    if (!upload || !isWithin(upload.path, path) || (await uploads.isOpen?.(upload)) === false) return false;
    await uploads.abort(upload);
    return true;
  });
  return aborted.filter(Boolean).length;
}

/**
 * Aborts the open uploads that `isCandidate` picks, unless a save that is still registered may own them. Killed
 * attempts send no receipt, and two saves may upload to one name, so the last save to end clears up for all.
 */
export async function sweepUploads(
  { fs, path }: StorePath,
  isCandidate: (upload: Upload & { started: number }) => boolean,
  tag?: string,
): Promise<number> {
  const { uploads } = fs;
  if (!uploads) return 0;
  // The uploads are listed first: a save registers before it starts any.
  const open = (await uploads.list(path)).filter(isCandidate);
  const works = new Map<string, Promise<unknown[]>>();
  const aborted = await mapConcurrently(open, PARALLEL_CALLS, async (upload) => {
    for (const work of tag && upload.path.includes(tag) ? [] : workFoldersAbove(upload.path)) {
      if (!works.has(work)) works.set(work, listWork(fs, work));
      if ((await works.get(work))?.length) return false;
    }
    await uploads.abort(upload);
    return true;
  });
  return aborted.filter(Boolean).length;
}

/** Whether a save to this target could have started an upload. */
export function couldOwn(target: StorePath, { path }: Upload): boolean {
  const name = relativeTo(target.path, path);
  // A single file, the files of a single MapFile, a part, or a test of the server.
  return /^(|data|index)$/.test(name) || PART_PATH.test(name) || name.startsWith(`${WORK_FOLDER}/`);
}

/** The work folders of every save that could write this file: as its one file, or as a part below partition folders. */
function workFoldersAbove(path: string): string[] {
  const folders = [workBeside(path)];
  for (let folder = parentOf(path); ; folder = parentOf(folder)) {
    folders.push(workInside(folder));
    if (!/=|^part-/.test(nameOf(folder))) return folders;
  }
}

function noteName({ path, id }: Upload): string {
  return `_${shortHash(`${id} ${path}`)}${NOTE}`;
}
