import { HowdahError } from '../../base/errors.js';
import type { WriteJob } from '../../datasets/format.js';
import { addsToFolder } from '../../datasets/typed/fit-target.js';
import type { WritePlan } from '../../datasets/typed/options.js';
import { checkFolderSave } from '../save-mode.js';
import type { Draft, Operation } from './contract.js';
import type { Ingestion } from './ingestion.js';
import type { LakeWriteOptions } from './options.js';

export type LakeJob<Options = object> = WriteJob<Options & LakeWriteOptions & WritePlan & { ingestion?: Ingestion }>;

export function operationOf(job: LakeJob): Operation {
  checkFolderSave(job.options);
  const { mode, mergeOn } = job.options;
  if (mergeOn === undefined) {
    if (!mode?.startsWith('overwrite')) return 'append';
    return addsToFolder(job.options, job) ? 'overwritePartitions' : 'overwrite';
  }
  if (mode === undefined || mode === 'append') return 'merge';
  throw new HowdahError(
    'INVALID_ARGUMENT',
    `mergeOn keeps the table's other rows, so it cannot go with the mode '${mode}'.`,
  );
}

/** As in a folder of files, only the mode `overwrite` replaces a table that has no partitions. */
export function operationOn({ partitioning, location: uri }: Draft, asked: Operation, { options }: LakeJob): Operation {
  if (asked !== 'overwritePartitions' || partitioning.some(({ isDropped }) => !isDropped)) return asked;
  if (options.mode === 'overwrite') return 'overwrite';
  const advice = "Use the mode 'overwrite' to replace all its rows, or `mergeOn` to replace some.";
  throw new HowdahError('INVALID_ARGUMENT', `The table ${uri} has no partitions to replace. ${advice}`, { uri });
}

/** Whether a save goes ahead, given that its table exists. */
export function writesToExisting({ options }: LakeJob, uri: string): boolean {
  const { mergeOn, mode = mergeOn === undefined ? 'error' : 'append' } = options;
  if (mode !== 'error') return mode !== 'ignore';
  const advice = "Set the option `mode` to 'append' or 'overwrite', or give `mergeOn`.";
  throw new HowdahError('ALREADY_EXISTS', `The table ${uri} already exists. ${advice}`, { uri });
}
