import { LONGS } from '../common-options.js';
import type { Describing, OptionDescriptor } from '../descriptor.js';
import type { FileReadOptions, FileWriteOptions } from '../options.js';
import { parseTypesFlag, parseWhereFlag } from './flags.js';
import type { SchemaReadOptions, SchemaWriteOptions } from './options.js';

const MERGE_SCHEMA_FLAG = { '--merge-schema': 'one schema for all files; an append may widen types' };

const TYPES = {
  type: 'object',
  summary: "Types for single columns, by Spark's names.",
  flags: { '--types <a:int,b:date>': 'types for single columns' },
  parse: parseTypesFlag,
} satisfies OptionDescriptor;

export const SCHEMA_READ = {
  columns: { type: 'list', summary: 'Read only these fields, in this order.' },
  where: {
    type: 'object',
    summary: 'Only the records that pass these comparisons.',
    flags: { '--where <condition>': "only the records that pass, such as 'id>=5'; may be repeated" },
    parse: parseWhereFlag,
  },
  mergeSchema: {
    type: 'boolean',
    summary: "Give every file's records the dataset's one schema.",
    flags: MERGE_SCHEMA_FLAG,
  },
  types: TYPES,
  longs: LONGS,
} satisfies Describing<SchemaReadOptions, FileReadOptions>;

export const SCHEMA_WRITE = {
  schema: {
    type: ['string', 'object', 'list'],
    summary: 'An Avro schema, as JSON or its text. By default one is inferred.',
    flags: { '--schema <file>': 'an Avro schema, for a format that stores one' },
  },
  types: { type: 'object', summary: TYPES.summary, fromReader: 'if-unused' },
  mergeSchema: {
    type: 'boolean',
    summary: 'Let an append have wider types than the folder has.',
    flags: MERGE_SCHEMA_FLAG,
  },
} satisfies Describing<SchemaWriteOptions, FileWriteOptions>;
