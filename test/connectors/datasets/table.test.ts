import { mkdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ioContext } from '../../../connectors/base/io-context.js';
import { registerFormat } from '../../../connectors/catalog.js';
import { TableInputFormat } from '../../../connectors/datasets/table/table-input-format.js';
import { recordsOf } from '../../../connectors/schema/columns/records.js';
import { parseSchema } from '../../../connectors/schema/parse.js';
import { readBatches } from '../../../connectors/standalone.js';
import { fails } from '../../support/failures.js';
import { toArray } from '../../support/text-samples.js';
import { folderOf, optional, record } from './support.js';

const field = (name, type, attributes = {}) => ({ name, type: optional(type), ...attributes });
const item = {
  type: 'record',
  name: 'Item',
  fields: [field('sku', 'string', { storedNames: ['c2'] }), field('n', 'int', { initialDefault: 1 })],
};
const type = parseSchema(
  {
    type: 'record',
    name: 'Table',
    fields: [
      field('id', 'long'),
      field('items', { type: 'array', items: item }, { storedNames: ['c1'] }),
      field('day', 'int'),
    ],
  },
  'parquet',
);

class Listed extends TableInputFormat {
  constructor(readonly files) {
    super();
  }
  async openTable() {
    return { type, files: async () => this.files };
  }
  async deletesOf({ positions = [], gone }) {
    return {
      hasPosition: (row) => positions.includes(row),
      fields: [{ name: 'dropped', type: parseSchema(optional('string'), 'avro'), attributes: {} }],
      byValue(batch) {
        const keys = recordsOf(batch);
        return (index) => keys[index].dropped === gone;
      },
    };
  }
}

async function table() {
  const fields = {
    ID: 'int',
    dropped: 'string',
    c1: { type: 'array', items: record({ old: 'int', c2: 'string' }, 'I') },
  };
  const rows = (first) =>
    [0, 1, 2].map((n) => ({ ID: first + n, dropped: `k${n}`, c1: [{ old: 0, c2: `s${first + n}` }] }));
  const folder = await folderOf({
    'a.parquet': [fields, rows(0)],
    'b.avro': [fields, rows(10)],
    'c.avro': [{ _col0: 'int' }, [{ _col0: 20 }]],
  });
  const file = (name, day, more) => ({
    uri: join(folder, name),
    size: statSync(join(folder, name)).size,
    format: name.slice(2),
    partition: { day },
    ...more,
  });
  const files = [
    file('a.parquet', 1, { deleted: { positions: [1] }, rows: 2 }),
    file('b.avro', 2, {
      deleted: { positions: [0], gone: 'k2' },
      statistics: ([name]) => (name === 'id' ? { min: 10, max: 12 } : undefined),
    }),
    file('c.avro', null),
  ];
  return { folder, format: new Listed(files) };
}

const read = async (format, path, options = {}) => (await toArray(readBatches(format, path, options))).flat();

test("a table's files are mapped to its columns, without their deleted rows", async () => {
  const { format } = await table();
  const row = (id, day) => ({ id: BigInt(id), items: [{ sku: `s${id}`, n: 1 }], day });
  for (const splitSize of [undefined, 50]) {
    expect(await read(format, '', { splitSize })).toEqual([
      row(0, 1),
      row(2, 1),
      row(11, 2),
      { id: 20n, items: null, day: null },
    ]);
    const job = { ...ioContext(), path: '', options: { splitSize } };
    const counts = await Promise.all((await format.getSplits(job)).map((split) => format.count(split, job)));
    expect(counts.reduce((a, b) => a + b)).toBe(4);
  }
  expect(
    await read(format, '', {
      where: { id: { gt: 0 }, day: { ne: 2 } },
      columns: ['day', 'id'],
      types: { id: 'string' },
    }),
  ).toEqual([{ day: 1, id: '2' }]);
  await fails(read(format, '', { where: { dropped: 'k1' } }), 'INVALID_ARGUMENT', "no column 'dropped'");
});

test('partition values and statistics rule files out', async () => {
  const { format } = await table();
  const names = async (where) =>
    (await format.getSplits({ ...ioContext(), path: '', options: { where } })).map(({ uri }) => uri.split('/').at(-1));
  expect(await names({ day: null })).toEqual(['c.avro']);
  expect(await names({ id: 2, day: { gte: 1 } })).toEqual(['a.parquet']);
});

test("the Parquet reader hands a table's folder to the format of its name", async () => {
  const { folder, format } = await table();
  mkdirSync(join(folder, '.hoodie'));
  await fails(read('parquet', folder), 'UNSUPPORTED', 'does not read');
  registerFormat({ name: 'hudi', summary: '', records: 'fields', read: { format } });
  expect(await read('parquet', folder, { columns: ['id'], where: { day: 2 } })).toEqual([{ id: 11n }]);
  await fails(read('text', folder), 'UNSUPPORTED', "the format 'hudi'");
});
