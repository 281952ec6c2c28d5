import { mapConcurrently } from '../../base/async/concurrency.js';
import { hasCode } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import { type Listed, listInputs } from '../../datasets/input/inputs.js';
import { PARALLEL_CALLS } from '../../stores/paths/entry.js';
import { openStore, type StorePath } from '../../stores/registry.js';
import { parentOf } from '../../stores/uri.js';

/**
 * The files of each of these folders, with those in its subfolders, where Hive on Tez writes the parts of a union. They
 * are listed together, so that a save that commits meanwhile is seen whole or not at all.
 */
export async function filesIn(locations: string[], io: IoContext): Promise<Listed[][]> {
  const stores: StorePath[] = [];
  for (const location of locations) stores.push(await openStore(location, io.conf));
  // Two partitions may share a folder.
  const folders = [...new Map(stores.map((store) => [store.uri, store])).values()];
  const files = await list(folders, io).catch(async (error) => {
    if (!hasCode(error, 'NOT_FOUND')) throw error;
    const found = await mapConcurrently(folders, PARALLEL_CALLS, ({ fs, path }) => fs.stat(path));
    const missing = folders.filter((_, at) => !found[at]);
    if (missing.length > 0) {
      const others = missing.length > 1 ? `, nor do ${missing.length - 1} more of the table's folders` : '';
      io.warn(`${missing[0].uri} does not exist${others}. As in Hive, a missing folder has no rows.`);
    }
    return list(
      folders.filter((_, at) => found[at]),
      io,
    );
  });
  const byFolder = new Map(folders.map(({ uri }) => [uri, [] as Listed[]]));
  for (const file of new Map(files.map((file) => [file.uri, file])).values()) {
    if (file.size === 0) continue;
    for (let uri = file.uri; uri.includes('://'); uri = parentOf(uri)) {
      // The URI of a store's root ends in a slash.
      (byFolder.get(uri) ?? byFolder.get(`${uri}/`))?.push(file);
    }
  }
  return stores.map(({ uri }) => byFolder.get(uri) as Listed[]);
}

async function list(folders: StorePath[], io: IoContext): Promise<Listed[]> {
  if (folders.length === 0) return [];
  const options = { literal: true, recursive: true, partitionFields: false };
  return listInputs({ ...io, path: folders.map(({ uri }) => uri), options });
}
