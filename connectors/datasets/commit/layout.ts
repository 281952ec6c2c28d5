// The names that saves leave on a store. All are hidden from Hadoop and Spark, and later versions must recover them.
//
//   out/_howdah/         the work folder of saves into a folder that exists (and into any folder on S3)
//   .out.howdah/         the work folder of every other save to `out`
//     _SAVE/             one save's staged files; SAVE names its machine, its process and its job
//       _old/            the old data, moved aside until the commit is over
//       _new/            a whole new folder, before its one rename
//       _PUBLISHED       on an object store: every file of the commit has been published
//       _UNDOING         on an object store: a recovery has begun to undo the commit
//       _ID.upload       on an object store that cannot list them: one open upload
//     _SAVE.lock         present while it commits
//     _SAVE.journal      what its commit adds and removes
import { hasCode } from '../../base/errors.js';
import { shortHash } from '../../base/short-hash.js';
import type { FileStatus, FileSystem } from '../../stores/file-system.js';
import { orIfMissing } from '../../stores/paths/entry.js';
import { childOf, nameOf, parentOf } from '../../stores/uri.js';

export const SUCCESS = '_SUCCESS';
export const WORK_FOLDER = '_howdah';
export const LOCK = '.lock';
export const JOURNAL = '.journal';
export const OLD = '_old';
export const NEW = '_new';
export const PUBLISHED = '_PUBLISHED';
export const UNDOING = '_UNDOING';
export const NOTE = '.upload';

export function workInside(target: string): string {
  return childOf(target, WORK_FOLDER);
}

export function workBeside(target: string): string {
  const name = nameOf(target);
  // Most stores allow 255 bytes in a name.
  return childOf(parentOf(target), `.${Buffer.byteLength(name) > 240 ? shortHash(name) : name}.howdah`);
}

/** What is in a work folder. It may be in a place that this user may not see. */
export async function listWork(fs: FileSystem, folder: string): Promise<FileStatus[]> {
  try {
    return (await fs.stat(folder))?.type === 'directory' ? await fs.list(folder) : [];
  } catch (error) {
    return hasCode(error, 'ACCESS_DENIED') ? [] : orIfMissing([])(error);
  }
}

/** Lets the other users of the folder `like` work in a folder of ours, so that they can save and recover too. */
export async function share(fs: FileSystem, folder: string, like: string): Promise<void> {
  // Only its owner may do this, and has done so.
  await fs.copyPermissions?.(like, folder).catch(() => {});
}

/** The staging folders of the saves that have a journal in this listing of a work folder. */
export function journaled(work: FileStatus[]): string[] {
  return work.filter(({ path }) => path.endsWith(JOURNAL)).map(({ path }) => path.slice(0, -JOURNAL.length));
}

/** Tells one append's parts from another's, and sorts them by time. */
export function appendTag(jobId: string): string {
  return `-${Date.now().toString(36)}${shortHash(jobId)}`;
}

/** A path that a save may write, from the target on: partition folders, a part, and a file inside the part. */
export const PART_PATH = /^((?:[^/]+=[^/]*\/)*)part-\d{5,}(?:-[0-9a-z]{20,21})?(?:-c\d+)?(?:\.[^/]*)?(?:\/[^/]+)?$/;
