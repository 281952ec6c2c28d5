import { HowdahError } from '../../base/errors.js';
import { type Found, isHidden, refuseSpecial } from '../../stores/paths/entry.js';
import { matchPaths } from '../../stores/paths/glob.js';
import { isFolder, walk } from '../../stores/paths/walk.js';
import { nameOf, relativeTo } from '../../stores/uri.js';
import { listSteadily } from '../commit/steady-listing.js';
import type { FileJob, FileReadOptions } from '../options.js';
import { isPartitionFolder, partitionFieldsOf } from '../partition-folders.js';
import type { FileRange } from './stored-file.js';

/** Given the names in a folder, the one file that stands for the whole folder, if any. */
export type FolderFile = (names: string[]) => string | undefined;

/** The files that a job reads, in order. */
export async function listInputs(job: FileJob, folderFile?: FolderFile): Promise<Found[]> {
  const { literal, recursive, partitionFields = true } = job.options;
  const isWanted = (folder: Found) => recursive || (partitionFields && isPartitionFolder(folder.path));
  const files = await listSteadily(job.conf, async (list) => {
    // Subfolders that are listed only to see whether they are empty, or stand for one file.
    const onTrial = new Set<Found>();
    function choose(children: Found[], folder: Found): Found[] {
      // Spark does not hide a partition folder such as `_id=1`.
      const visible = children.filter(
        (child) => !isHidden(child.path) || (isFolder(child) && isPartitionFolder(child.path)),
      );
      const name = folderFile?.(visible.map((child) => nameOf(child.path)));
      const only = name && visible.find((child) => nameOf(child.path) === name && !isFolder(child));
      if (only) return [only];
      if (onTrial.has(folder) && visible.length > 0) throw notAFile(folder);
      for (const child of visible) {
        if (isFolder(child) && !isWanted(child)) onTrial.add(child);
      }
      return visible;
    }
    return walk(await matchPaths(job.path, job.conf, { literal, list }), choose, { list });
  });
  files.forEach(refuseSpecial);
  return files;
}

export function wholeRange({ uri, path, size, version, root }: Found, { partitionFields }: FileReadOptions): FileRange {
  const range: FileRange = { uri, path, size, version, start: 0, end: size };
  const below = relativeTo(root, path);
  if (partitionFields !== false && below.includes('=')) range.fields = partitionFieldsOf(below.split('/').slice(0, -1));
  return range;
}

/** An empty partition of plain text, JSON Lines or CSV is saved as an empty part, so that needs no notice. */
export function noteEmptyFiles(files: Found[], job: FileJob): void {
  const plainPart = /^part-[^.]*(\.(txt|jsonl?|csv|tsv))?$/;
  const empty = files.filter((file) => file.size === 0 && !plainPart.test(nameOf(file.path)));
  if (empty.length === 1) job.warn(`${empty[0].uri} is empty, so it has no records.`);
  if (empty.length > 1)
    job.warn(`${empty[0].uri} and ${empty.length - 1} more files are empty, so they have no records.`);
}

function notAFile({ uri }: Found): HowdahError {
  const advice = 'Set the option `recursive` to read subfolders, or name the files with a glob.';
  return new HowdahError('INVALID_ARGUMENT', `${uri} is a folder inside the input. ${advice}`, { uri });
}
