import { compareKeys } from 'howdah';
import { expect, test } from 'vitest';
import { localContext } from '../../support/contexts.js';

const add = (a, b) => a + b;

const jobs = {
  reduceByKey: (pairs) => pairs.reduceByKey(add),
  aggregateByKey: (pairs) =>
    pairs.aggregateByKey(
      [],
      (list, v) => list.push(v) && list,
      (a, b) => a.concat(b),
    ),
  groupByKey: (pairs) => pairs.groupByKey(),
  'one large group': (pairs) =>
    pairs.groupBy(() => 0).mapValues((group) => [group.length, group[777], group.reduce((n, [, v]) => n + v, 0)]),
  distinct: (pairs) => pairs.keys().distinct(),
  sortByKey: (pairs) => pairs.sortByKey(false).zipWithIndex(),
  'sortBy with a comparator': (pairs) => pairs.sortBy((a, b) => (b[1] % 100) - (a[1] % 100)).zipWithIndex(),
  join: (pairs, others) => pairs.join(others),
  fullOuterJoin: (pairs, others) => pairs.fullOuterJoin(others),
  subtractByKey: (pairs, others) => pairs.subtractByKey(others),
  cogroup: (pairs, others) => pairs.cogroup(others),
  mapPartitions: (pairs) => pairs.mapPartitions((records) => records).zipWithUniqueId(),
  cartesian: (pairs) => pairs.filter(([, v]) => v < 2).cartesian(pairs),
};

test.each(Object.keys(jobs))('%s gives the same answer when it spills', async (name) => {
  async function run(memory) {
    const sc = localContext({ memory });
    let spilled = 0;
    sc.on('jobEnd', ({ metrics }) => {
      spilled += metrics.spilledBytes;
    });
    const side = (count, step) => sc.range(0, count, 1, 2).map((n) => [`key ${(n * step) % 20_011}`, n]);
    const records = await jobs[name](side(30_000, 7), side(15_000, 3)).collect();
    return { hasSpilled: spilled > 0, records: JSON.stringify(records.sort(compareKeys)) };
  }
  const [small, large] = await Promise.all([run('1m'), run('1g')]);
  expect([small.hasSpilled, large.hasSpilled, small.records === large.records]).toEqual([true, false, true]);
});

test('the items of a spilled group can be edited, and compared by identity', async () => {
  const rows = localContext({ memory: '1m' })
    .range(20_000)
    .map((id) => ['hot', { id, rank: 0 }]);
  const group = rows.groupByKey().values();
  const ranked = group.flatMap((all) => {
    const [first] = all;
    for (const [i, row] of all.entries()) row.rank = i;
    first.rank = -1;
    return all.filter((row) => row !== all[5]);
  });
  expect(await ranked.filter((row) => row.rank !== row.id).collect()).toEqual([{ id: 0, rank: -1 }]);
  expect(await ranked.count()).toBe(19_999);
});
