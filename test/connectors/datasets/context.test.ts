import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { eventsOf, sharedContext } from '../../support/contexts.js';
import { scratch } from '../../support/scratch.js';
import { folderOf } from './support.js';

const sc = sharedContext();

test.each([false, true])('a job may not overwrite its input, with combine %s', async (combine) => {
  const folder = scratch({ a: '1', b: '2', c: '3', d: '4' });
  const lines = sc.textFile(folder, { combine, minPartitions: 1 });
  await expect(lines.saveAsTextFile(folder, { mode: 'overwrite' })).rejects.toThrow('this job reads');
  expect(readdirSync(folder)).toEqual(['a', 'b', 'c', 'd']);
});

test('an overwrite whose job throws leaves the old data and nothing else', async () => {
  const folder = scratch({ 'part-00000': 'old' });
  const failing = sc.parallelize([1, 2, 3, 4], 4).map((n) => {
    if (n === 3) throw new Error('Three.');
    return n;
  });
  await expect(failing.saveAsTextFile(folder, { mode: 'overwrite' })).rejects.toThrow('Three.');
  expect([readdirSync(folder), await sc.textFile(folder).collect()]).toEqual([['part-00000'], ['old']]);
});

test('threads write partition folders, and read them back as fields', async () => {
  const out = `${scratch()}/out`;
  const rows = ['a', 'b', 'a', 'c/d'].map((day, n) => ({ n, day }));
  await sc.parallelize(rows, 2).saveAsJsonFile(out, { partitionBy: 'day', codec: 'gzip' });
  expect((await sc.jsonFile(out).collect()).sort((a, b) => a.n - b.n)).toEqual(rows);
});

test('a plain read warns of a field that has two JavaScript types in any two files, but not in two reads', async () => {
  const filesWith = (types) =>
    folderOf(
      Object.fromEntries(
        Array.from({ length: 10 }, (_, id) => [
          `${id}.avro`,
          types[id] ? [{ id: 'int', v: types[id] }, [{ id, v: 1 }]] : [{ id: 'int' }, [{ id }]],
        ]),
      ),
    );
  const [drifting, ints, longs] = await Promise.all(
    [{ 1: 'int', 7: 'long' }, { 1: 'int' }, { 1: 'long' }].map(filesWith),
  );
  const warnings = (rdd) => eventsOf(sc, 'warning', () => rdd.collect());
  expect(await warnings(sc.avroFile(drifting))).toEqual([expect.stringMatching(/'v' is .*[17]\.avro.*mergeSchema/)]);
  expect(await warnings(sc.avroFile(drifting, { longs: 'number' }))).toEqual([]);
  expect(await warnings(sc.avroFile(ints).union(sc.avroFile(longs)))).toEqual([]);
});
