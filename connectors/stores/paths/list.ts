import { mapConcurrently } from '../../base/async/concurrency.js';
import type { Conf } from '../../base/conf/conf.js';
import { childrenOf, type FileEntry, type Found, isHidden, PARALLEL_CALLS, sortByPath } from './entry.js';
import { matchPaths } from './glob.js';
import { isFolder, walk } from './walk.js';

export interface ListOptions {
  /** Take each path as one name: no commas and no wildcards. */
  literal?: boolean;
  /** Also list what is in subfolders. */
  recursive?: boolean;
  /** Also list names that start with `_` or `.`. */
  hidden?: boolean;
  /** Also list the subfolders themselves. */
  folders?: boolean;
}

/**
 * The files and folders that paths, comma lists and globs name. One that names nothing is NOT_FOUND.
 *
 * @example
 * const days = await glob('s3a://lake/orders/day=2026-*', loadConf());
 */
export async function glob(
  paths: string | string[],
  conf: Conf,
  { literal }: Pick<ListOptions, 'literal'> = {},
): Promise<FileEntry[]> {
  return (await matchPaths(paths, conf, { literal, hidden: true })).map(toEntry);
}

/**
 * Like `glob`, with each folder replaced by its content in order of name.
 *
 * @example
 * const files = await listFiles('logs', loadConf(), { recursive: true });
 */
export async function listFiles(paths: string | string[], conf: Conf, options: ListOptions = {}): Promise<FileEntry[]> {
  const { literal, recursive, hidden, folders } = options;
  const matches = await matchPaths(paths, conf, { literal, hidden });
  const visible = (children: Found[]) => children.filter((child) => hidden || !isHidden(child.path));
  if (recursive) return (await walk(matches, visible, { folders })).map(toEntry);
  const listed = await mapConcurrently(matches, PARALLEL_CALLS, async (match) => {
    if (!isFolder(match)) return match;
    const children = (await childrenOf(match)) ?? [];
    return sortByPath(visible(children).filter((child) => folders || !isFolder(child)));
  });
  return listed.flat().map(toEntry);
}

function toEntry({ fs: _fs, root: _root, ...entry }: Found): FileEntry {
  return entry;
}
