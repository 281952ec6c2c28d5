// No tool at hand writes equality deletes, so these tests put them into a table themselves.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { writeBatches } from 'howdah/connectors';
import { expect, test } from 'vitest';
import { ioContext } from '../../../../connectors/base/io-context.js';
import { ManifestWriter } from '../../../../connectors/tables/iceberg/manifest-writer.js';
import { readManifestList } from '../../../../connectors/tables/iceberg/manifests.js';
import { scratch } from '../../../support/scratch.js';
import { alter, alterColumns, append, filesIn, idsOf, rowsOf, write } from './support.js';

const field = (id, name, type) => ({ name, type: ['null', type], 'field-id': id });

async function addDeletes(table: string, fields, records, { sequence = 0, specId = 0, ...more }) {
  const path = join(table, `deletes/${crypto.randomUUID()}.parquet`);
  await writeBatches('parquet', path, [records], { singleFile: true, schema: { type: 'record', name: 'r', fields } });
  const sizes = { record_count: BigInt(records.length), file_size_in_bytes: BigInt(statSync(path).size) };
  const data_file = { content: 2, file_path: path, file_format: 'PARQUET', partition: [], ...sizes, ...more };
  await alter(table, async (metadata) => {
    const io = ioContext();
    const snapshot = metadata.snapshots.at(-1);
    const writer = new ManifestWriter(metadata, 1n, BigInt(sequence || ++metadata['last-sequence-number']), io);
    const earlier = await readManifestList({ metadata, resolve: (uri) => uri }, snapshot, io);
    Object.assign(
      snapshot,
      await writer.list([await writer.manifest(specId, 1, [{ status: 1, data_file }]), ...earlier]),
    );
  });
}

test('equality deletes take earlier rows of their partition, or of all', async () => {
  const table = scratch();
  const rows = [
    [1, 'a', 'x'],
    [2, 'a', null],
    [3, 'b', 'x'],
    [4, 'b', 'y'],
  ].map(([id, p, k]) => ({ id, p, k, s: { n: id } }));
  await write(table, rows, { partitionBy: 'p' });
  const k = [field(3, 'k', 'string')];
  await addDeletes(table, k, [{ k: 'y' }], { equality_ids: [3], partition: ['b'], sequence: 1 });
  expect(await idsOf(table)).toEqual([1, 2, 3, 4]);
  await addDeletes(table, k, [{ k: 'x' }, { k: null }], { equality_ids: [3], partition: ['a'] });
  await write(table, [{ id: 5, p: 'a', k: 'x', s: null }], append);
  expect(await rowsOf(table, { columns: ['id'] })).toEqual([{ id: 3n }, { id: 4n }, { id: 5n }]);

  await alter(table, (metadata) => metadata['partition-specs'].push({ 'spec-id': 1, fields: [] }));
  const nested = [
    field(2, 'p', 'string'),
    field(4, 's', { type: 'record', name: 's', fields: [field(5, 'n', 'int')] }),
  ];
  await addDeletes(
    table,
    nested,
    [
      { p: 'b', s: { n: 4 } },
      { p: 'a', s: { n: 3 } },
    ],
    { equality_ids: [2, 5], specId: 1 },
  );
  expect(await idsOf(table)).toEqual([3, 5]);

  // They still apply when their column has been dropped, and another has taken its name.
  await alterColumns(table, (fields) => Object.assign(fields[2], { id: 9 }));
  expect(await idsOf(table, { where: { k: null } })).toEqual([3, 5]);
});

test('position deletes take rows of their own commit too, and only of the file that they name', async () => {
  const table = scratch();
  await write(table, [{ id: 0 }, { id: 1 }, { id: 2 }]);
  const [file] = filesIn(table, /\.parquet$/);
  const fields = [field(2147483546, 'file_path', 'string'), field(2147483545, 'pos', 'long')];
  const records = [
    { file_path: `file://${file}`, pos: 1 },
    { file_path: `file://${file}.other`, pos: 2 },
  ];
  await addDeletes(table, fields, records, { content: 1, sequence: 1 });
  expect(await idsOf(table)).toEqual([0, 2]);
  expect(await idsOf(table, { where: { id: { gt: 0 } } })).toEqual([2]);
});
