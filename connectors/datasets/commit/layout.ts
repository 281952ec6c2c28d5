// The names that saves leave on a store. All are hidden from Hadoop and Spark, and later versions must recover them.
//
//   out/_howdah/         the work folder of saves into a folder that exists (and into any folder on S3)
//   .out.howdah/         the work folder of every other save to `out`
//     _SAVE/             one save's staged files; SAVE names its machine, its process and its job
//     _SAVE.lock         present while it commits
//     _SAVE.journal      what its commit adds and removes
import { shortHash } from '../../base/short-hash.js';
import { childOf, nameOf, parentOf } from '../../stores/uri.js';

export const SUCCESS = '_SUCCESS';
export const WORK_FOLDER = '_howdah';
export const LOCK = '.lock';
export const JOURNAL = '.journal';

export function workInside(target: string): string {
  return childOf(target, WORK_FOLDER);
}

export function workBeside(target: string): string {
  const name = nameOf(target);
  // Most stores allow 255 bytes in a name.
  return childOf(parentOf(target), `.${Buffer.byteLength(name) > 240 ? shortHash(name) : name}.howdah`);
}

/** Tells one append's parts from another's, and sorts them by time. */
export function appendTag(jobId: string): string {
  return `-${Date.now().toString(36)}${shortHash(jobId)}`;
}

/** A path that a save may write, from the target on: partition folders, a part, and a file inside the part. */
export const PART_PATH = /^((?:[^/]+=[^/]*\/)*)part-\d{5,}(?:-[0-9a-z]{20,21})?(?:-c\d+)?(?:\.[^/]*)?(?:\/[^/]+)?$/;
