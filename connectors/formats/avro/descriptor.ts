import type { Describing, FormatDescriptor } from '../../datasets/descriptor.js';
import type { FileReadOptions, FileWriteOptions } from '../../datasets/options.js';
import { SCHEMA_READ, SCHEMA_WRITE } from '../../datasets/typed/described-options.js';
import type { AvroReadOptions, AvroWriteOptions } from './options.js';

export const avro: FormatDescriptor = {
  name: 'avro',
  summary: 'Avro container files.',
  records: 'fields',
  extensions: ['.avro'],
  // biome-ignore lint/suspicious/noControlCharactersInRegex: they tell the magic number from text that starts alike
  magic: /^Obj\x01/,
  compressesInside: true,
  read: {
    format: async () => new (await import('./input.js')).AvroInputFormat(),
    options: {
      ...SCHEMA_READ,
      schema: {
        type: ['string', 'object', 'list'],
        summary: "A reader's schema, to which each file's records are resolved.",
      },
    } satisfies Describing<AvroReadOptions, FileReadOptions>,
    projection: 'columns',
    sequential: true,
  },
  write: {
    format: async () => new (await import('./output.js')).AvroOutputFormat(),
    options: SCHEMA_WRITE satisfies Describing<AvroWriteOptions, FileWriteOptions>,
    keeps: ['schema'],
  },
};
