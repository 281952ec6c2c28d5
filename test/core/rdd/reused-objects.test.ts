import { describe, expect, test } from 'vitest';
import { eventsOf } from '../../support/contexts.js';
import { scratch } from '../../support/scratch.js';
import { upTo } from '../../support/text-samples.js';
import { sc } from './context.js';

function* running(numbers) {
  const state = { total: 0 };
  for (const n of numbers) {
    state.total += n;
    yield state;
  }
}

const COUNT = 3000;
const TOTALS = upTo(COUNT).map((n) => (n * (n + 1)) / 2);
const numbers = sc.range(0, COUNT, 1, 1);
const totalOf = ({ total }) => total;
const append = (list, state) => list.push(state.total) && list;

const makers = {
  'a generator in mapPartitions': () => numbers.mapPartitions(running),
  'an async generator': () =>
    numbers.mapPartitions(async function* (records) {
      yield* running(records);
    }),
  'a generator in flatMap': () => numbers.glom().flatMap(running),
  'a scratch object in map'() {
    const state = { total: 0 };
    return numbers.map((n) => Object.assign(state, { total: (n * (n + 1)) / 2 }));
  },
};

const readers = {
  map: (rdd) => rdd.map(totalOf).collect(),
  collect: async (rdd) => (await rdd.collect()).map(totalOf),
  take: async (rdd) => (await rdd.take(COUNT)).map(totalOf),
  mapPartitions: (rdd) => rdd.mapPartitions((states) => Array.from(states, totalOf)).collect(),
  aggregateByKey: (rdd) =>
    rdd
      .keyBy(() => 0)
      .aggregateByKey([], append, (a, b) => a.concat(b))
      .values()
      .first(),
  'a shuffle': (rdd) =>
    rdd
      .zipWithUniqueId()
      .sortBy(([, id]) => id)
      .keys()
      .map(totalOf)
      .collect(),
  async 'a save'(rdd) {
    const path = `${scratch()}/out`;
    await rdd.saveAsJsonFile(path);
    return sc.jsonFile(path).map(totalOf).collect();
  },
};

describe.each(Object.keys(makers))('one object that is reused by %s', (maker) => {
  const names =
    maker.includes('mapPartitions') || maker.includes('scratch') ? Object.keys(readers) : ['map', 'collect'];
  test.each(names)('shows each of its values to %s', async (reader) => {
    expect(await readers[reader](makers[maker]())).toEqual(TOTALS);
  });
});

test('reuse that begins late in a partition is a warning', async () => {
  const state = { n: 0 };
  const late = numbers.map((n) => (n < 500 ? { n } : Object.assign(state, { n })));
  expect(await eventsOf(sc, 'warning', () => late.collect())).toEqual([
    expect.stringMatching(/changes an object after/),
  ]);
});

test('an object that is shared and not changed keeps its identity', async () => {
  const constant = { name: 'shared' };
  const sizes = numbers.map(() => constant).mapPartitions((records) => [new Set(records).size]);
  expect(await sizes.collect()).toEqual([1]);
});
