import { HowdahError } from '../../base/errors.js';
import { moveTo, orIfMissing } from '../../stores/paths/entry.js';
import { isFolder } from '../../stores/paths/walk.js';
import type { StorePath } from '../../stores/registry.js';
import { childOf, nameOf, parentOf } from '../../stores/uri.js';
import { orIfDenied } from './committer.js';
import { NEW, OLD, workBeside } from './layout.js';

/** Whether a path in a staging folder is a file that a task wrote. */
export function isStagedFile(path: string): boolean {
  return /^_\d/.test(nameOf(path));
}

/** Puts back a file or folder that a save had moved aside, to make way for one of the other kind, and not replaced. */
export async function undoSwap(target: StorePath, staging: string): Promise<boolean> {
  const { fs, path, uri } = target;
  const old = childOf(staging, OLD);
  async function isHalfDone(): Promise<boolean> {
    const status = await fs.stat(old).catch(orIfDenied(undefined));
    if (!status) return false;
    const staged = await fs.list(staging).catch(orIfMissing([]));
    return staged.some((file) => nameOf(file.path) === NEW || (isFolder(status) && isStagedFile(file.path)));
  }
  if (fs.uploads || parentOf(staging) !== workBeside(path) || !(await isHalfDone())) return false;
  const now = await fs.stat(path);
  if (!now) {
    await fs.rename(old, path);
    return true;
  }
  // A running save may have just finished, and a killed undo may have left the one file in both places.
  if (!(await isHalfDone()) || (now.version && now.version === (await fs.stat(old))?.version)) return false;
  const place = moveTo(target, staging).uri;
  const message = [
    `A save to ${uri} stopped in the middle of its commit, and another program has since written that path.`,
    `The old data is ${childOf(place, OLD)}, and the new data is beside it. A save in mode 'overwrite' replaces all of`,
    `it. To keep the path as it is now and drop the rest, delete ${place}.`,
  ];
  throw new HowdahError('CONFLICT', message.join(' '), { uri });
}
