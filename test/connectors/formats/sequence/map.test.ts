import { cpSync, readdirSync, rmSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { openMapFile } from 'howdah/connectors';
import { expect, test } from 'vitest';
import { readAll } from '../../../support/reading.js';
import { layouts, numbered, SMALL_BLOCKS, save } from './support.js';

const conf = { ...SMALL_BLOCKS, 'io.map.index.interval': 4 };

test.each(layouts(['snappy']))('every key is found, and no other, with $compressionType', async (layout) => {
  const pairs = numbered(100);
  const path = await save('map', pairs, { ...layout, conf, syncInterval: 100 });
  expect(readdirSync(join(path, 'part-00000')).sort()).toEqual(['data', 'index']);
  const map = await openMapFile(path);
  for (const [key, value] of pairs) expect([await map.get(key), await map.get(`${key}!`)]).toEqual([value, undefined]);
  expect(await map.get('')).toBeUndefined();
});

test.each(layouts(['lz4']))('a repeated key gives all its values with $compressionType', async (layout) => {
  const pairs = Array.from({ length: 150 }, (_, index) => [BigInt(Math.floor(index / 50)), index]);
  const map = await openMapFile(await save('map', pairs, { ...layout, conf }));
  expect(await map.getAll(1)).toEqual(pairs.slice(50, 100).map(([, value]) => value));
  expect(await map.get(2n)).toBe(100);
  await expect(map.get('1')).rejects.toMatchObject({ code: 'TYPE_MISMATCH' });
});

test('a folder of parts is read and searched, however its keys were partitioned', async () => {
  const pairs = numbered(30);
  const [even, odd] = [0, 1].map((side) => pairs.filter((_, index) => index % 2 === side));
  const path = await save('map', even, { conf });
  await Promise.all(
    [odd, []].map(async (part, index) => {
      const other = await save('map', part, { conf, keyClass: 'Text', valueClass: 'LongWritable' });
      cpSync(join(other, 'part-00000'), join(path, `part-0000${index + 1}`), { recursive: true });
    }),
  );
  for (const input of [path, `${path}/part-*`]) expect(await readAll('seq', input)).toEqual([...even, ...odd]);
  expect(await readAll('map', join(path, 'part-00001'))).toEqual(odd);
  const map = await openMapFile(path, { longs: 'number' });
  for (const [key, value] of pairs) expect(await map.getAll(key)).toEqual([Number(value)]);
});

test.each([
  [['b', 'a'], /'a' comes after 'b'.*sortByKey/],
  [['🐘', '\uff21'], /Buffer\.from\(key\)/],
  [[10, 9], /9 comes after 10/],
  [[0.5, NaN, 1], /1 comes after NaN/],
  [[-0.5, 0, -0], /-0 comes after 0/],
  [[new Map()], /need an order/],
])("keys %o are not in Hadoop's order", (keys, message) =>
  expect(
    save(
      'map',
      keys.map((key) => [key, null]),
    ),
  ).rejects.toThrow(message),
);

test('singleFile makes the path itself the MapFile', async () => {
  const path = await save('map', numbered(3), { singleFile: true });
  expect(readdirSync(path)).toEqual(expect.arrayContaining(['data', 'index']));
  expect([await (await openMapFile(path)).get('key 00002'), await readAll('map', path)]).toEqual([8n, numbered(3)]);
});

test('a cut data file or a missing index is an error, not a miss', async () => {
  const part = join(await save('map', numbered(100), { conf }), 'part-00000');
  truncateSync(join(part, 'data'), 500);
  await expect(openMapFile(part)).rejects.toMatchObject({ code: 'CORRUPT_DATA' });
  rmSync(join(part, 'index'));
  await expect(openMapFile(part)).rejects.toMatchObject({ code: 'NOT_FOUND' });
  await expect(openMapFile(await save('seq', numbered(1)))).rejects.toThrow('not in a MapFile');
});
