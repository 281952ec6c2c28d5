import { shortHash } from '../base/short-hash.js';
import { childOf, parentOf } from './uri.js';

/** A new name beside `path` that readers of the folder skip. `tmp` is for a file that is renamed when it is whole. */
export function hiddenBeside(path: string, extension: 'tmp' | 'old'): string {
  const id = shortHash(`${process.pid} ${Date.now()} ${Math.random()}`);
  return childOf(parentOf(path), `.howdah-${id}.${extension}`);
}

/** Whether a path is a file that is not whole yet, or the work folder of a save. */
export function isWorkFile(path: string): boolean {
  return /\/(_howdah|\.[^/]*\.howdah|\.howdah-[\w-]+\.tmp)$/.test(path);
}
