// The folder of a table's data files.
import { mapConcurrently } from '../../base/async/concurrency.js';
import { HowdahError } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import { refuseTable, tableIn } from '../../datasets/input/table-folders.js';
import { isPartitionFolder } from '../../datasets/partition-folders.js';
import { tableAtTarget } from '../../datasets/typed/fit-target.js';
import { type Found, foundAt, isHidden, PARALLEL_CALLS } from '../../stores/paths/entry.js';
import { isFolder, walk } from '../../stores/paths/walk.js';
import { openStore } from '../../stores/registry.js';
import { isWithin, nameOf, parentOf } from '../../stores/uri.js';
import type { DataFile } from './contract.js';

/** What the names of a save's data files start with. */
export const filePrefixOf = ({ jobId }: { jobId: string }) => `part-${jobId}-`;
const OUR_FILE = /^part-[\w-]+-[\da-f]{12}-\d+\.parquet$/;

async function filesBelow(uri: string, { conf }: IoContext, keeps: (child: Found) => boolean): Promise<Found[]> {
  const folder = await openStore(uri, conf);
  const status = await folder.fs.stat(folder.path);
  return status ? walk([foundAt(folder, status, folder.path)], (children) => children.filter(keeps)) : [];
}

/**
 * A new table would hide the files that are in its folder, and a vacuum would delete them. Those of a save that was
 * killed, or is still running, are no obstacle.
 */
export async function refuseUsedFolder(location: string, format: string, io: IoContext): Promise<void> {
  const folder = await openStore(location, io.conf);
  const table = await tableIn(folder, await folder.fs.list(folder.path).catch(() => []));
  if (table && table.format !== format) throw refuseTable(table, 'write');
  const outer = await tableAtTarget(folder, {});
  if (outer) throw refuseTable(outer, 'write');
  const isData = (child: Found) => !isHidden(child.path) && !(isFolder(child) && nameOf(child.path) === 'metadata');
  const other = (await filesBelow(location, io, isData)).find(({ path }) => !OUR_FILE.test(nameOf(path)));
  if (!other) return;
  const message = `${location} is no table, but it has files such as ${other.uri}. Make the table in a new folder.`;
  throw new HowdahError('ALREADY_EXISTS', message, { uri: location });
}

/** Only for a save that is known not to have committed. */
export async function removeFilesOf(job: IoContext & { jobId: string }, dataFolder: string): Promise<void> {
  const isOwn = ({ path }: Found) => nameOf(path).startsWith(filePrefixOf(job));
  const files = await filesBelow(
    dataFolder,
    job,
    (child) => isOwn(child) || (isFolder(child) && isPartitionFolder(child.path)),
  );
  await mapConcurrently(files.filter(isOwn), PARALLEL_CALLS, ({ fs, path }) => fs.delete(path));
}

/** A commit that survives a power cut must not name files that did not. */
export async function syncFiles(files: DataFile[], dataFolder: string, { conf }: IoContext): Promise<void> {
  const { fs, path: root } = await openStore(dataFolder, conf);
  if (!fs.sync) return;
  const paths = new Set<string>();
  for (const { uri } of files) {
    let { path } = await openStore(uri, conf);
    for (; isWithin(path, root) && !paths.has(path); path = parentOf(path)) paths.add(path);
  }
  await fs.sync([...paths]);
}
