// Values cross between the judges and the tests as Parquet, which has its own tests against them.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { writeBatches } from 'howdah/connectors';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { judgePython } from '../../../judge/index.js';
import { saving, sparkSql } from '../../../judge/sql.js';
import { lacks } from '../../../services/index.js';
import { corpus } from '../../../support/corpus.js';
import { readAll, readSplits } from '../../../support/reading.js';
import { upTo } from '../../../support/text-samples.js';
import { COMMON, expectRecords, logical, record, table } from '../../schema/support.js';
import { ALL, RISING, rising } from './support.js';

const folder = mkdtempSync(join(tmpdir(), 'test-howdah-'));
const at = (name: string) => join(folder, name);
const from = (format: string, name: string) => `SELECT * FROM ${format}.\`${at(name)}\``;
const save = (name: string, { records, schema }, options = {}) =>
  writeBatches(name.split('.').at(-1), at(name), [records], { schema, singleFile: true, ...options });
afterAll(() => rmSync(folder, { recursive: true }));

/** The judges give every timestamp in nanoseconds, as an instant. */
function inNanos(records) {
  const widen = (value) => (/^\d{4}-.*T.*\./.test(value) ? `${value.replace('Z', '').padEnd(29, '0')}Z` : value);
  return records.map((row) =>
    Object.fromEntries(
      Object.entries(row).map(([name, value]) => [name, typeof value === 'string' ? widen(value) : value]),
    ),
  );
}

const OURS = ['none', 'snappy', 'zlib', 'zstd', 'lz4'];
const { local: _, ...common } = COMMON;
const types = { ...common, tiny: ALL.tiny, short: ALL.short, wide: ALL.wide, byNumber: ALL.byNumber };
const long = { schema: RISING, records: rising(45_000) };

describe.skipIf(lacks('spark'))('Spark', () => {
  const ours = table({ ...types, local: COMMON.local, either: ALL.either }, 300);
  // Spark's own writer moves the last second of 1969.
  const times = (unit, ...values) => [logical('long', `timestamp-${unit}`), values];
  const theirs = table(
    {
      ...types,
      millis: times('millis', '1969-12-31T23:59:58.999Z'),
      local: COMMON.local,
      micros: times('micros', '1500-03-01T12:00:00.000001Z', '9999-12-31T23:59:59.999999Z'),
    },
    300,
  );
  const THEIRS = [...OURS, 'lzo']
    .map((compression) => ({ compression }))
    .concat(
      { 'orc.write.format': '0.11' },
      { 'orc.encoding.strategy': 'COMPRESSION', 'orc.dictionary.key.threshold': 0, 'orc.compress.size': 100 },
    );
  const odd = {
    schema: record({
      text: 'string',
      zero: 'double',
      day: logical('int', 'date'),
      at: logical('long', 'timestamp-micros'),
    }),
    records: [
      { text: `${'a'.repeat(2000)}z`, zero: -0, day: '1000-01-01', at: '1000-01-01T00:00:00Z' },
      { text: 'b\uff5e', zero: -0, day: '1000-01-02', at: '1850-01-01T00:00:00Z' },
      { text: 'b😀', zero: -0, day: '1000-01-03', at: '1969-12-31T23:59:59.5Z' },
    ],
  };
  /** Each with the test for a row, and the most rows that Spark may scan. */
  const FILTERS = [
    ['id BETWEEN 19999 AND 20000', (row) => row.id === 19_999n || row.id === 20_000n, 20_000],
    ["name = 'name-040000'", (row) => row.id === 40_000n, 5000],
    ["bucket = 'b3-1' AND id % 1000 = 0", (row) => row.bucket === 'b3-1' && row.id % 1000n === 0n, 10_000],
    ['amount = 123.45', (row) => row.id === 12_345n, 10_000],
    [`day = date '${long.records[30_000].day}'`, (row) => row.day === long.records[30_000].day, 10_000],
    [`at >= timestamp '${long.records[44_990].at}'`, (row) => row.id >= 44_990n, 5000],
    ['price > 11249D', (row) => !(row.price <= 11_249), 15_000],
    ['flag AND late IS NULL AND id % 999 = 0', (row) => row.flag && row.late === null && row.id % 999n === 0n, 10_000],
    ['inner.n = 33334', (row) => row.id === 33_334n, 10_000],
  ];
  const filtered = (condition) =>
    `SELECT id, name, bucket, flag, size(inner.bits) FROM orc.\`${at('long.orc')}\` WHERE ${condition}`;
  const ODD_FILTERS = [
    `text = '${odd.records[0].text}'`,
    "text = 'b\uff5e'",
    "text = 'b😀'",
    "zero = 0D AND day = date '1000-01-01'",
    "day = date '1000-01-03'",
    "at = timestamp '1000-01-01'",
    "at > timestamp '1969-12-31 23:59:59.4'",
  ];
  const oddly = (condition) => `SELECT 1 FROM orc.\`${at('odd.orc')}\` WHERE ${condition}`;
  const ZONED = [
    '2020-07-01 12:00:00.123456',
    '2020-11-01 08:30:00',
    '2020-11-01 09:30:00',
    '1970-01-01 03:00:00.5',
    '1850-03-01 12:00:00',
    '1500-03-01 12:00:00',
    '2100-07-01 00:00:00',
  ];
  const zoned = `SELECT timestamp(col) AS at, time '12:34:56.789012' AS clock FROM explode(array(${ZONED.map((time) => `'${time}'`)}))`;
  const LZO = ['Lzo', 'Lzop'].map((name) => `io.airlift.compress.lzo.${name}Codec`);
  const lines = "SELECT concat('line ', id, repeat(' again', int(id % 30))) AS value FROM range(20000)";
  let answers = new Map();

  beforeAll(async () => {
    for (const codec of OURS) await save(`${codec}.orc`, ours, { codec });
    await save('long.orc', long);
    await save('odd.orc', odd);
    await save('long.parquet', long);
    await save('theirs.parquet', theirs);
    answers = await sparkSql(folder, [
      ...OURS.map((codec) => saving(from('orc', `${codec}.orc`), 'parquet', at(`read-${codec}`))),
      ...FILTERS.map(([condition]) => filtered(condition)),
      ...ODD_FILTERS.map(oddly),
      ...THEIRS.map((options, index) =>
        saving(from('parquet', 'theirs.parquet'), 'orc', at(`spark-${index}`), options),
      ),
      saving(from('parquet', 'theirs.parquet'), 'parquet', at('spark-twin')),
      saving(from('parquet', 'long.parquet'), 'orc', at('spark-long'), {
        'orc.row.index.stride': 1500,
        'orc.compress.size': 2000,
      }),
      saving(lines, 'parquet', at('lzo-parquet'), { compression: 'lzo' }),
      ...LZO.map((codec) => saving(lines, 'text', at(codec), { compression: codec })),
      `sequence ${at('lzo.seq')} ${LZO[0]}`,
      'zone America/Los_Angeles',
      `special ${at('special.orc')}`,
      saving(zoned, 'orc', at('zoned')),
      saving(zoned, 'parquet', at('zoned-twin')),
      'zone UTC',
      saving(from('orc', 'zoned'), 'parquet', at('zoned-in-utc')),
    ]);
  });

  it.each(OURS)('reads every type that we write, with the codec %s', async (codec) => {
    const members = (value) =>
      value === null ? null : { member0: value === false ? value : null, member1: value || null };
    const expected = inNanos(ours.records).map((row) => ({ ...row, either: members(row.either) }));
    expectRecords(await readAll('parquet', at(`read-${codec}`)), expected);
  });

  it.each(FILTERS)('skips our row groups and finds the rows where %s', (condition, test, most) => {
    const { rows, scanned } = answers.get(filtered(condition));
    const expected = long.records
      .filter(test)
      .map((row) => [row.id, row.name, row.bucket, row.flag, row.inner?.bits.length ?? null].map(String).join());
    expect([rows, rows.length > 0]).toEqual([expected, true]);
    expect(scanned).toBeLessThanOrEqual(most);
  });

  it('is not misled by our bounds for long strings, rare characters, zero and old dates', () => {
    expect(ODD_FILTERS.map((condition) => answers.get(oddly(condition)).rows.length)).toEqual(ODD_FILTERS.map(() => 1));
  });

  it.each(THEIRS.map((options, index) => [options, index]))(
    'writes what we read as its Parquet, with %j',
    async (_, index) => {
      const twin = await readAll('parquet', at('spark-twin'));
      expect(twin).toHaveLength(300);
      expectRecords(await readAll('orc', at(`spark-${index}`)), twin);
    },
  );

  it('writes row indexes that we follow', async () => {
    const all = await readSplits('orc', at('spark-long'));
    expectRecords(all.records, inNanos(long.records));
    for (const row of [1, 1499, 16_501, 30_003, 44_999].map((index) => all.records[index])) {
      for (const column of ['id', 'amount', 'at', 'name']) {
        const { records, bytesRead } = await readSplits('orc', at('spark-long'), { where: { [column]: row[column] } });
        expect(records).toEqual([row]);
        expect(bytesRead).toBeLessThan(all.bytesRead);
      }
    }
  });

  it('writes timestamps in its own time zone, which we read as clock times or as instants', async () => {
    const { records, warnings } = await readSplits('orc', at('zoned'));
    expect(records).toEqual(await readAll('parquet', at('zoned-in-utc')));
    expect([records[0].at, warnings]).toEqual([
      '2020-07-01T05:00:00.123456000Z',
      [expect.stringContaining('America/Los_Angeles')],
    ]);
    expect(await readAll('orc', at('zoned'), { where: { at: { gt: '2100-06-30T16:59:59Z' } } })).toEqual([records[6]]);
    expect(await readAll('orc', at('zoned'), { timestamps: 'instant' })).toEqual(
      await readAll('parquet', at('zoned-twin')),
    );
  });

  it('has a library whose unions and instants we read, and whose encrypted columns we refuse', async () => {
    expect(await readAll('orc', at('special.orc'), { columns: ['either', 'twice', 'at', 'code'] })).toEqual([
      { either: 42, twice: { member0: 5, member1: null }, at: '1970-01-01T00:00:00.000000000Z', code: 'ab ' },
      { either: 'text', twice: { member0: null, member1: 5 }, at: '1970-01-01T00:00:01.500000000Z', code: 'ab ' },
    ]);
    for (const options of [{}, { columns: ['code'], where: { secret: 1 } }]) {
      await expect(readAll('orc', at('special.orc'), options)).rejects.toThrow("The column 'secret' is encrypted");
    }
  });

  it('writes LZO that we read, in text, SequenceFiles and Parquet', async () => {
    const expected = upTo(20_000).map((i) => `line ${i}${' again'.repeat(i % 30)}`);
    expectRecords(
      await readAll('parquet', at('lzo-parquet')),
      expected.map((value) => ({ value })),
    );
    for (const codec of LZO) expectRecords(await readAll('text', at(codec)), expected);
    expectRecords(
      await readAll('seq', at('lzo.seq')),
      upTo(1000).map((i) => [i, `line ${i}`]),
    );
  });
});

describe.skipIf(lacks('spark'))('pyarrow', () => {
  // Its timestamps end in 2262.
  const micros = [
    ['null', logical('long', 'timestamp-micros')],
    ['1969-12-31T23:59:59.500000Z', '1900-01-01T00:00:00.000001Z', null, '2026-01-31T08:15:00.123456Z'],
  ];
  const sample = table({ ...types, micros, local: COMMON.local }, 300);
  // Only its own way to store the last second of 1969 suits it, and Spark fails on that.
  const earlier = JSON.parse(JSON.stringify({ millis: COMMON.millis, micros }).replaceAll(':59:59.', ':59:58.'));
  const ours = table({ ...types, ...earlier, local: COMMON.local }, 300);
  const THEIRS = ['uncompressed', 'snappy', 'zlib', 'zstd', 'lz4']
    .map((compression) => ({ compression }))
    .concat({ file_version: '0.11' }, { dictionary_key_size_threshold: 1, compression_strategy: 'compression' });
  const examples = join(corpus, 'lake/orc');
  // It reads only files of records, and the test of the corpus has the rows of the others.
  const unlisted = (existsSync(examples) ? readdirSync(examples) : []).filter(
    (name, _, all) => name.endsWith('.orc') && !all.includes(name.replace(/orc$/, 'jsn.gz')) && !/BlockSize/.test(name),
  );

  beforeAll(async () => {
    for (const codec of OURS) await save(`py-${codec}.orc`, ours, { codec });
    await save('py-long.orc', long);
    await save('py.parquet', sample);
    await save('py-long.parquet', long);
    const copies = [
      ...OURS.map((codec) => [at(`py-${codec}.orc`), at(`py-read-${codec}`), {}]),
      [at('py-long.orc'), at('py-filtered'), { filter: ['id', 44_000] }],
      ...THEIRS.map((options, index) => [at('py.parquet'), at(`py-${index}.orc`), options]),
      [at('py-long.parquet'), at('py-indexed.orc'), { row_index_stride: 1500, compression: 'zstd' }],
      ...unlisted.map((name) => [join(examples, name), at(`${name}.parquet`), {}]),
    ];
    const script = fileURLToPath(new URL('../../../judge/orc.py', import.meta.url));
    execFileSync(judgePython(), [
      script,
      ...copies.flatMap(([source, target, options]) => [source, target, JSON.stringify(options)]),
    ]);
  });

  it.each(OURS)('reads every type that we write, with the codec %s', async (codec) => {
    expectRecords(await readAll('parquet', at(`py-read-${codec}`)), inNanos(ours.records));
  });

  it('reads our rows with a filter', async () => {
    expectRecords(await readAll('parquet', at('py-filtered')), inNanos(long.records.slice(44_000)));
  });

  it.each(THEIRS.map((options, index) => [options, index]))('writes every type for us, with %j', async (_, index) => {
    expectRecords(await readAll('orc', at(`py-${index}.orc`)), inNanos(sample.records));
  });

  it('writes row indexes that we follow', async () => {
    for (const row of inNanos([1, 1499, 16_501, 30_003, 44_999].map((index) => long.records[index]))) {
      for (const column of ['id', 'amount', 'at', 'name']) {
        expect(await readAll('orc', at('py-indexed.orc'), { where: { [column]: row[column] } })).toEqual([row]);
      }
    }
  });

  it.each(unlisted)("reads the same rows from Apache ORC's example %s", async (name) => {
    const options = /demo/.test(name) ? { where: { _col0: { gt: 1_900_000 } } } : {};
    expectRecords(
      await readAll('orc', join(examples, name), options),
      await readAll('parquet', at(`${name}.parquet`), options),
    );
  });
});
