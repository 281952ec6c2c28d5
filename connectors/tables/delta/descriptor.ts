import type { Describing, FormatDescriptor } from '../../datasets/descriptor.js';
import type { FileReadOptions } from '../../datasets/options.js';
import { SCHEMA_READ } from '../../datasets/typed/described-options.js';
import { AS_OF, LAKE_WRITE } from '../lake/options.js';
import type { DeltaReadOptions } from './options.js';

export const delta: FormatDescriptor = {
  name: 'delta',
  summary: 'A Delta Lake table.',
  records: 'fields',
  read: {
    format: async () => new (await import('./input.js')).DeltaInputFormat(),
    options: {
      ...SCHEMA_READ,
      version: {
        type: 'count',
        summary: 'Read this version of the table, in place of the newest.',
        flags: { '--version <n>': 'read this version of a Delta table' },
      },
      asOf: AS_OF,
    } satisfies Describing<DeltaReadOptions, FileReadOptions>,
    projection: 'columns',
  },
  write: {
    format: async () => new (await import('./output.js')).DeltaOutputFormat(),
    options: LAKE_WRITE,
    keeps: ['schema'],
  },
};
