import type { Conf } from '../base/conf/conf.js';
import { invalidOption } from '../base/options.js';
import type { SaveMode } from './format.js';
import type { FileWriteOptions } from './options.js';

export const MODES = ['error', 'overwrite', 'overwritePartitions', 'append', 'ignore'];
const OVERWRITE_MODE = 'spark.sql.sources.partitionOverwriteMode';

/** Whether the mode `overwrite` replaces only the partitions that get records. */
export function overwritesDynamically(conf: Conf): boolean {
  const setting = conf.setting(OVERWRITE_MODE).trim();
  if (!/^(static|dynamic)$/i.test(setting)) throw invalidOption(OVERWRITE_MODE, 'static or dynamic', setting);
  return setting.toLowerCase() === 'dynamic';
}

/** The mode in which files are saved. */
export function modeOf({ mode = 'error', partitionBy }: FileWriteOptions, conf: Conf): SaveMode {
  return mode === 'overwrite' && partitionBy?.length && overwritesDynamically(conf) ? 'overwritePartitions' : mode;
}

/** Whether the files of a plain folder stay beside the new ones. */
export function keepsOldFiles(options: FileWriteOptions, conf: Conf): boolean {
  return ['append', 'overwritePartitions'].includes(modeOf(options, conf));
}
