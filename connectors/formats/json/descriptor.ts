import { TEXT_READ } from '../../containers/text/options.js';
import type { Describing, FormatDescriptor } from '../../datasets/descriptor.js';
import type { FileReadOptions, FileWriteOptions } from '../../datasets/options.js';
import { SCHEMA_READ } from '../../datasets/typed/described-options.js';
import type { JsonReadOptions, JsonWriteOptions } from './options.js';

export const jsonLines: FormatDescriptor = {
  name: 'jsonl',
  summary: 'JSON Lines, or a JSON document.',
  records: 'fields',
  extensions: ['.jsonl', '.ndjson', '.json'],
  textual: true,
  read: {
    format: async () => new (await import('./input.js')).JsonInputFormat(),
    options: {
      ...TEXT_READ,
      ...SCHEMA_READ,
      multiLine: {
        type: 'boolean',
        summary: 'Whether values may span lines. By default it is detected.',
        flags: {
          '--multi-line': 'JSON values span lines; never split CSV',
          '--no-multi-line': 'each line is one JSON record',
        },
      },
    } satisfies Describing<JsonReadOptions, FileReadOptions>,
    projection: 'columns',
    sequential: true,
  },
  write: {
    format: async () => new (await import('./output.js')).JsonOutputFormat(),
    options: {
      columns: { type: 'list', summary: 'The order of the fields, where some are named by numbers.' },
    } satisfies Describing<JsonWriteOptions, FileWriteOptions>,
    keeps: ['columns'],
    schemaless: true,
  },
};
