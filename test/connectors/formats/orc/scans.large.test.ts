import { statSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { Context } from 'howdah';
import { describe, expect, it, onTestFinished } from 'vitest';
import { describeInput, readAll, readSplits } from '../../../support/reading.js';
import { fileOf, scratch } from '../../../support/scratch.js';
import { hex } from '../../../support/text-samples.js';
import { events, expectRecords, roundTrip, write } from '../../schema/support.js';
import { runs, tables } from '../../schema/tables.js';
import { patched, RISING, rising } from './support.js';

const rows = rising(95_000);
/** Enough bytes for several tasks. */
const wide = rows.map(({ id, inner }) => ({ id, inner, text: String(id).repeat(30) }));

it('keeps random tables of any nesting', () => {
  const fit = tables.filter((table) => !/"precision":60|292278994|292275055/.test(JSON.stringify(table, plain)));
  const property = fc.asyncProperty(fit, async ({ schema, records }) => {
    expectRecords(await roundTrip('orc', records, { schema }), records);
  });
  return fc.assert(property, runs(100));
});

function plain(_: string, value: unknown) {
  return typeof value === 'bigint' ? '' : value instanceof Map ? [...value] : value;
}

it('keeps strings whose dictionary is given up in a later row group', async () => {
  const many = events(70_000);
  const path = await write('orc', [many]);
  expectRecords(await readAll('orc', path), many);
  expectRecords(await readAll('orc', path, { where: { id: { gte: 20_000, lt: 20_005 } } }), many.slice(20_100, 20_105));
});

it('gives each stripe to one split', async () => {
  const path = await write('orc', [rows], { schema: RISING, stripeSize: '200k' });
  const { splits, records } = await readSplits('orc', path, { splitSize: 30_000 });
  expect(splits).toHaveLength((await describeInput('orc', path)).details.stripes);
  expect(splits.length).toBeGreaterThan(5);
  expectRecords(records, rows);
});

it('shares out a large stripe, even if a column has no index', async () => {
  const path = await write('orc', [wide], { codec: 'none' });
  // In the stripe's footer, the kind of column 1's row index becomes one that no reader knows.
  const unindexed = fileOf(patched(path, hex('0806100118'), hex('0863')));
  for (const file of [path, unindexed]) {
    const { splits, records, bytesRead } = await readSplits('orc', file, { splitSize: '4m' });
    expect(splits.map((split) => split.length > 0)).toEqual([true, true, true]);
    expectRecords(records, wide);
    expect(bytesRead < 1.1 * statSync(path).size).toBe(file === path);
  }
});

describe.each([
  ['row groups', { codec: 'none' }],
  ['compressed row groups', { codec: 'snappy' }],
  ['stripes', { codec: 'zstd', stripeSize: '500k' }],
])('where skips %s', (_, options) => {
  it('and finds every row that matches', async () => {
    const path = await write('orc', [rows], { schema: RISING, ...options });
    const { size } = statSync(path);
    const cases = [
      [{ id: { gte: 59_999, lte: 60_000 } }, (row) => row.id === 59_999n || row.id === 60_000n],
      [{ id: { in: [5, 94_999] } }, (row) => row.id === 5n || row.id === 94_999n],
      [{ name: 'name-040000' }, (row) => row.id === 40_000n],
      [{ bucket: 'b3-1' }, (row) => row.bucket === 'b3-1'],
      [{ amount: { lt: '0.05' } }, (row) => row.id < 5n],
      [{ day: rows[70_000].day }, (row) => row.day === rows[70_000].day],
      [{ at: { gte: rows[94_990].at } }, (row) => row.id >= 94_990n],
      [{ price: 6000.25 }, (row) => row.id === 24_001n],
      [{ 'inner.n': 50_001 }, (row) => row.id === 50_001n],
      [{ late: null, flag: true }, (row) => row.late === null && row.flag],
    ];
    for (const [where, test] of cases) {
      const { records, bytesRead } = await readSplits('orc', path, { where });
      expectRecords(records, rows.filter(test));
      // A chunk holds several row groups of a compressed column.
      if (options.codec !== 'snappy') expect(bytesRead, Object.keys(where)[0]).toBeLessThan(size * 0.6);
    }
    const { records, bytesRead } = await readSplits('orc', path, { where: { id: -1 } });
    expect([records, bytesRead]).toEqual([[], 16 * 1024]);
  });
});

it('has several threads write one file, and converts it by columns', async () => {
  const sc = new Context({ master: 'local[2]' });
  onTestFinished(() => sc.stop());
  const parquet = await write('parquet', [wide], { codec: 'none', rowGroupSize: '2m' });
  const [orc, back] = ['one.orc', 'back.parquet'].map((name) => join(scratch(), name));
  await sc.convert(parquet, orc);
  expect((await describeInput('orc', orc)).details.stripes).toBeGreaterThan(1);
  expectRecords(await readAll('orc', orc, { where: { id: { gte: 94_000 } } }), wide.slice(94_000));
  await sc.convert(orc, back);
  expectRecords(await readAll('parquet', back), wide);
});
