import { HowdahError, hasCode } from '../../base/errors.js';
import type { FileStatus, FileSystem } from '../file-system.js';
import type { StorePath } from '../registry.js';
import { nameOf } from '../uri.js';

/** A file or folder that a listing found. Its `uri` is a plain name, never a pattern. */
export interface FileEntry extends FileStatus {
  uri: string;
}

/** An entry, with its store and the folder where the search for it began. */
export interface Found extends FileEntry {
  fs: FileSystem;
  root: string;
}

/** Lists a folder. Readers of datasets pass one that watches for commits. */
export type Lister = (folder: StorePath, prefix?: string) => Promise<FileStatus[]>;

export const plainLister: Lister = ({ fs, path }, prefix) => fs.list(path, { prefix });

/** Calls to a store that may be in flight at once. */
export const PARALLEL_CALLS = 16;

/** Another path on the same store. */
export function moveTo({ fs, path, uri }: StorePath, to: string): StorePath {
  return { fs, path: to, uri: uri.slice(0, uri.length - path.length) + to };
}

export function foundAt(store: StorePath, status: FileStatus, root: string): Found {
  return Object.assign(moveTo(store, status.path), status, { root });
}

export function isHidden(path: string): boolean {
  return /^[_.]/.test(nameOf(path));
}

/** Orders name by name, so that what a folder holds comes straight after it. */
export function sortByPath<T extends { uri: string }>(entries: T[]): T[] {
  return entries
    .map((entry) => ({ entry, key: entry.uri.replaceAll('/', '\0') }))
    .sort((a, b) => (a.key < b.key ? -1 : a.key > b.key ? 1 : 0))
    .map(({ entry }) => entry);
}

export function refuseSpecial({ uri, special }: FileEntry): void {
  if (special === undefined) return;
  const advice = 'Only ordinary files can be read: save its data to one first, or leave it out.';
  throw new HowdahError('UNSUPPORTED', `${uri} is ${special}. ${advice}`, { uri });
}

/** For a call whose path may be missing. */
export function orIfMissing<T>(fallback: T): (error: unknown) => T {
  return (error) => {
    if (hasCode(error, 'NOT_FOUND')) return fallback;
    throw error;
  };
}
