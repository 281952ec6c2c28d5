import { HowdahError } from '../../base/errors.js';
import type { FileStatus, Upload } from '../../stores/file-system.js';
import { moveTo, orIfMissing } from '../../stores/paths/entry.js';
import type { StorePath } from '../../stores/registry.js';
import { childOf } from '../../stores/uri.js';
import { gather } from '../../stores/whole-file.js';
import { JOURNAL } from './layout.js';

/** What tells a file from another that later takes its name. */
export type Stamp = Pick<FileStatus, 'size' | 'modified' | 'version'>;

/** A file or folder, by its path below the target. Version 1 stored no stamps. */
export interface Entry extends Partial<Stamp> {
  name: string;
}

/** A file that an attempt has written and nobody can see yet. Its name is empty when the target is the file. */
export interface StagedFile extends Entry {
  /** Its name in the save's staging folder, or its upload. */
  source: string | Upload;
}

/**
 * What a commit into a folder is about to do. It is stored first, so that anybody can finish or undo the commit.
 * docs/recovery.md describes the stored form, which every later version must read.
 */
export interface Journal {
  version: 1 | 2;
  adds: StagedFile[];
  /** The folders whose old content goes. The target itself is `''`. */
  replaces: string[];
  /** That content: what is moved aside, or on an object store each object. */
  removes: Entry[];
  /** The saves whose stuck commits this one makes void. */
  supersedes: string[];
  /** Whether the target had a `_SUCCESS`. */
  wasFinished: boolean;
  /** When a journal of version 1 was written, which stands in for its stamps. Not stored. */
  written?: number;
}

export function stampOf({ size, modified, version }: FileStatus): Stamp {
  return { size, modified, version };
}

export function isSameFile(stamp: Partial<Stamp>, file: FileStatus): boolean {
  // An ETag repeats with the content, so the time counts too. S3 may give milliseconds in one answer and not another.
  const unit = stamp.version === undefined ? 1 : 1000;
  const isSameTime = Math.floor(Number(stamp.modified) / unit) === Math.floor(file.modified / unit);
  return file.type === 'file' && stamp.size === file.size && stamp.version === file.version && isSameTime;
}

/** `undefined` if there is none, or if it is cut short. */
export async function readJournal(target: StorePath, staging: string): Promise<Journal | undefined> {
  const path = staging + JOURNAL;
  const bytes = await gather(target.fs.read(path)).catch(orIfMissing(undefined));
  let journal: Journal;
  try {
    journal = JSON.parse(String(bytes));
  } catch {
    return undefined;
  }
  if (journal?.version === 1 && Array.isArray(journal.removes)) {
    const removes = (journal.removes as unknown as string[]).map((name) => ({ name }));
    const written = (await target.fs.stat(path))?.modified;
    journal = { ...journal, removes, replaces: removes.length > 0 ? [''] : [], supersedes: [], written };
  }
  if (isSound(journal, target)) return journal;
  const { uri } = moveTo(target, path);
  throw new HowdahError('UNSUPPORTED', `${uri} is from a later version of Howdah, or from another folder.`, { uri });
}

/** A journal must not lead anywhere but into its target. */
function isSound(journal: Journal, { fs, path }: StorePath): boolean {
  const staysInside = (name: unknown) => typeof name === 'string' && !/(^|\/)\.{0,2}(\/|$)/.test(name);
  const all = <T>(items: T[], test: (item: T) => boolean) => Array.isArray(items) && items.every(test);
  return (
    [1, 2].includes(journal?.version) &&
    all(journal.replaces, (name) => name === '' || staysInside(name)) &&
    all(journal.supersedes, (name) => staysInside(name) && !name.includes('/')) &&
    all(journal.removes, (old) => (fs.uploads ? isAddressable(old?.name) : staysInside(old?.name))) &&
    all(
      journal.adds,
      (file) =>
        staysInside(file?.name) &&
        (fs.uploads ? (file.source as Upload)?.path === childOf(path, file.name) : staysInside(file.source)),
    )
  );
}

/** A server may resolve `.` and `..` in the key of an object, and so reach another. */
export function isAddressable(name: unknown): boolean {
  return typeof name === 'string' && name !== '' && !/(^|\/)\.{1,2}(\/|$)/.test(name);
}

/** Every folder above the files, parents first. */
export function foldersOf(files: Entry[]): string[] {
  const folders = new Set<string>();
  for (const { name } of files) {
    for (let at = name.indexOf('/'); at >= 0; at = name.indexOf('/', at + 1)) folders.add(name.slice(0, at));
  }
  return [...folders];
}

/** The folder that holds a file, which is `''` for the target. */
export function folderOf(name: string): string {
  return name.slice(0, Math.max(0, name.lastIndexOf('/')));
}
