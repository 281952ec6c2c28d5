import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { writeBatches } from 'howdah/connectors';
import { expect, test } from 'vitest';
import { eventsOf, sharedContext } from '../../support/contexts.js';
import { fails } from '../../support/failures.js';
import { readAll } from '../../support/reading.js';
import { scratch } from '../../support/scratch.js';
import { record } from './support.js';

const sc = sharedContext();
const out = () => join(scratch(), 'out');

test.each([
  ['a fraction', { v: 1 }, { v: 1.5 }, [{ v: 1 }, { v: 1.5 }]],
  ['a number after nulls', { v: null }, { v: 2 }, [{ v: null }, { v: 2 }]],
  ['a key', { v: { a: 1 } }, { v: { b: 'x' } }, [{ v: { a: 1, b: null } }, { v: { a: null, b: 'x' } }]],
  ['items of an empty list', { v: [] }, { v: [{ a: 1 }] }, [{ v: [] }, { v: [{ a: 1 }] }]],
  ['fields of an empty object', { v: {} }, { v: { a: 1 } }, [{ v: { a: null } }, { v: { a: 1 } }]],
  ['an integer that no double holds', { v: 0.5 }, { v: 2n ** 60n + 1n }, [{ v: 0.5 }, { v: 2n ** 60n + 1n }]],
  ['another kind', { v: 1 }, { v: '007' }, [{ v: 1 }, { v: '007' }]],
])('a stream that can be read only once survives %s', async (_, first, late, expected) => {
  const path = out();
  await writeBatches('parquet', path, [[first], [late]].values());
  expect(await readAll('parquet', path)).toEqual(expected);
});

test('a stream with many surprises is surveyed, from a copy that is larger than memory holds', async () => {
  const path = out();
  const padding = 'x'.repeat(1 << 20);
  await writeBatches('avro', path, Array.from({ length: 20 }, (_, n) => [{ padding, [`k${n}`]: n }]).values());
  expect((await readAll('avro', path)).map((each, n) => each[`k${n}`])).toEqual([...Array(20).keys()]);
});

test('objects whose keys are data are not widened without end, and can be a map', async () => {
  const keys = (n) => Object.fromEntries(Array.from({ length: 3000 }, (_, key) => [`${n}-${key}`, key]));
  const batches = [0, 1, 2, 3].map((n) => [{ byId: keys(n) }]);
  await fails(writeBatches('avro', out(), batches), 'LIMIT_EXCEEDED', 'map<string,string>');
  const path = out();
  await writeBatches('avro', path, batches, { types: { byId: 'map<string,int>' } });
  expect((await readAll('avro', path))[3].byId.get('3-7')).toBe(7);
});

test('a given schema or type stays strict, and nothing is left', async () => {
  for (const options of [{ schema: record({ v: 'long' }) }, { types: { v: 'bigint' } }]) {
    const path = out();
    await fails(writeBatches('parquet', path, [[{ v: 1 }], [{ v: 1.5 }]], options), 'TYPE_MISMATCH', '1.5');
    expect(existsSync(path)).toBe(false);
  }
});

test('a save with a new key in every partition ends in three rounds, and counts each record once', async () => {
  const path = out();
  const seen = sc.accumulator(0);
  const records = sc.range(0, 12_000, 1, 12).map((n) => {
    seen.add(1);
    return { n, [`k${Math.floor(n / 1000)}`]: true };
  });
  const jobs = await eventsOf(sc, 'jobStart', () => records.saveAsParquetFile(path, { types: { n: 'int' } }));
  expect(jobs.filter(({ name }) => name !== 'sample' && name !== 'survey')).toHaveLength(3);
  const found = await readAll('parquet', path);
  expect(found.filter((each) => each[`k${Math.floor(each.n / 1000)}`] && Object.keys(each).length === 13)).toHaveLength(
    12_000,
  );
  expect(seen.value).toBe(12_000);
});

test('a save warns of what other tools will stumble over', async () => {
  const records = sc.parallelize([
    { zip: 1, userId: 1 },
    { zip: 'x', userid: 2 },
  ]);
  expect(await eventsOf(sc, 'warning', () => records.saveAsParquetFile(out()))).toEqual([
    expect.stringMatching(/'zip' holds long and string.*struct/),
    expect.stringMatching(/'userId' and 'userid'/),
  ]);
});
