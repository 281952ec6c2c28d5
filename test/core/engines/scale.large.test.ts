import { expect, test } from 'vitest';
import { localContext } from '../../support/contexts.js';
import { isThorough } from '../../support/thorough.js';

test('five million strings under one key pass through a 128 MiB heap', async () => {
  const sc = localContext({ conf: { 'howdah.worker.heap': '128m' } });
  const group = sc
    .range(0, 5_000_000, 1, 4)
    .map((n) => ['key', `value ${n}`])
    .groupByKey();
  const summary = group.mapValues((values) => {
    let characters = 0;
    for (const value of values) characters += value.length;
    return [values.length, values.at(-1), characters];
  });
  expect(await summary.collect()).toEqual([['key', [5_000_000, 'value 4999999', 63_888_890]]]);
});

test.runIf(isThorough)('distinct holds more integers in one partition than a Map can', async () => {
  expect(await localContext().range(0, 17_000_000, 1, 1).distinct().count()).toBe(17_000_000);
});

test.runIf(isThorough)('ten thousand partitions shuffle to ten thousand', async () => {
  const totals = localContext()
    .range(0, 50_000, 1, 10_000)
    .map((n) => [n % 20_000, 1])
    .reduceByKey((a, b) => a + b);
  expect([await totals.getNumPartitions(), await totals.values().sum()]).toEqual([10_000, 50_000]);
});

test('a lineage of a thousand steps runs', async () => {
  let rdd = localContext().range(3);
  for (let i = 0; i < 1000; i++) rdd = rdd.map((n) => n + 1);
  expect(await rdd.collect()).toEqual([1000, 1001, 1002]);
});
