import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { julianToGregorianDays, julianToGregorianSeconds } from '../../../../connectors/schema/calendar.js';
import { describeInput, readAll, readSplits } from '../../../support/reading.js';
import { fileOf } from '../../../support/scratch.js';
import { convert, logical, record, write } from '../../schema/support.js';

const fixture = (name: string) =>
  fileURLToPath(new URL(`../../../../fixtures/parquet/${name}.parquet`, import.meta.url));

describe('Parquet of other writers', () => {
  it.each(['chunk-size-without-dict-header', 'footer-rows-zero', 'no-repetition'])('is read with %s', async (name) => {
    expect(await readAll('parquet', fixture(name))).toEqual([{ s: 'ann' }, { s: 'bo' }, { s: 'ann' }]);
    expect((await describeInput('parquet', fixture(name))).details.rows).toBe(3);
  });

  it('has a repeated column renamed, with a warning', async () => {
    const { records, warnings } = await readSplits('parquet', fixture('duplicate-column'));
    expect(records).toEqual([{ c: 1n, c_2: 2n }]);
    expect(warnings).toEqual([expect.stringMatching(/repeats the column name 'c'.*'c_2'/)]);
  });

  it('has unmarked strings read as text with `types`', async () => {
    const records = await readAll('parquet', fixture('impala-strings'), { types: { city: 'string' } });
    expect(records.map(({ city }) => city)).toEqual(['Oslo', 'Lima']);
  });

  it.each([
    ['variant', { parquetType: 'VARIANT' }],
    ['time-utc', { adjustedToUtc: true }],
    ['float16-and-null-type', ['null', { parquetType: 'FLOAT16' }]],
  ])('keeps the type of %s in a copy', async (name, type) => {
    const copy = await convert('parquet', fixture(name), 'parquet');
    expect((await describeInput('parquet', copy)).types.schema.fields[0].type).toMatchObject(type);
    expect(await readAll('parquet', copy)).toEqual(await readAll('parquet', fixture(name)));
  });
});

describe('the Julian calendar', () => {
  const schema = record({ day: logical('int', 'date'), at: logical('long', 'timestamp-micros') });
  // As a Julian count of the first of January 1001 reads in the Gregorian calendar.
  const stored = { day: '1001-01-07', at: '1001-01-07T00:00:00.000001Z' };
  const rebased = { day: '1001-01-01', at: '1001-01-01T00:00:00.000001Z' };
  const spark = (keys) =>
    Object.fromEntries(Object.entries(keys).map(([key, text]) => [`org.apache.spark.${key}`, text]));

  it("is rebased from in Spark's marked files", async () => {
    expect(await readAll('parquet', fixture('spark-legacy-date'))).toEqual([{ d: '1001-01-01' }]);
    const where = { valid_from: '0001-01-01' };
    expect(await readSplits('parquet', fixture('spark-legacy-timestamp'), { where })).toMatchObject({
      records: [{ id: 1, valid_from: '0001-01-01', ts: '0001-01-01T00:00:00.000000000Z' }],
      warnings: [],
    });
  });

  it.each([
    [spark({ version: '3.5.0' }), stored, 0],
    [spark({ version: '3.5.0', legacyDateTime: '', timeZone: 'UTC' }), rebased, 0],
    [spark({ version: '2.4.8' }), rebased, 3],
    [{ 'writer.date.proleptic': 'false' }, { ...stored, day: rebased.day }, 0],
  ])('follows the metadata %j, also in `where`', async (metadata, expected, warningCount) => {
    const path = await write('parquet', [[stored]], { schema, metadata });
    const { records, warnings } = await readSplits('parquet', path, { where: expected });
    expect(records).toEqual([expected]);
    expect(warnings).toHaveLength(warningCount);
  });

  it('is warned of where a file of parquet-mr has an old date and no mark', async () => {
    const bytes = readFileSync(await write('parquet', [[stored]], { schema }));
    bytes.write('parquet-mr v 1.8', bytes.lastIndexOf('howdah version'));
    const { records, warnings } = await readSplits('parquet', fileOf(bytes));
    expect(records).toEqual([stored]);
    expect(warnings).toEqual([expect.stringContaining('dates before 1582'), expect.stringContaining('before 1900')]);
  });

  it.each([
    [-141_427, '1582-10-15'],
    [-141_428, '1582-10-04'],
    [-171_596, '1500-03-01'],
    [-719_164, '0001-01-01'],
  ])('has the day %i as %s', (days, date) => {
    expect(julianToGregorianDays(days) * 86_400_000).toBe(Date.parse(date));
  });

  it('keeps the time of day in the zone of the writer', () => {
    const midnight = -719_164 * 86_400 + 8 * 3600;
    expect(julianToGregorianSeconds(midnight, 'America/Los_Angeles') * 1000).toBe(Date.parse('0001-01-01T07:52:58Z'));
    expect(julianToGregorianSeconds(midnight, 'GMT-08:00') * 1000).toBe(Date.parse('0001-01-01T08:00:00Z'));
  });
});
