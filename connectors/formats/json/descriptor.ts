import { TEXT_READ } from '../../containers/text/options.js';
import type { Describing, FormatDescriptor } from '../../datasets/descriptor.js';
import type { FileReadOptions } from '../../datasets/options.js';
import type { JsonReadOptions } from './options.js';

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
      multiLine: {
        type: 'boolean',
        summary: 'Whether values may span lines. By default it is detected.',
        flags: {
          '--multi-line': 'JSON values span lines; never split CSV',
          '--no-multi-line': 'each line is one JSON record',
        },
      },
    } satisfies Describing<JsonReadOptions, FileReadOptions>,
  },
  write: { format: async () => new (await import('./output.js')).JsonOutputFormat(), schemaless: true },
};
