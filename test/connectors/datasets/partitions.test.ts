import { readdirSync } from 'node:fs';
import { ioContext, listFiles, writeBatches } from 'howdah/connectors';
import { expect, test } from 'vitest';
import { LinesOut, load, save } from '../../support/plain-formats.mjs';
import { scratch } from '../../support/scratch.js';

test('values are escaped as Hive does, stay in their folder and come back unchanged', async () => {
  const folder = scratch();
  const values = ['../../up', '..', '10:30', '50%', '%41', '__HIVE_DEFAULT_PARTITION__', 'a b+é', 'x=\n\0', null];
  await save(ioContext(), `${folder}/out`, [values.map((k, n) => ({ k, n }))], { partitionBy: 'k' });
  expect(readdirSync(folder)).toEqual(['out']);
  expect(readdirSync(`${folder}/out`).sort()).toEqual(
    [
      '..%2F..%2Fup',
      '..',
      '10%3A30',
      '50%25',
      '%2541',
      '%5F_HIVE_DEFAULT_PARTITION__',
      'a b+é',
      'x%3D%0A%00',
      '__HIVE_DEFAULT_PARTITION__',
    ]
      .map((value) => `k=${value}`)
      .concat('_SUCCESS')
      .sort(),
  );
  expect((await load(`${folder}/out`)).sort((a, b) => a.n - b.n).map(({ k }) => k)).toEqual(values);
});

test('fields come from the folders below the path, and only those in `columns`', async () => {
  const out = `${scratch()}/run=7/out`;
  const records = [{ day: new Date('2026-01-31'), _id: 5n, n: 1 }];
  await save(ioContext(), out, [records], { partitionBy: ['day', '_id'] });
  expect(await load(out)).toEqual([{ day: '2026-01-31', _id: '5', n: 1 }]);
  expect(await load(`${out}/day=2026-*`)).toEqual([{ day: '2026-01-31', _id: '5', n: 1 }]);
  expect(await load(`${out}/day={2026-01-31,x}`)).toEqual([{ day: '2026-01-31', _id: '5', n: 1 }]);
  expect(await load(`${out}/day=2026-01-31`)).toEqual([{ _id: '5', n: 1 }]);
  expect(await load(out, { columns: ['n', 'day'] })).toEqual([{ day: '2026-01-31', n: 1 }]);
  expect(await load(out, { partitionFields: false, recursive: true })).toEqual([{ n: 1 }]);
});

test('__proto__ is a field like any other, and a field in the file wins', async () => {
  const [record] = await load(scratch({ '__proto__=x/k=folder/city=Z%C3%BCrich/a': '{"k":"file"}' }));
  expect(JSON.stringify(record)).toBe('{"k":"file","__proto__":"x","city":"Zürich"}');
});

test('the key of a pair names the folder', async () => {
  const out = `${scratch()}/out`;
  await save(
    ioContext(),
    out,
    [
      [
        ['a', 'one'],
        ['b', 'two'],
      ],
    ],
    { partitionBy: 'k' },
  );
  expect(await load(`${out}/k=b`)).toEqual(['two']);
});

test.each(['text', { k: {} }, { k: '\ud800' }, [1, 2, 3]])('%j is refused, and leaves nothing', async (record) => {
  const folder = scratch();
  const saving = save(ioContext(), `${folder}/out`, [[{ k: 1 }, record]], { partitionBy: 'k' });
  await expect(saving).rejects.toMatchObject({ code: 'TYPE_MISMATCH' });
  expect(readdirSync(folder)).toEqual([]);
});

test('few writers are open, and records in any order still make few files', async () => {
  let [open, mostOpen] = [0, 0];
  class Counting extends LinesOut {
    async createWriter(part, job) {
      const writer = await super.createWriter(part, job);
      mostOpen = Math.max(mostOpen, ++open);
      return { ...writer, close: () => writer.close().then(() => open--) };
    }
  }
  const out = `${scratch()}/out`;
  const batches = Array.from({ length: 1000 }, (_, n) => Array.from({ length: 10 }, (_, k) => ({ k, n })));
  await writeBatches(new Counting(), out, batches, { partitionBy: 'k', conf: { 'howdah.partition.writers': 3 } });
  expect(mostOpen).toBe(3);
  expect((await listFiles(out, ioContext().conf, { recursive: true })).length).toBeLessThanOrEqual(30);
  expect((await load(out)).map(({ k, n }) => k * 1000 + n)).toEqual(Array.from({ length: 10_000 }, (_, i) => i));
});
