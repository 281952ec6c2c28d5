import { HowdahError } from '../../base/errors.js';
import type { FileStatus } from '../../stores/file-system.js';
import {
  type Found,
  isHidden,
  moveTo,
  PARALLEL_CALLS,
  refuseSpecial,
  withVisibleSizes,
} from '../../stores/paths/entry.js';
import { matchPaths } from '../../stores/paths/glob.js';
import { isFolder, walk } from '../../stores/paths/walk.js';
import { openStore, type StorePath } from '../../stores/registry.js';
import { isWithin, nameOf, parentOf, relativeTo } from '../../stores/uri.js';
import { listSteadily } from '../commit/steady-listing.js';
import type { FileJob, FileReadOptions } from '../options.js';
import { isPartitionFolder, type PartitionFields, partitionFieldsOf } from '../partition-folders.js';
import { withoutSideFiles } from './side-files.js';
import type { FileRange } from './stored-file.js';
import { datasetFolderOf, refuseTable, SINK_LOG, tableAround, tableIn, transactionalAbove } from './table-folders.js';

/** Given the names in a folder, the one file that stands for the whole folder, if any. */
export type FolderFile = (names: string[]) => string | undefined;

/** A file to read. `entry` is what a table's log says of it, as plain data. */
export type Listed = Found & { entry?: unknown };

/** Whether a partition folder with this field may hold a record that is wanted. */
export type FolderFilter = (name: string, value: string | null) => boolean;

/** The files that a job reads, in order. */
export async function listInputs(job: FileJob, folderFile?: FolderFile, wants?: FolderFilter): Promise<Listed[]> {
  // Whether a save may overwrite a folder must not depend on what in it happens to pass the filter.
  const note = ({ uri }: StorePath) => wants && job.noteInput?.(uri);
  const { literal, recursive, partitionFields = true } = job.options;
  const isWanted = (folder: Found) => recursive || (partitionFields && isPartitionFolder(folder.path));
  const isWantedFile = (root: string, path: string) =>
    !wants || !partitionFields || fieldsAbove(root, path).every((field) => wants(...field));
  const mayMatch = (found: Found) => isWantedFile(found.root, isFolder(found) ? `${found.path}/.` : found.path);
  const files = await listSteadily(job.conf, async (list) => {
    // Subfolders that are listed only to see whether they are empty, or stand for one file.
    const onTrial = new Set<Found>();
    function choose(children: Found[], folder: Found): Found[] {
      note(folder);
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
      return visible.filter(mayMatch);
    }
    const matched = await matchPaths(job.path, job.conf, { literal, list });
    const named = (await rebased(matched, job)).filter(mayMatch);
    for (const match of wants ? matched : []) note(mayMatch(match) ? match : datasetOf(match));
    if (job.options.looseFiles) return walk(named, choose, { list });
    await refuseParts(named);
    async function listByLog(folder: StorePath): Promise<FileStatus[]> {
      const children = await list(folder);
      const table = await tableIn(folder, children);
      if (!table) return children;
      if (table.marker !== SINK_LOG)
        throw refuseTable(table, 'read', matched.length === 1 && matched[0].uri === folder.uri);
      const { root } = folder as Found;
      return (await import('./sink-log.js')).sinkFiles(folder, (path) => isWantedFile(root, path));
    }
    return walk(named, choose, { list: listByLog });
  });
  files.forEach(refuseSpecial);
  files.forEach(note);
  return withVisibleSizes(withoutSideFiles(files, [job.path].flat(), job.warn));
}

/** The folder above the partition folders that hold the entry. */
function datasetOf(entry: Found): StorePath {
  return moveTo(entry, datasetFolderOf(isFolder(entry) ? entry.path : parentOf(entry.path)));
}

/** Refuses partition folders and sets of files that are inside a table. One file that is named is read as it is. */
async function refuseParts(named: Found[]): Promise<void> {
  const folders = new Map<string, StorePath>();
  for (const entry of named) {
    const { path } = entry;
    if (!isFolder(entry) && named.length === 1 && entry.root === path) continue;
    const isPart = !isFolder(entry) || isPartitionFolder(path) || nameOf(path) === 'data';
    const folder = datasetOf(entry);
    if (isPart && folders.size < PARALLEL_CALLS) folders.set(folder.uri, folder);
  }
  const matched = named.length > 1 ? named.map(transactionalAbove).find(Boolean) : undefined;
  const table = (await Promise.all([matched, ...[...folders.values()].map(tableAround)])).find(Boolean);
  if (table) throw refuseTable(table, 'read');
}

export function wholeRange(
  { uri, path, size, version, root, entry }: Listed,
  { partitionFields }: FileReadOptions,
): FileRange {
  const range: FileRange = { uri, path, size, version, start: 0, end: size };
  if (entry !== undefined) range.entry = entry;
  const fields = partitionFields === false ? [] : fieldsAbove(root, path);
  if (fields.length > 0) range.fields = fields;
  return range;
}

/** The names of the fields that partition folders add to the records of these files. */
export function folderFieldsOf(files: Listed[], options: FileReadOptions): string[] {
  return [...new Set(files.flatMap((file) => wholeRange(file, options).fields?.map(([name]) => name) ?? []))];
}

function fieldsAbove(root: string, path: string): PartitionFields {
  const below = relativeTo(root, path);
  return below.includes('=') ? partitionFieldsOf(below.split('/').slice(0, -1)) : [];
}

async function rebased(named: Found[], { options: { basePath }, conf }: FileJob): Promise<Found[]> {
  if (basePath === undefined) return named;
  const base = await openStore(basePath, conf);
  const outside = named.find(({ uri }) => !isWithin(uri, base.uri));
  if (outside) throw new HowdahError('INVALID_ARGUMENT', `${outside.uri} is not inside the basePath ${base.uri}.`);
  const rootOf = ({ uri, path }: Found) => path.slice(0, path.length - (uri.length - base.uri.length)) || '/';
  return named.map((found) => ({ ...found, root: rootOf(found) }));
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
