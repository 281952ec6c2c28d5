import { LONGS } from '../../datasets/common-options.js';
import type { Describing, FormatDescriptor } from '../../datasets/descriptor.js';
import type { ReadOptions, WriteOptions } from '../../datasets/format.js';
import type { CassandraOptions, CassandraReadOptions, CassandraWriteOptions } from './options.js';

const TABLE = {
  keyspace: { type: 'string', summary: "The table's keyspace." },
  table: { type: 'string', summary: "The table's name." },
  consistency: { type: 'string', summary: 'The consistency level. The default is LOCAL_QUORUM.' },
} satisfies Describing<CassandraOptions>;

export const cassandra: FormatDescriptor = {
  name: 'cassandra',
  summary: 'A Cassandra table.',
  records: 'fields',
  scheme: 'cassandra',
  read: {
    format: async () => (await import('./input.js')).cassandraInput,
    options: {
      ...TABLE,
      select: { type: 'list', summary: 'The columns to read.' },
      where: { type: ['string', 'list', 'object'], summary: 'A condition that the server applies.' },
      longs: LONGS,
    } satisfies Describing<CassandraReadOptions, ReadOptions>,
    projection: 'select',
  },
  write: {
    format: async () => (await import('./output.js')).cassandraOutput,
    options: {
      ...TABLE,
      columns: { type: 'list', summary: 'The fields to write, or the columns for the items of an array.' },
      ttl: { type: 'count', summary: 'Seconds until the written values expire.' },
      ignoreNulls: { type: 'boolean', summary: 'Leave a column as it is where the record has null.' },
    } satisfies Describing<CassandraWriteOptions, WriteOptions>,
  },
};
