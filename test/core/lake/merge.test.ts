import { expect, test } from 'vitest';
import { actionsOf, dataFiles, rowsOf, write } from '../../connectors/tables/delta/support.js';
import { sharedContext } from '../../support/contexts.js';
import { fails } from '../../support/failures.js';
import { scratch } from '../../support/scratch.js';

const sc = sharedContext();
const merge = (table, records, options = {}) =>
  sc.parallelize(records).saveToDelta(table, { mergeOn: ['id'], ...options });

test('a merge rewrites only the files that hold its keys', async () => {
  const table = scratch();
  for (const ids of [
    [1, 9],
    [2, 8],
    [20, 21],
  ])
    await write(
      table,
      ids.map((id) => ({ id, v: 'old' })),
      { mode: 'append' },
    );
  await merge(table, [
    { id: 2, v: 'new' },
    { id: 5n, v: 'new' },
  ]);
  expect((await rowsOf(table)).map(({ id, v }) => `${id} ${v}`).join()).toBe(
    '1 old,2 new,5 new,8 old,9 old,20 old,21 old',
  );
  expect(actionsOf(table, 3).flatMap(({ remove }) => remove?.path ?? [])).toEqual([
    actionsOf(table, 1).at(-1).add.path,
  ]);
});

test('a key may have several columns and nulls, and a row may change its partition', async () => {
  const table = scratch();
  const row = (id, shop, day, v) => ({ id, shop, day, v });
  const options = { mergeOn: ['id', 'shop'], partitionBy: 'day' };
  await merge(table, [row(1, 'a', 'mon', 0), row(2, null, 'mon', 0), row(3, 'null', 'tue', 0)], options);
  await merge(table, [row(1, 'a', 'tue', 1), row(2, null, null, 1), { ...row(3, null, 'tue', 1), w: 1 }], {
    ...options,
    mergeSchema: true,
  });
  const rows = (await rowsOf(table)).map((each) => JSON.stringify(Object.values(each)));
  expect(rows.sort()).toEqual([
    '[1,"a","tue",1,null]',
    '[2,null,null,1,null]',
    '[3,"null","tue",0,null]',
    '[3,null,"tue",1,1]',
  ]);
});

test('a merge that is refused leaves the table as it was', async () => {
  const table = scratch();
  await write(table, [{ id: 1, v: 0.5 }]);
  await fails(
    merge(table, [
      { id: 7, v: 1 },
      { id: 7, v: 2 },
    ]),
    'INVALID_ARGUMENT',
    '2 records have the key 7',
  );
  await fails(merge(table, [{ id: 1 }]), 'TYPE_MISMATCH', "no field 'v'");
  await fails(merge(table, [{ id: 1, v: 1 }], { mergeOn: 'v' }), 'INVALID_ARGUMENT', 'no exact key');
  await fails(merge(table, [{ id: 1, v: 1 }], { mode: 'overwrite' }), 'INVALID_ARGUMENT', 'cannot go with');
  await fails(write(table, [{ id: 1, v: 1 }], { mergeOn: 'id' }), 'UNSUPPORTED', 'Context');
  expect([await rowsOf(table), dataFiles(table).length]).toEqual([[{ id: 1, v: 0.5 }], 1]);
});

test.each([{ mergeOn: 'id' }, { mode: 'overwrite' }])(
  'rows of an outdated read do not replace newer ones: %o',
  async (options) => {
    const table = scratch();
    await write(table, [{ id: 1, n: 0 }]);
    const counted = () => sc.deltaTable(table).map(({ id, n }) => ({ id, n: n + 1 }));
    const outdated = counted();
    await outdated.count();
    await write(table, [{ id: 1, n: 10 }], { mode: 'overwrite' });
    await fails(outdated.saveToDelta(table, options), 'CONFLICT');
    await counted().saveToDelta(table, options);
    expect(await rowsOf(table)).toEqual([{ id: 1, n: 11 }]);
  },
);
