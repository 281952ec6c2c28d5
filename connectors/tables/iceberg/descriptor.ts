import type { Describing, FormatDescriptor, OptionDescriptor } from '../../datasets/descriptor.js';
import type { FileReadOptions } from '../../datasets/options.js';
import { SCHEMA_READ } from '../../datasets/typed/described-options.js';
import { AS_OF, LAKE_WRITE, type LakeWriteOptions } from '../lake/options.js';
import type { IcebergReadOptions, IcebergWriteOptions } from './options.js';

const catalog = {
  type: 'string',
  summary: "A REST catalog's URL or a metastore's `thrift://` URI. The table is then given by its name.",
  flags: { '--catalog <url>': 'the catalog of an Iceberg table that is named like db.orders' },
} satisfies OptionDescriptor;

export const iceberg: FormatDescriptor = {
  name: 'iceberg',
  summary: 'An Apache Iceberg table.',
  records: 'fields',
  read: {
    format: async () => new (await import('./input.js')).IcebergInputFormat(),
    options: {
      ...SCHEMA_READ,
      catalog,
      snapshot: {
        type: ['string', 'count'],
        summary: 'Read this snapshot, given by its id or by the name of a branch or tag.',
        flags: { '--snapshot <id>': 'read this snapshot, branch or tag of an Iceberg table' },
      },
      asOf: AS_OF,
    } satisfies Describing<IcebergReadOptions, FileReadOptions>,
    projection: 'columns',
  },
  write: {
    format: async () => new (await import('./output.js')).IcebergOutputFormat(),
    options: { ...LAKE_WRITE, catalog } satisfies Describing<IcebergWriteOptions, LakeWriteOptions>,
    keeps: ['schema'],
  },
};
