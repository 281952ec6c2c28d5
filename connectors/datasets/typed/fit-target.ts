import type { IoContext } from '../../base/io-context.js';
import { moveTo } from '../../stores/paths/entry.js';
import { isFolder } from '../../stores/paths/walk.js';
import { openStore, type StorePath } from '../../stores/registry.js';
import { parentOf } from '../../stores/uri.js';
import type { WriteJob } from '../format.js';
import { datasetFolderOf, refuseTable, type TableFolder, tableAround, tableIn } from '../input/table-folders.js';
import type { FileWriteOptions } from '../options.js';
import { FileOutputFormat } from '../output/file-output-format.js';
import { isPartitionFolder } from '../partition-folders.js';
import { keepsOldFiles, overwritesDynamically } from '../save-mode.js';

/** For a table, which has its own partition columns: whether the rows that are there may stay beside the new ones. */
export function addsToFolder({ mode }: FileWriteOptions, { conf }: IoContext): boolean {
  return mode === 'append' || mode === 'overwritePartitions' || (mode === 'overwrite' && overwritesDynamically(conf));
}

/**
 * Runs in the driver before a save. For a format that writes files, it refuses a table's folder, and gives the options
 * with which an append fits what is there.
 */
export async function fitToTarget(
  format: unknown,
  output: object,
  job: WriteJob<FileWriteOptions>,
  sample: () => Promise<unknown[]>,
): Promise<FileWriteOptions> {
  const { options } = job;
  if (!(output instanceof FileOutputFormat)) return options;
  const target = await openStore(job.path, job.conf);
  const table = options.looseFiles ? undefined : await tableAtTarget(target, options);
  if (table) throw refuseTable(table, 'write');
  if (!keepsOldFiles(options, job.conf) || options.singleFile) return options;
  return (await import('./append.js')).fitToFolder(format, target, job, sample);
}

/** The table whose folder is the target, or holds it. */
export async function tableAtTarget(
  target: StorePath,
  { mode = 'error', singleFile }: FileWriteOptions,
): Promise<TableFolder | undefined> {
  const isInside = singleFile || isPartitionFolder(target.path);
  const around = isInside ? await tableAround(moveTo(target, datasetFolderOf(parentOf(target.path)))) : undefined;
  if (around || mode === 'error' || mode === 'ignore') return around;
  if (!isFolder((await target.fs.stat(target.path)) ?? { type: 'absent' })) return undefined;
  const own = await tableIn(target, await target.fs.list(target.path).catch(() => []));
  return own ?? (target.path.endsWith('/data') ? tableAround(target) : undefined);
}
