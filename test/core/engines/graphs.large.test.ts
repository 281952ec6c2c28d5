import { expect, test } from 'vitest';
import { localContext } from '../../support/contexts.js';
import { checkGraphsAgainstModel } from '../rdd/graph-model.js';

const GRAPHS = Number(process.env.HOWDAH_GRAPHS ?? 40);

test('random graphs agree with plain arrays at every storage level', () =>
  checkGraphsAgainstModel(
    localContext({ master: 'local[3]' }),
    ['MEMORY_ONLY', 'MEMORY_AND_DISK_2', 'OFF_HEAP'],
    GRAPHS,
  ));

test('random graphs agree with plain arrays when memory is tiny', async () => {
  const sc = localContext({ memory: '1m' });
  let spilled = 0;
  sc.on('jobEnd', ({ metrics }) => {
    spilled += metrics.spilledBytes;
  });
  await checkGraphsAgainstModel(sc, ['MEMORY_AND_DISK', 'DISK_ONLY'], GRAPHS);
  expect(spilled).toBeGreaterThan(0);
});

const rounds = {
  'a cached self-join': (state) =>
    state
      .join(state)
      .mapValues(([a, b]) => (a + b) / 2 + 1)
      .cache(),
  'a cached join with a shuffle': (state) =>
    state
      .join(
        state.map((pair) => pair),
        1,
      )
      .mapValues(([a]) => a + 1)
      .cache(),
  'a shuffle': (state) => state.map(([key, n]) => [key, n + 1]).reduceByKey(Math.max),
  'uncached steps': (state) => state.flatMap(([key, n]) => [[key, n + 1]]).mapPartitions((pairs) => pairs),
};

test.each(Object.keys(rounds))('1,000 rounds of %s', async (name) => {
  let state = localContext()
    .parallelize(
      [
        ['a', 0],
        ['b', 5],
      ],
      1,
    )
    .partitionBy(1);
  for (let round = 0; round < 1000; round++) state = rounds[name](state);
  expect(await state.values().collect()).toEqual([1000, 1005]);
});

test('a task of a long plan knows the classes of the others, and their accumulators', async () => {
  const sc = localContext();
  const calls = sc.accumulator();
  class Counter {
    n = 0;
    bump() {
      calls.add(1);
      this.n++;
      return this;
    }
  }
  let state = sc.range(0, 4, 1, 2).map((key) => [key, new Counter()]);
  for (let round = 0; round < 50; round++) state = state.map(([key, counter]) => [key, counter.bump()]).partitionBy(2);
  expect(await state.map(([, { n }]) => n).collect()).toEqual([50, 50, 50, 50]);
  expect(calls.value).toBe(200);
});

test('a plan whose work doubles in each round is still planned, and can be cancelled', async () => {
  const sc = localContext();
  let state = sc.parallelize([[1, 1]], 1).partitionBy(1);
  for (let round = 0; round < 200; round++) state = state.join(state).mapValues(([a]) => a);
  sc.on('stageStart', ({ operations }) => operations.includes('join') && setTimeout(() => sc.cancelAllJobs(), 50));
  await expect(state.count()).rejects.toMatchObject({ code: 'CANCELLED' });
});

test('edits to a group larger than the heap allows are kept, and reading it twice is a warning', async () => {
  const sc = localContext({ master: 'local[1]', memory: '4m', conf: { 'howdah.worker.heap': '64m' } });
  const warnings = [];
  sc.on('warning', (message) => warnings.push(message));
  const group = sc
    .range(0, 200_000, 1, 1)
    .map((id) => ['hot', { id, rank: 0 }])
    .groupByKey()
    .values();
  expect(await group.map((rows) => rows.reduce((n) => n + 1, 0)).first()).toBe(200_000);
  expect(warnings).toEqual([]);
  const ranked = group.flatMap((rows) => {
    for (let i = 1; i < rows.length; i++) rows[i].rank = rows[i - 1].rank + 1;
    return rows;
  });
  expect(await ranked.filter((row) => row.rank !== row.id).count()).toBe(0);
  expect(warnings).toEqual([expect.stringMatching(/read more than once/)]);
});
