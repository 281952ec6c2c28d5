// Run by jest, from packages.large.test.ts.
const { join } = require('node:path');
const dayjs = require('dayjs');
const { Decimal } = require('decimal.js');
const { Context } = require('howdah');
const _ = require('lodash');
const { convert } = require('./rates.cjs');

jest.setTimeout(120_000);
const sc = new Context({ master: 'local[1]' });
const run = (fn, input = 1) => sc.parallelize([input], 1).map(fn).first();
afterAll(() => sc.stop());

test("a function uses the test's values", async () => {
  const values = {
    list: [3],
    byName: new Map([['a', new Set([4])]]),
    at: new Date(5),
    pattern: /b/,
    fail: new RangeError('r'),
  };
  const format = new Intl.NumberFormat('de');
  const { max } = Math;
  const look = (n) => [
    max(n, values.list[0]),
    values.byName.get('a').has(4),
    values.at.getTime(),
    values.pattern.test('b'),
    values.fail instanceof RangeError,
    format.format(1.5),
    join('a', 'b'),
  ];
  expect(await run(look)).toStrictEqual([3, true, 5, true, true, '1,5', 'a/b']);
  expect(await run(String)).toBe('1');
});

test("results are of the test's own classes", async () => {
  const row = { a: [{ b: new Date(1) }], map: new Map([[1, { c: new Set([2]) }]]) };
  const rows = sc.parallelize([row]);
  expect(await rows.collect()).toStrictEqual([row]);
  expect(await sc.parallelize(['a', 'a']).countByValue()).toStrictEqual(new Map([['a', 2]]));
  const seen = [];
  for await (const each of rows) seen.push(each);
  expect(seen).toStrictEqual([row]);
  expect(seen[0].a[0].b).toBeInstanceOf(Date);
});

test('classes, and their fields that use this', async () => {
  class Price {
    cents = 5;
    times = (n) => n * this.cents;
  }
  class Tag {
    names = ['a'];
  }
  expect(await run(new Price().times, 2)).toBe(10);
  expect(await run(() => new Tag())).toStrictEqual(new Tag());
});

test('modules and packages', async () => {
  Decimal.set({ precision: 3 });
  const look = (n) => [convert(n, 'eur'), dayjs('2026-03-01').month(), new Decimal(n).div(3), _.chunk([1, 2], 1)];
  expect(await run(look)).toStrictEqual(look(1));
});

test('the environment and globals', async () => {
  process.env.STAGE = 'test';
  globalThis.limit = 9;
  expect(await run(() => [process.env.STAGE, limit])).toStrictEqual(['test', 9]);
});

test('a failure names the line', async () => {
  await expect(run((n) => n.a.b)).rejects.toThrow(/spec\.cjs:\d+/);
});
