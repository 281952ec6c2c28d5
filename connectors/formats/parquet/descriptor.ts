import type { Describing, FormatDescriptor } from '../../datasets/descriptor.js';
import type { FileReadOptions, FileWriteOptions } from '../../datasets/options.js';
import { SCHEMA_READ, SCHEMA_WRITE } from '../../datasets/typed/described-options.js';
import type { ParquetReadOptions, ParquetWriteOptions } from './options.js';

export const parquet: FormatDescriptor = {
  name: 'parquet',
  summary: 'Parquet files.',
  records: 'fields',
  extensions: ['.parquet', '.parq'],
  // biome-ignore lint/suspicious/noControlCharactersInRegex: they tell the magic number from text that starts alike
  magic: /^PAR[1E].*[\x00-\x08\x15]/s,
  compressesInside: true,
  read: {
    format: async () => new (await import('./input.js')).ParquetInputFormat(),
    options: SCHEMA_READ satisfies Describing<ParquetReadOptions, FileReadOptions>,
    projection: 'columns',
    countsByFooter: true,
  },
  write: {
    format: async () => new (await import('./output.js')).ParquetOutputFormat(),
    options: {
      ...SCHEMA_WRITE,
      rowGroupSize: { type: 'size', summary: 'The bytes that a writer gathers before it ends a row group.' },
      metadata: { type: 'object', summary: 'Keys and values for the footer of each file.' },
    } satisfies Describing<ParquetWriteOptions, FileWriteOptions>,
    keeps: ['schema', 'metadata'],
  },
};
