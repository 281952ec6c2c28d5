import type { Describing, FormatDescriptor } from '../../datasets/descriptor.js';
import type { FileReadOptions, FileWriteOptions } from '../../datasets/options.js';
import { SCHEMA_READ, SCHEMA_WRITE } from '../../datasets/typed/described-options.js';
import type { OrcReadOptions, OrcWriteOptions } from './options.js';

export const orc: FormatDescriptor = {
  name: 'orc',
  summary: 'ORC files.',
  records: 'fields',
  extensions: ['.orc'],
  // biome-ignore lint/suspicious/noControlCharactersInRegex: they tell it from text that starts alike, even Hive's
  magic: /^ORC.*[\x00\x04-\x08]/s,
  compressesInside: true,
  read: {
    format: async () => new (await import('./input.js')).OrcInputFormat(),
    options: {
      ...SCHEMA_READ,
      columnNames: {
        type: 'list',
        summary: 'Names, in order, for columns that the files call `_col0`, `_col1` and so on.',
        flags: { '--column-names <a,b>': 'for ORC columns named _col0, _col1 and so on' },
      },
      timestamps: {
        type: 'string',
        choices: ['clock', 'instant'],
        summary: "Whether a timestamp is the time on its writer's clock, or that moment in UTC.",
        flags: { '--timestamps <kind>': "ORC times as on the writer's clock, or moved to UTC" },
      },
    } satisfies Describing<OrcReadOptions, FileReadOptions>,
    projection: 'columns',
    countsByFooter: true,
  },
  write: {
    format: async () => new (await import('./output.js')).OrcOutputFormat(),
    options: {
      ...SCHEMA_WRITE,
      stripeSize: { type: 'size', summary: 'The bytes that a writer gathers before it ends a stripe.' },
    } satisfies Describing<OrcWriteOptions, FileWriteOptions>,
    keeps: ['schema'],
  },
};
