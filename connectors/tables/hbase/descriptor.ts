import type { Describing, FormatDescriptor } from '../../datasets/descriptor.js';
import type { ReadOptions, WriteOptions } from '../../datasets/format.js';
import type { HBaseReadOptions, HBaseWriteOptions } from './options.js';

const table = { type: 'string', summary: "The table's name, perhaps after its namespace and a colon." } as const;

export const hbase: FormatDescriptor = {
  name: 'hbase',
  summary: 'An HBase table.',
  records: 'fields',
  scheme: 'hbase',
  read: {
    format: async () => (await import('./input.js')).hbaseInput,
    options: {
      table,
      columns: { type: 'list', summary: 'The families, or `family:qualifier` columns, to read.' },
      startRow: { type: ['string', 'object'], summary: 'The first key.' },
      stopRow: { type: ['string', 'object'], summary: 'The key at which to stop, which is not read.' },
    } satisfies Describing<HBaseReadOptions, ReadOptions>,
  },
  write: {
    format: async () => (await import('./output.js')).hbaseOutput,
    options: {
      table,
      strings: { type: 'string', choices: ['utf8', 'base64'], summary: 'How a string stands for bytes.' },
    } satisfies Describing<HBaseWriteOptions, WriteOptions>,
  },
};
