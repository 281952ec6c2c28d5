import type { LakeReadOptions, LakeWriteOptions } from '../lake/options.js';

export interface DeltaReadOptions extends LakeReadOptions {
  /** Read this version of the table, in place of the newest. */
  version?: number;
}

export type DeltaWriteOptions = LakeWriteOptions;
