import { mapConcurrently } from '../../base/async/concurrency.js';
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

/** A listing leaves out the newest bytes of a file that is still being written. Whoever reads files asks for them. */
export async function withVisibleSizes<T extends Found>(entries: T[]): Promise<T[]> {
  if (!entries.some(({ fs }) => fs.visibleSize)) return entries;
  return mapConcurrently(entries, PARALLEL_CALLS, async (entry) =>
    entry.type === 'file' && entry.fs.visibleSize ? { ...entry, size: await entry.fs.visibleSize(entry) } : entry,
  );
}

/** Undefined for a folder that an object store has listed although no object is below it. */
export function childrenOf(folder: Found, list: Lister = plainLister): Promise<Found[] | undefined> {
  const children = list(folder).then((all) => all.map((status) => foundAt(folder, status, folder.root)));
  return folder.fs.uploads ? children.catch(orIfMissing(undefined)) : children;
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
