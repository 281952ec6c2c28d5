import type { SchemaReadOptions, SchemaWriteOptions } from '../../datasets/typed/options.js';

export type ArrowReadOptions = SchemaReadOptions;

export interface ArrowWriteOptions extends SchemaWriteOptions {
  /** `none` (the default), which readers can map into memory, or `zstd`. */
  codec?: string;
  /** Write the streaming format, which has no footer. It is the default for a `.arrows` file and for standard output. */
  stream?: boolean;
}
