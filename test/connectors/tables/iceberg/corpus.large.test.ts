import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { corpus, lacksCorpus } from '../../../support/corpus.js';
import { filesIn, idsOf, rowsOf } from './support.js';

const tableAt = (path: string) => join(corpus, 'lake/iceberg/data/persistent', path);

describe.skipIf(lacksCorpus())("other programs' tables", () => {
  test('initial defaults of every type', async () => {
    const [file] = filesIn(tableAt('add_columns_with_defaults'), /00003-.*json$/);
    const rows = await rowsOf(file);
    expect(rows.map(({ col1 }) => col1)).toEqual(['click', 'purchase', 'test']);
    expect(rows[0]).toMatchObject({
      col_long: -(2n ** 63n),
      col_float: Math.fround(0.34234),
      col_decimal: '12345.00',
      col_time: '00:00:00.012345',
      col_timestamptz: '1970-01-01T00:00:00.012345Z',
      col_uuid: 'f79c3e09-677c-4bbd-a479-3f349cb785e7',
      col_fixed: Buffer.from('010203ff03', 'hex'),
    });
    expect(rows[2].col_uuid).toBe('020d4fc7-acd6-45ac-b216-7873f4038e1f');
  });

  test('equality deletes', async () => {
    expect(await idsOf(tableAt('equality_deletes/warehouse/mydb/mytable'))).toEqual([4, 5]);
    expect(await idsOf(tableAt('equality_deletes/warehouse/mydb/mytable_partitioned'))).toEqual([1, 4, 5]);
    const rows = await rowsOf(tableAt('equality_delete_cross_partition/warehouse/ns/t/metadata/vfinal.metadata.json'));
    expect(rows.map(({ val }) => val).sort()).toEqual(['p0-k999', 'p1-k100', 'p1-k888']);
  });

  test('a name mapping, and files whose recorded size is wrong', async () => {
    const table = tableAt('name_mapping/warehouse_1/mydb/t1');
    expect(await rowsOf(table, { where: { b: null } })).toHaveLength(10_000);
    expect(await rowsOf(join(table, 'metadata/v3.metadata.json'), { where: { a: 1 } })).toEqual([{ a: 1, b: 238n }]);
  });
});
