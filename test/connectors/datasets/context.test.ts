import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { sharedContext } from '../../support/contexts.js';
import { scratch } from '../../support/scratch.js';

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
