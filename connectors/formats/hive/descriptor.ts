import { DELIMITER_FLAG, OUTPUT_ENCODING, TEXT_READ } from '../../containers/text/options.js';
import type { Describing, FormatDescriptor } from '../../datasets/descriptor.js';
import type { FileReadOptions, FileWriteOptions } from '../../datasets/options.js';
import { SCHEMA_READ, SCHEMA_WRITE } from '../../datasets/typed/described-options.js';
import type { HiveReadOptions, HiveRowOptions, HiveWriteOptions } from './options.js';

const ROW = {
  delimiter: {
    type: 'string',
    summary: 'What stands between the fields of a row. The default is `\\x01`.',
    flags: DELIMITER_FLAG,
    escapes: true,
  },
  collectionDelimiter: {
    type: 'string',
    summary: 'What stands between the items of an array, a map or a struct. The default is `\\x02`.',
    flags: { '--collection-delimiter <text>': 'between the items of a value in Hive text' },
    escapes: true,
  },
  mapKeyDelimiter: {
    type: 'string',
    summary: "What stands between a map's key and its value. The default is `\\x03`.",
    flags: { '--map-key-delimiter <text>': 'between a key and its value in Hive text' },
    escapes: true,
  },
  nullValue: {
    type: 'string',
    summary: 'What stands for null. The default is `\\N`.',
    flags: { '--null-value <text>': 'what stands for null' },
  },
  escape: {
    type: 'string',
    summary: 'What comes before a delimiter that is text. By default there is none.',
    flags: { '--escape <character>': 'what escapes a delimiter' },
  },
} satisfies Describing<HiveRowOptions>;

export const hive: FormatDescriptor = {
  name: 'hive',
  summary: "Hive's delimited text, with Ctrl-A between fields.",
  records: 'fields',
  textual: true,
  read: {
    format: async () => new (await import('./input.js')).HiveInputFormat(),
    options: {
      ...TEXT_READ,
      ...SCHEMA_READ,
      ...ROW,
      schema: { type: ['string', 'object'], summary: 'The columns, as in `CREATE TABLE` or as an Avro schema.' },
      lenient: {
        type: 'boolean',
        summary: 'Read a missing or unfit field as null, and drop extra fields, as Hive does.',
        flags: { '--lenient': 'read missing or unfit fields of Hive text as null' },
      },
      skipLines: {
        type: 'count',
        summary: 'Lines to ignore at the top of each file.',
        flags: { '--skip-lines <n>': 'ignore the first lines of each file' },
      },
    } satisfies Describing<HiveReadOptions, FileReadOptions>,
    projection: 'columns',
  },
  write: {
    format: async () => new (await import('./output.js')).HiveOutputFormat(),
    options: {
      ...SCHEMA_WRITE,
      delimiter: {
        ...ROW.delimiter,
        flags: { '--out-delimiter <text>': 'between the fields written' },
        fromReader: 'if-unused',
      },
      collectionDelimiter: { ...ROW.collectionDelimiter, flags: undefined, fromReader: 'always' },
      mapKeyDelimiter: { ...ROW.mapKeyDelimiter, flags: undefined, fromReader: 'always' },
      nullValue: {
        ...ROW.nullValue,
        flags: { '--out-null-value <text>': 'what to write for null' },
        fromReader: 'if-unused',
      },
      escape: {
        ...ROW.escape,
        flags: { '--out-escape <character>': 'what escapes a delimiter in the Hive text written' },
        fromReader: 'if-unused',
      },
      encoding: OUTPUT_ENCODING,
    } satisfies Describing<HiveWriteOptions, FileWriteOptions>,
    keeps: ['schema'],
  },
};
