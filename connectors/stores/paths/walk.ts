import { mapConcurrently } from '../../base/async/concurrency.js';
import { childrenOf, type Found, type Lister, PARALLEL_CALLS, plainLister } from './entry.js';

/**
 * Replaces each folder with its content, sorted by name. `choose` picks among a folder's children those to keep, and
 * the subfolders among them are walked in turn. With `folders`, those subfolders are in the result as well.
 */
export async function walk(
  entries: Found[],
  choose: (children: Found[], folder: Found) => Found[],
  { list = plainLister, folders = false }: { list?: Lister; folders?: boolean } = {},
): Promise<Found[]> {
  const contents = new Map<Found, Found[]>();
  const absent = new Set<Found>();
  for (let level = entries; level.length > 0; ) {
    const listed = await mapConcurrently(level.filter(isFolder), PARALLEL_CALLS, async (folder) => {
      const children = await childrenOf(folder, list);
      if (!children) absent.add(folder);
      const chosen = children ? choose(children.sort(byPath), folder) : [];
      contents.set(folder, chosen);
      return chosen;
    });
    level = listed.flat();
  }
  const flatten = (entry: Found): Found | Found[] =>
    contents
      .get(entry)
      ?.flatMap((child) =>
        folders && isFolder(child) && !absent.has(child) ? [child].concat(flatten(child)) : flatten(child),
      ) ?? entry;
  return entries.flatMap(flatten);
}

export function isFolder(entry: { type: string }): boolean {
  return entry.type === 'directory';
}

function byPath(a: Found, b: Found): number {
  return a.path < b.path ? -1 : 1;
}
