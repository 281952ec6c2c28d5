import { mapConcurrently } from '../../base/async/concurrency.js';
import type { FileStatus, FileSystem } from '../../stores/file-system.js';
import { orIfMissing, PARALLEL_CALLS } from '../../stores/paths/entry.js';
import { isFolder } from '../../stores/paths/walk.js';
import type { StorePath } from '../../stores/registry.js';
import { childOf, relativeTo } from '../../stores/uri.js';
import { isAddressable } from './journal.js';
import { SUCCESS, WORK_FOLDER } from './layout.js';

/** Whether an object only stands for a folder. */
export function isFolderMarker(name: string): boolean {
  return name.endsWith('/');
}

/** The objects at any depth in these folders of a target, by name, but for its `_SUCCESS` and its work folder. */
export async function objectsIn({ fs, path }: StorePath, folders: string[]): Promise<Map<string, FileStatus>> {
  const roots = folders.map((folder) => (folder === '' ? path : childOf(path, folder)));
  const found = fs.listObjects
    ? (await mapConcurrently(roots, PARALLEL_CALLS, (root) => fs.listObjects?.(root) ?? [])).flat()
    : await listByFolder(fs, roots);
  const named = found.map((object) => [relativeTo(path, object.path), object] as const);
  return new Map(named.filter(([name]) => isAddressable(name) && name !== SUCCESS && !isWork(name)));
}

export async function deleteObjects({ fs, path }: StorePath, names: string[]): Promise<void> {
  const paths = names.map((name) => childOf(path, name));
  if (paths.length === 0) return;
  if (fs.deleteObjects) return fs.deleteObjects(paths);
  const files = paths.filter((object) => !isFolderMarker(object));
  await mapConcurrently(files, PARALLEL_CALLS, (file) => fs.delete(file));
  for (const marker of paths.filter(isFolderMarker).sort().reverse()) await fs.delete(marker.slice(0, -1));
}

/** For a store with no `listObjects`. Any folder may have a marker. */
async function listByFolder(fs: FileSystem, roots: string[]): Promise<FileStatus[]> {
  const levels: FileStatus[][] = [];
  for (let folders = roots; folders.length > 0; ) {
    const lists = await mapConcurrently(folders, PARALLEL_CALLS, (folder) => fs.list(folder).catch(orIfMissing([])));
    const children = lists.flat().filter(({ special }) => !special);
    levels.push(children.map((child) => (isFolder(child) ? { ...child, path: `${child.path}/` } : child)));
    folders = children.filter(isFolder).map(({ path }) => path);
  }
  return levels.flat();
}

function isWork(name: string): boolean {
  return name.startsWith(`${WORK_FOLDER}/`);
}
