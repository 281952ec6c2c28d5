import { shortHash } from '../base/short-hash.js';
import { childOf } from './uri.js';

/** A new name for a file that is being written, to be renamed when it is whole. */
export function partialFileIn(folder: string): string {
  return childOf(folder, `.howdah-${shortHash(`${process.pid} ${Date.now()} ${Math.random()}`)}.tmp`);
}

/** Whether a path is such a file, or the work folder of a save. */
export function isWorkFile(path: string): boolean {
  return /\/(_howdah|\.[^/]*\.howdah|\.howdah-[\w-]+\.tmp)$/.test(path);
}
