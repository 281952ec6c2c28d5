import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { localContext } from '../../support/contexts.js';
import { scratch } from '../../support/scratch.js';

function setUp(conf = {}) {
  const folder = scratch();
  const sc = localContext({ master: 'local[1]', conf: { 'howdah.tmp.dir': folder, ...conf } });
  const calls = sc.accumulator();
  return {
    calls,
    /** About 100 KB in one file. */
    shuffled: () =>
      sc
        .range(0, 10, 1, 1)
        .map((n) => calls.add(1) ?? [n, Buffer.alloc(1e4)])
        .partitionBy(1),
    fileCount: () => readdirSync(folder, { recursive: true }).filter((name) => name.includes('shuffle')).length,
  };
}

test('shuffles stay within howdah.tmp.budget, and one that was removed is written again', async () => {
  const { calls, shuffled, fileCount } = setUp({ 'howdah.tmp.budget': '350k' });
  const rdds = Array.from({ length: 6 }, shuffled);
  for (const rdd of rdds) await rdd.count();
  expect(fileCount()).toBe(3);
  expect(await rdds[0].count()).toBe(10);
  expect(calls.value).toBe(60);
});

test('a shuffle that many actions have not used is removed, and one in use stays', async () => {
  const { shuffled, fileCount } = setUp();
  const [reused, ...rdds] = Array.from({ length: 30 }, shuffled);
  for (const rdd of rdds) await rdd.union(reused).count();
  expect(fileCount()).toBe(17);
});

test("an action's own shuffles stay, whatever the budget", async () => {
  const { shuffled, fileCount } = setUp({ 'howdah.tmp.budget': '1k' });
  await shuffled().union(shuffled()).count();
  expect(fileCount()).toBe(2);
});
