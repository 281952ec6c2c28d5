import { mapConcurrently } from '../../base/async/concurrency.js';
import type { IoContext } from '../../base/io-context.js';
import { orIfMissing, PARALLEL_CALLS } from '../../stores/paths/entry.js';
import { isFolder } from '../../stores/paths/walk.js';
import type { StorePath } from '../../stores/registry.js';
import { childOf, relativeTo } from '../../stores/uri.js';
import { isPartitionFolder, partitionFieldsOf } from '../partition-folders.js';
import { foldersOf, type Journal, type StagedFile } from './journal.js';

/** The folders of the partitions that get files, and the old folders that spell the same values in another way. */
export async function partitionsOf(
  files: StagedFile[],
  { fs, path, uri }: StorePath,
  io: IoContext,
): Promise<string[]> {
  const partitions = new Set(files.map(({ name }) => partitionOf(name)));
  const exact = new Set([...partitions].map(valuesOf));
  const similar = new Map([...partitions].map((folder) => [looseValuesOf(folder), folder]));
  const above = new Set(foldersOf([...partitions].map((name) => ({ name }))).map(looseValuesOf));
  for (let level = [path]; level.length > 0; ) {
    const lists = await mapConcurrently(level, PARALLEL_CALLS, (folder) => fs.list(folder).catch(orIfMissing([])));
    level = [];
    for (const child of lists.flat().filter((child) => isFolder(child) && isPartitionFolder(child.path))) {
      const name = relativeTo(path, child.path);
      const lookalike = similar.get(looseValuesOf(name));
      if (exact.has(valuesOf(name))) partitions.add(name);
      else if (above.has(looseValuesOf(name))) level.push(child.path);
      else if (lookalike) {
        const advice = 'If they are one partition, delete the old folder.';
        io.warn(
          `${childOf(uri, name)} is kept, because this save writes ${lookalike}, which is spelled otherwise. ${advice}`,
        );
      }
    }
  }
  return [...partitions];
}

/** Whether replacing these folders leaves nothing of what a commit has touched. */
export function covers(folders: string[], journal: Journal | undefined): boolean {
  const replaced = new Set(folders);
  if (replaced.has('')) return true;
  const isReplaced = (name: string) => foldersOf([{ name: `${name}/` }]).some((folder) => replaced.has(folder));
  return journal !== undefined && [...journal.replaces, ...journal.adds.map(({ name }) => name)].every(isReplaced);
}

/** The partition folders at the start of a file's name. */
function partitionOf(name: string): string {
  return name.split('/').slice(0, -1).filter(isPartitionFolder).join('/');
}

/** Writers differ in which characters they escape. */
function valuesOf(folder: string): string {
  return JSON.stringify(partitionFieldsOf(folder.split('/')));
}

/** `month=01` and `month=1` are one partition if the column holds numbers, and two if it holds strings. */
function looseValuesOf(folder: string): string {
  const plain = (value: string | null) =>
    /^-?\d+(\.\d+)?$/.test(value ?? '')
      ? value?.replace(/^(-?)0+(?=\d)/, '$1').replace(/\.0+$|(\.\d*[1-9])0+$/, '$1')
      : value;
  return JSON.stringify(
    partitionFieldsOf(folder.split('/')).map(([name, value]) => [name.toLowerCase(), plain(value) || null]),
  );
}
