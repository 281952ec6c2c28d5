import { LONGS } from '../common-options.js';
import type { Describing } from '../descriptor.js';
import type { FileReadOptions, FileWriteOptions } from '../options.js';
import type { SchemaReadOptions, SchemaWriteOptions } from './options.js';

export const SCHEMA_READ = {
  columns: { type: 'list', summary: 'Read only these fields, in this order.' },
  longs: LONGS,
} satisfies Describing<SchemaReadOptions, FileReadOptions>;

export const SCHEMA_WRITE = {
  schema: {
    type: ['string', 'object', 'list'],
    summary: 'An Avro schema, as JSON or its text. By default one is inferred.',
    flags: { '--schema <file>': 'an Avro schema, for a format that stores one' },
  },
} satisfies Describing<SchemaWriteOptions, FileWriteOptions>;
