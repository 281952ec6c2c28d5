import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { writeBatches } from 'howdah/connectors';
import { expect, test } from 'vitest';
import { fails } from '../../support/failures.js';
import { readAll, readSplits } from '../../support/reading.js';
import { scratch } from '../../support/scratch.js';

test.each([
  ['Delta', '_delta_log/00000000000000000000.json', ''],
  ['Hudi', '.hoodie/hoodie.properties', ''],
  ['Iceberg', 'metadata/v1.metadata.json', 'data/'],
])('the folder of a %s table is neither read nor written as loose files', async (kind, log, data) => {
  const lake = scratch({ [`t/${log}`]: '{}', [`t/${data}day=1/a.txt`]: 'a\n', [`t/${data}day=1/b.txt`]: 'b\n' });
  const [table, part] = [join(lake, 't'), join(lake, 't', data, 'day=1')];
  for (const path of [lake, table, part, `${part}/*.txt`, `${table}/${data}*`, [`${part}/a.txt`, `${part}/b.txt`]]) {
    await fails(readAll('text', path, { recursive: true }), 'UNSUPPORTED', new RegExp(`${kind} table.*looseFiles`));
  }
  expect(await readAll('text', `${part}/a.txt`)).toEqual(['a']);
  expect(await readAll('text', part, { looseFiles: true })).toEqual(['a', 'b']);

  const before = readdirSync(lake, { recursive: true });
  const saves = [
    [table, { mode: 'append' }],
    [table, { mode: 'overwrite' }],
    [part, { mode: 'overwrite' }],
    [join(table, data, 'day=2'), {}],
    [join(table, data, 'c.txt'), { singleFile: true }],
  ];
  for (const [path, options] of saves) await fails(writeBatches('text', path, [['c']], options), 'UNSUPPORTED', kind);
  expect(readdirSync(lake, { recursive: true })).toEqual(before);
  await writeBatches('text', part, [['c']], { mode: 'overwrite', looseFiles: true });
  expect(await readAll('text', part, { looseFiles: true })).toEqual(['c']);
});

test("Hive's transactional layout is refused in a partition, and behind a glob", async () => {
  const folder = scratch({ 'd=1/base_0000002_v0000009/0': 'a\n', 'd=1/delete_delta_0000003_0000003_0000/0': 'a\n' });
  for (const path of [folder, `${folder}/*/*`, `${folder}/*/*/*`])
    await fails(readAll('text', path), 'UNSUPPORTED', 'transactional');
});

test('a folder that is only named metadata is no table', async () => {
  expect(await readAll('text', scratch({ 'metadata/a': 'a\n' }), { recursive: true })).toEqual(['a']);
});

const batch = (...paths: string[]) =>
  ['v1', ...paths.map((path) => JSON.stringify({ path: `hdfs://old/place=here/out/${path}`, action: 'add' }))].join(
    '\n',
  );

test("a stream's output is read by its log, from the last compacted batch on", async () => {
  const files = {
    '_spark_metadata/8': batch('d=1/expired.json'),
    '_spark_metadata/9.compact': batch('d=1/a.json'),
    '_spark_metadata/10': batch('d=x%20y%253A/b.json'),
    '_spark_metadata/.11.tmp': batch('d=1/failed.json'),
    'd=1/a.json': '{"v":1}',
    'd=1/failed.json': '{"v":0}',
    'd=x y%3A/b.json': '{"v":2}',
  };
  const folder = scratch(files);
  expect(await readAll('jsonl', folder)).toEqual([
    { v: 1, d: '1' },
    { v: 2, d: 'x y:' },
  ]);
  expect(await readAll('jsonl', folder, { where: { d: 1 } })).toEqual([{ v: 1, d: '1' }]);
  await fails(writeBatches('jsonl', folder, [[{ v: 3, d: 1 }]], { mode: 'append' }), 'UNSUPPORTED', '_spark_metadata');
  await fails(readAll('jsonl', scratch({ ...files, '_spark_metadata/12': batch() })), 'CORRUPT_DATA', 'lacks batch 11');
  await fails(readAll('jsonl', scratch({ ...files, '_spark_metadata/11': batch('gone') })), 'NOT_FOUND', 'gone');
  await fails(readAll('jsonl', scratch({ ...files, '_spark_metadata/11': 'v1\n{"pa' })), 'CORRUPT_DATA', 'no file');
});

test('side files and files in flight are left out, unless they are asked for', async () => {
  const folder = scratch({ a: 'a', 'a.metadata': 'side', 'b._COPYING_': 'half', 'c.metadata': 'c', d_$folder$: '' });
  expect(await readSplits('text', folder)).toMatchObject({
    records: ['a', 'c'],
    warnings: [expect.stringContaining('b._COPYING_')],
  });
  expect(await readAll('text', `${folder}/*`)).toEqual(['a', 'c']);
  expect(await readAll('text', `${folder}/*._COPYING_`)).toEqual(['half']);
});
