// Part of rdd-suites.ts, whose context it shares.
import { appendFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { eventsOf } from '../../../support/contexts.js';
import { scratch } from '../../../support/scratch.js';
import { sc } from '../../rdd/context.js';

/** Spark is given at most 16 stages in a row. */
const ROUNDS = Number(process.env.HOWDAH_ROUNDS ?? 20);
const timeout = 120_000 + ROUNDS * 1000;

const ROUND = {
  'a cached self-join': (state, next) =>
    state
      .join(state)
      .mapValues(([a, b]) => next((a + b) / 2))
      .cache(),
  'a cached join with a shuffle': (state, next) =>
    state
      .join(
        state.map((pair) => pair),
        1,
      )
      .mapValues(([a]) => next(a))
      .cache(),
  'a cached step': (state, next) => state.mapValues(next).cache(),
  'a shuffle': (state, next) => state.map(([key, n]) => [key, next(n)]).reduceByKey(Math.max),
  'uncached steps': (state, next) => state.flatMap(([key, n]) => [[key, next(n)]]).mapPartitions((pairs) => pairs),
};

/** The calls are counted in a file, because an accumulator leaves out the work that is done again. */
function iterate(name: string, rounds: number, partitions = 1) {
  const log = `${scratch({ calls: '' })}/calls`;
  const next = (n) => appendFileSync(log, '.') ?? n + 1;
  let state = sc
    .range(0, 2, 1, 1)
    .map((key) => [key, key * 5])
    .partitionBy(partitions);
  for (let round = 0; round < rounds; round++) state = ROUND[name](state, next);
  return { values: state.values(), calls: () => readFileSync(log).length };
}

test.each(Object.keys(ROUND))(`${ROUNDS} rounds of %s are each computed once`, { timeout }, async (name) => {
  const { values, calls } = iterate(name, ROUNDS);
  expect(await values.collect()).toEqual([ROUNDS, ROUNDS + 5]);
  expect(calls()).toBe(2 * ROUNDS);
});

test('a job of 1,000 rounds starts at once, and can be cancelled between its steps', async () => {
  const { values, calls } = iterate('a cached step', 1000);
  let stages = 0;
  const cancel = () => ++stages === 3 && sc.cancelAllJobs();
  sc.on('stageEnd', cancel);
  onTestFinished(() => void sc.off('stageEnd', cancel));
  await expect(values.count()).rejects.toMatchObject({ code: 'CANCELLED' });
  expect(calls()).toBeGreaterThan(0);
  expect(calls()).toBeLessThan(100);
});

test('a long job goes back for the rounds that a dead executor held, and delivers each result once', async () => {
  const { values } = iterate('a cached step', 20, 2);
  const held = values.map((n) => [n, process.ppid]).cache();
  await held.count();
  const [died, counted] = [`${scratch()}/died`, sc.accumulator()];
  const dying = held.map(([n, executor]) => {
    if (n === 25 && !existsSync(died)) {
      writeFileSync(died, '');
      for (const pid of new Set([executor, process.ppid, process.pid])) process.kill(pid, 'SIGKILL');
    }
    return counted.add(1) ?? n;
  });
  const seen = [];
  const ends = await eventsOf(sc, 'taskEnd', async () => {
    for await (const n of dying) seen.push(n);
  });
  expect([seen.sort(), counted.value]).toEqual([[20, 25], 2]);
  expect(ends.map(({ error }) => error?.message)).toContainEqual(expect.stringContaining('compute this stage again'));
});
