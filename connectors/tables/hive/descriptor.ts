import { FILE_READ, FILE_WRITE } from '../../datasets/common-options.js';
import type { Describing, FormatDescriptor, OptionDescriptor } from '../../datasets/descriptor.js';
import type { ReadOptions, WriteOptions } from '../../datasets/format.js';
import { SCHEMA_READ, SCHEMA_WRITE } from '../../datasets/typed/described-options.js';
import { hive } from '../../formats/hive/descriptor.js';
import { orc } from '../../formats/orc/descriptor.js';
import type { HiveTableReadOptions, HiveTableWriteOptions } from './options.js';

const table = { type: 'string', summary: "The table's name, perhaps after its database and a dot." } as const;
const { columns, where, types, longs } = SCHEMA_READ;
const { combine, skipBad, badRecordsPath } = FILE_READ;

export const hiveTable: FormatDescriptor = {
  name: 'hivetable',
  summary: 'A table in a Hive metastore.',
  records: 'fields',
  scheme: 'hive',
  list: async (uri, io) => (await import('./list.js')).listCatalog(uri, io),
  read: {
    format: async () => new (await import('./input.js')).HiveTableInputFormat(),
    options: {
      table,
      columns,
      where,
      types,
      longs,
      combine,
      skipBad,
      badRecordsPath,
      lenient: hive.read?.options?.lenient as OptionDescriptor,
      timestamps: orc.read?.options?.timestamps as OptionDescriptor,
    } satisfies Describing<HiveTableReadOptions, ReadOptions>,
    projection: 'columns',
  },
  write: {
    format: async () => (await import('./output.js')).hiveTableOutput,
    options: {
      table,
      schema: SCHEMA_WRITE.schema,
      types: SCHEMA_WRITE.types,
      partitionBy: FILE_WRITE.partitionBy,
      format: {
        type: 'string',
        choices: ['parquet', 'orc', 'avro', 'text', 'sequence'],
        summary: 'How a new table is stored. The default is `parquet`.',
        flags: { '--stored-as <format>': 'the format of a new Hive table' },
      },
      location: {
        type: 'string',
        summary: 'The folder of a new table, which is then an external one.',
        flags: { '--location <folder>': 'the folder of a new, external Hive table' },
      },
    } satisfies Describing<HiveTableWriteOptions, WriteOptions>,
    keeps: ['schema'],
  },
};
