import { HowdahError } from '../../base/errors.js';
import { invalidOption } from '../../base/options.js';
import type { WriteJob } from '../../datasets/format.js';
import { addsToFolder } from '../../datasets/typed/fit-target.js';
import type { WritePlan } from '../../datasets/typed/options.js';
import type { Operation } from './contract.js';
import type { Ingestion } from './ingestion.js';
import type { LakeWriteOptions } from './options.js';

export type LakeJob<Options = object> = WriteJob<Options & LakeWriteOptions & WritePlan & { ingestion?: Ingestion }>;

const MODES = ['error', 'overwrite', 'overwritePartitions', 'append', 'ignore'];

export function operationOf(job: LakeJob): Operation {
  const { mode, mergeOn, singleFile } = job.options;
  if (mode !== undefined && !MODES.includes(mode)) throw invalidOption('mode', `one of ${MODES.join(', ')}`, mode);
  if (singleFile) throw new HowdahError('INVALID_ARGUMENT', 'A table is a folder, so it cannot be a single file.');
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

/** Whether a save goes ahead, given that its table exists. */
export function writesToExisting({ options }: LakeJob, uri: string): boolean {
  const { mergeOn, mode = mergeOn === undefined ? 'error' : 'append' } = options;
  if (mode !== 'error') return mode !== 'ignore';
  const advice = "Set the option `mode` to 'append' or 'overwrite', or give `mergeOn`.";
  throw new HowdahError('ALREADY_EXISTS', `The table ${uri} already exists. ${advice}`, { uri });
}
