import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { writeBatches } from 'howdah/connectors';
import { expect, test } from 'vitest';
import { sharedContext } from '../../support/contexts.js';
import { readAll } from '../../support/reading.js';
import { scratch } from '../../support/scratch.js';
import { decimal, optional, record, time } from './support.js';

const RUNS = Number(process.env.DRIFT_RUNS ?? 40);
const sc = sharedContext();
sc.on('warning', () => {});

const point = (fields) => ({ type: 'array', items: record(fields, 'Point') });
/** Each column's types from the oldest, with values that they hold, as the newest type gives them. */
const COLUMNS = {
  count: [
    ['int', [0n, -7n]],
    ['long', [2n ** 40n, 2n ** 62n + 1n]],
  ],
  ratio: [
    ['int', [3]],
    ['float', [0.5]],
    ['double', [0.1, -1e300]],
  ],
  total: [
    [decimal(3, 1), ['-1.500']],
    [decimal(20, 3), ['12345678901234567.891']],
  ],
  at: [
    [time('timestamp-millis'), ['2026-01-31T08:15:00.001000Z']],
    [time('timestamp-micros'), ['1969-12-31T23:59:59.999999Z']],
  ],
  code: [
    ['null', [null]],
    ['string', ['007', '1.10', 'Oslo', 'é,"']],
  ],
  path: [
    [point({ x: 'int' }), [[], [{ x: 1n, y: null }]]],
    [point({ y: optional('string'), x: 'long' }), [[{ x: 2n, y: 'b' }]]],
  ],
};
const NAMES = Object.keys(COLUMNS);

const file = fc.record({
  format: fc.constantFrom('parquet', 'parquet', 'avro', 'jsonl', 'csv'),
  names: fc.shuffledSubarray(NAMES),
  ages: fc.array(fc.nat(5), { minLength: 6, maxLength: 6 }),
  isOptional: fc.boolean(),
  rows: fc.array(fc.array(fc.nat(11), { minLength: 6, maxLength: 6 }), { maxLength: 4 }),
});

/** The file with the newest type of every column, which therefore is the merged one. */
const newest = {
  format: 'parquet',
  names: NAMES,
  ages: [5, 5, 5, 5, 5, 5],
  isOptional: false,
  rows: [[1, 1, 1, 1, 1, 1]],
};

test('a dataset that is dealt into files of drifting schemas and formats comes back whole', async () => {
  const dealt = fc.tuple(fc.array(file, { minLength: 1, maxLength: 5 }), fc.nat(5), fc.constantFrom('parquet', 'avro'));
  const property = fc.asyncProperty(dealt, async ([others, place, target]) => {
    const folder = scratch();
    const expected = [];
    const folders = new Set<string>();
    for (const [number, { format, names: all, ages, isOptional, rows }] of others
      .toSpliced(place, 0, newest)
      .entries()) {
      // CSV cannot tell a null string from an empty one, and has no lists.
      const names = all.filter((name) => format !== 'csv' || (name !== 'code' && name !== 'path'));
      const versions = names.map((name, at) => COLUMNS[name][ages[at] % COLUMNS[name].length]);
      const records = rows.map((picks, row) => {
        const pick = ([, values], at) => (isOptional && picks[at] % 4 === 0 ? null : values[picks[at] % values.length]);
        return {
          id: BigInt(number * 10 + row),
          ...Object.fromEntries(versions.map((version, at) => [names[at], pick(version, at)])),
        };
      });
      expected.push(...records.map((each) => ({ ...Object.fromEntries(NAMES.map((name) => [name, null])), ...each })));
      const types = versions.map(([type], at) => [names[at], isOptional && type !== 'null' ? optional(type) : type]);
      const schema = record({ id: 'long', ...Object.fromEntries(types) });
      const written = records.map((each) => ({
        ...each,
        ...(each.path && { path: each.path.map(({ x, y }) => (y ? { x, y } : { x })) }),
      }));
      mkdirSync(join(folder, format), { recursive: true });
      folders.add(join(folder, format));
      const options = {
        singleFile: true,
        conf: { 'howdah.local.fsync': false },
        ...(/parquet|avro/.test(format) && { schema }),
      };
      await writeBatches(format, join(folder, format, `${number}.${format}`), [written], options);
    }
    const byId = (records) => records.toSorted((a, b) => Number(a.id - b.id));
    await sc.convert([...folders], join(folder, `all.${target}`));
    expect(byId(await readAll(target, join(folder, `all.${target}`)))).toEqual(expected);

    const merged = await readAll('parquet', join(folder, 'parquet'), { mergeSchema: true });
    expect(merged).toEqual(expected.filter(({ id }) => merged.some((each) => each.id === id)));
    expect(merged.length).toBe(
      others.filter(({ format }) => format === 'parquet').flatMap(({ rows }) => rows).length + 1,
    );
  });
  await fc.assert(property, { seed: 18, numRuns: RUNS });
});
