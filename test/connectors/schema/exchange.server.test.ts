import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { writeBatches } from 'howdah/connectors';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { parseTagged, runScala } from '../../judge/index.js';
import { startPython } from '../../judge/python.js';
import { lacks } from '../../services/index.js';
import { eventsOf, sharedContext } from '../../support/contexts.js';
import { publicFiles } from '../../support/corpus.js';
import { readAll } from '../../support/reading.js';
import { COMMON, convert, events, expectRecords, logical, RARE, record, table } from './support.js';
import { runs, tablesOf } from './tables.js';

type Command = [command: string, path: string, argument: string];

const AVRO_CODECS = ['none', 'deflate', 'snappy', 'zstd', 'bzip2'];
const PARQUET_CODECS = ['none', 'snappy', 'gzip', 'zstd', 'lz4'];
const common = table(COMMON, 210);
const many = events(35_000);

const ZONES = ['UTC', 'America/Los_Angeles', 'Europe/Paris', 'Asia/Kolkata'];
const OLD_DAYS = [
  '0001-01-01',
  '0100-03-01',
  '1000-02-28',
  '1582-10-01',
  '1582-10-16',
  '1850-06-01',
  '1899-12-30',
  '1950-01-01',
];
const old = table(
  {
    day: [logical('int', 'date'), OLD_DAYS],
    at: [logical('long', 'timestamp-micros'), OLD_DAYS.map((day) => `${day}T12:34:56.000007Z`)],
  },
  OLD_DAYS.length,
);

/** Programs differ in the trailing zeros of a time. With `untyped`, as in Python, in their integers and maps too. */
function comparable(value, untyped = false) {
  if (typeof value === 'string')
    return value.replace(/^(.*\d\d:\d\d)(?::00(?:\.0*)?|(:\d\d)(?:\.0*|(\.\d*?)0*)?)(Z?)$/, '$1$2$3$4');
  if (untyped && Number.isSafeInteger(value)) return BigInt(value);
  if (value === null || typeof value !== 'object' || Buffer.isBuffer(value)) return value;
  if (Array.isArray(value)) return value.map((item) => comparable(item, untyped));
  const entries = (value instanceof Map ? [...value] : Object.entries(value)).map(([key, item]) => [
    key,
    comparable(item, untyped),
  ]);
  return value instanceof Map && !untyped ? new Map(entries) : Object.fromEntries(entries);
}

const expectSame = (found, expected, untyped = false) =>
  expectRecords(comparable(found, untyped), comparable(expected, untyped));

describe.skipIf(lacks('spark'))('other programs', () => {
  const folder = mkdtempSync(join(tmpdir(), 'test-howdah-'));
  const at = (name: string) => join(folder, name);

  let judge: ReturnType<typeof startPython>;
  async function python(...commands: Command[]) {
    const answers = [];
    for (const command of commands) answers.push(await judge.ask(...command));
    return answers;
  }

  beforeAll(async () => {
    judge = startPython('typed.py');
    const save = (name: string, records, options) =>
      writeBatches(name.split('.')[1], at(name), [records], { singleFile: true, ...options });
    const { schema, records } = common;
    for (const codec of AVRO_CODECS) await save(`${codec}.avro`, records, { schema, codec });
    for (const codec of [...PARQUET_CODECS, 'brotli'])
      await save(`${codec}.parquet`, records, { schema, codec, rowGroupSize: '16k' });
    await save('many.parquet', many, {});
    await save('groups.parquet', many, { rowGroupSize: '1m' });
    await save('rare.parquet', table(RARE).records, { schema: table(RARE).schema });
    for (const at of ZONES.keys()) await save(`old${at}.parquet`, old.records, { schema: old.schema });
    await save('names.avro', [{ 'unit price': 1.5 }], {});
  });
  afterAll(async () => {
    await judge?.stop();
    rmSync(folder, { recursive: true });
  });

  describe('Spark', () => {
    const JAVA_CODECS = ['null', 'deflate', 'snappy', 'zstandard', 'bzip2', 'xz'];
    const SPARK_STYLES = ['uncompressed', 'snappy', 'gzip', 'zstd', 'lz4', 'lz4_raw', 'legacy', 'v2'];
    // Files that the manifest gives no values for. Spark cannot read one of them, and shows two in other forms.
    const unjudged = (format: string) =>
      publicFiles(format).filter(
        (entry) =>
          entry.file.endsWith(format) &&
          !/duration_uuid|gzip_members|non_hadoop/.test(entry.file) &&
          Object.keys(entry.expect ?? {}).every((key) => key === 'records' || key === 'by'),
      );
    const FILTERS = {
      'id between -3 and 3 or id = 34899': (row) => (row.id >= -3n && row.id <= 3n) || row.id === 34899n,
      [`user = '${many[34_000].user}'`]: (row) => row === many[34_000],
      'price < -99.5': (row) => row.price !== null && row.price < -99.5,
    };
    const commands: Command[] = [
      ...AVRO_CODECS.map((codec): Command => ['avro', at(`${codec}.avro`), '-']),
      ...PARQUET_CODECS.map((codec): Command => ['parquet', at(`${codec}.parquet`), 'true']),
      ...JAVA_CODECS.map((codec): Command => ['copy-avro', at('none.avro'), codec]),
      ...SPARK_STYLES.map((style): Command => ['copy-parquet', at('none.parquet'), style]),
      ...['snappy', 'lz4', 'v2'].map((style): Command => ['copy-parquet', at('many.parquet'), style]),
      ...ZONES.map((zone, index): Command => ['julian', at(`old${index}.parquet`), zone]),
      ...Object.keys(FILTERS).map((filter): Command => ['parquet', at('groups.parquet'), filter]),
      ...['avro', 'parquet'].flatMap((format) => unjudged(format).map(({ path }): Command => [format, path, 'true'])),
    ];
    let answers: string[];
    const answer = (path: string, argument?: string) =>
      parseTagged(
        answers[commands.findIndex((command) => command[1] === path && command[2] === (argument ?? command[2]))],
      );
    beforeAll(async () => {
      answers = await runScala('Typed.scala', commands.flat());
    });

    it.each(AVRO_CODECS)('reads our Avro with the codec %s', (codec) => {
      expectSame(answer(at(`${codec}.avro`)), common.records);
    });

    it.each(PARQUET_CODECS)('reads our Parquet with the codec %s', (codec) => {
      expectSame(answer(at(`${codec}.parquet`)), common.records);
    });

    it.each(Object.keys(FILTERS))('loses no row to our statistics where %s', (filter) => {
      expect(answer(at('groups.parquet'), filter)).toEqual(many.filter(FILTERS[filter]));
    });

    it.each(JAVA_CODECS)('writes Avro that we read with the codec %s', async (codec) => {
      expectRecords(await readAll('avro', at(`none.avro.${codec}`), { minPartitions: 5 }), common.records);
    });

    it.each(SPARK_STYLES)('writes %s Parquet that we read', async (style) => {
      expectSame(await readAll('parquet', at(`none.parquet.${style}`)), common.records);
    });

    it.each(['snappy', 'lz4', 'v2'])('writes %s Parquet of many large pages that we read', async (style) => {
      expectRecords(await readAll('parquet', at(`many.parquet.${style}`)), many);
    });

    it.each(ZONES)('writes Julian dates in the zone %s that we rebase', async (zone) => {
      for (const kind of ['INT96', 'TIMESTAMP_MICROS']) {
        expectSame(await readAll('parquet', at(`old${ZONES.indexOf(zone)}.parquet.julian/${kind}`)), old.records);
      }
    });

    it('writes Parquet that is about the size of ours', () => {
      const [part] = readdirSync(at('many.parquet.snappy')).filter((name) => name.startsWith('part'));
      expect(statSync(at('many.parquet')).size / statSync(at(`many.parquet.snappy/${part}`)).size).toBeLessThan(1.05);
    });

    it.for(['avro', 'parquet'].flatMap((format) => unjudged(format)))(
      'reads $file as we do',
      async ({ format, path }) => {
        expectSame(await readAll(format, path), answer(path));
      },
    );
  });

  describe('fastavro', () => {
    // Its zstd needs a package that the judge does not install.
    it('reads our Avro', async () => {
      const paths = AVRO_CODECS.filter((codec) => codec !== 'zstd').map((codec) => at(`${codec}.avro`));
      const [renamed, ...answers] = await python(
        ...[at('names.avro'), ...paths].map((path): Command => ['avro', path, '-']),
      );
      expect(renamed).toEqual([{ unit_price: 1.5 }]);
      for (const index of paths.keys()) expectSame(answers[index], common.records, true);
    });

    it('writes Avro that we read', async () => {
      const codecs = ['null', 'deflate', 'snappy', 'bzip2', 'xz'];
      await python(...codecs.map((codec): Command => ['copy-avro', at('none.avro'), codec]));
      for (const codec of codecs) expectRecords(await readAll('avro', at(`none.avro.py-${codec}`)), common.records);
    });
  });

  describe('pyarrow', () => {
    const [DELTA, SPLIT] = ['DELTA_BINARY_PACKED', 'BYTE_STREAM_SPLIT'];
    const STYLES = [
      {},
      { data_page_size: 1, write_batch_size: 3, row_group_size: 17 },
      { data_page_version: '2.0', data_page_size: 1, write_batch_size: 5, dictionary_pagesize_limit: 20 },
      { encodings: { INT32: DELTA, INT64: DELTA, BYTE_ARRAY: 'DELTA_LENGTH_BYTE_ARRAY', BOOLEAN: 'RLE' } },
      { encodings: { BYTE_ARRAY: 'DELTA_BYTE_ARRAY', FIXED_LEN_BYTE_ARRAY: 'DELTA_BYTE_ARRAY' } },
      { encodings: { INT32: SPLIT, INT64: SPLIT, FLOAT: SPLIT, DOUBLE: SPLIT, FIXED_LEN_BYTE_ARRAY: SPLIT } },
    ].map((style) => JSON.stringify(style));
    const sc = sharedContext();
    async function converted(source: string, name: string, options = {}) {
      expect(await eventsOf(sc, 'warning', () => sc.convert(source, at(name), options))).toEqual([]);
      return at(name);
    }

    it('reads our random tables, and writes them back in every encoding', async () => {
      const tables = [...fc.sample(tablesOf(COMMON), runs(60)), ...STYLES.map(() => common)];
      const paths = tables.map((_, index) => at(`random${index}.parquet`));
      for (const [index, { schema, records }] of tables.entries()) {
        await writeBatches('parquet', paths[index], [records], { schema, singleFile: true });
      }
      await python(...paths.map((path, index): Command => ['copy-arrow', path, STYLES[index % STYLES.length]]));
      for (const [index, { records }] of tables.entries()) {
        expectRecords(await readAll('parquet', `${paths[index]}.arrow`), records);
      }
    });

    it('finds types, field ids and metadata unchanged by a conversion', async () => {
      const list = { type: 'array', items: 'int', 'element-id': 3 };
      const schema = record({ list, map: { type: 'map', values: 'int', 'key-id': 4, 'value-id': 5 } });
      for (const [index, field] of schema.fields.entries()) field['field-id'] = index + 1;
      await writeBatches('parquet', at('ids.parquet'), [[{ list: [1], map: {} }]], { schema, singleFile: true });
      await python(['copy-arrow', at('ids.parquet'), '{}']);
      const ids = `select list(field_id) filter (field_id is not null) as ids from parquet_schema('$path')`;
      expect(await python(['sql', at('ids.parquet.arrow'), ids])).toEqual([[{ ids: [1n, 3n, 2n, 4n, 5n] }]]);

      const names = ['arrow-metadata', 'float16-and-null-type', 'geometry', 'time-utc', 'variant'];
      const fixture = (name: string) =>
        fileURLToPath(new URL(`../../../fixtures/parquet/${name}.parquet`, import.meta.url));
      const sources = [...names.map(fixture), at('ids.parquet.arrow')];
      for (const [index, source] of sources.entries()) {
        const copy = await converted(source, `kept${index}.parquet`);
        expect(await python(['same-arrow', source, copy]), source).toEqual([[true, true, true]]);
      }
    });

    it.each(['1.0', '2.0'])('reads its pages of version %s after we have recompressed them', async (version) => {
      const path = await converted(at('many.parquet'), `pages${version}.parquet`);
      await python(['copy-arrow', path, JSON.stringify({ data_page_version: version, compression: 'none' })]);
      const copy = await converted(`${path}.arrow`, `recompressed${version}.parquet`, { codec: 'zstd' });
      const encodings = `select distinct encodings from parquet_metadata('$path') where path_in_schema = 'kind'`;
      const [same, theirs, ours] = await python(
        ['same-arrow', `${path}.arrow`, copy],
        ['sql', `${path}.arrow`, encodings],
        ['sql', copy, encodings],
      );
      expect(same).toEqual([true, true, true]);
      // We would have chosen PLAIN_DICTIONARY.
      expect(ours).toEqual(theirs);
    });
  });

  describe('DuckDB', () => {
    const sql = (name: string, statement: string): Command => ['sql', at(name), statement];

    it('reads our Parquet', async () => {
      // Python needs another package for a timestamp with a zone.
      const instant = (name: string) =>
        `strftime(make_timestamp(epoch_us(${name})), '%Y-%m-%dT%H:%M:%S.%fZ') as ${name}`;
      const select = `select * replace (${instant('millis')}, ${instant('micros')}) from '$path'`;
      const codecs = [...PARQUET_CODECS, 'brotli'];
      const answers = await python(...codecs.map((codec) => sql(`${codec}.parquet`, select)));
      for (const index of codecs.keys()) expectSame(answers[index], common.records, true);
    });

    it.for(publicFiles('parquet').filter(({ file }) => /gzip_members|non_hadoop/.test(file)))(
      'reads $file as we do',
      async ({ path }) => {
        // DuckDB lacks the old LZ4 too, but the corpus has the same rows in the new one.
        const [rows] = await python(['sql', path.replace('non_hadoop_lz4', 'lz4_raw'), "from '$path'"]);
        expectSame(await readAll('parquet', path), rows, true);
      },
    );

    it('reads the rarer types', async () => {
      const columns = 'suit, hash,  clock, fine, key, either, byNumber, "nothing"';
      const [[row]] = await python(sql('rare.parquet', `select ${columns} from '$path' limit 1 offset 1`));
      expect(row).toEqual({
        suit: 'HEARTS',
        hash: Buffer.from([255, 0]),
        clock: '23:59:59.999000',
        fine: '12:34:56.000789',
        key: RARE.key[1][0],
        either: { member0: false, member1: null },
        byNumber: {},
        nothing: null,
      });
    });

    it('finds the true bounds and null counts in our statistics', async () => {
      const names = ['flag', 'int', 'long', 'text', 'small', 'medium', 'large', 'date', 'local'];
      const actual = names.map(
        (name) => `select '${name}' as name, min("${name}")::varchar as least,
        max("${name}")::varchar as most, count(*) - count("${name}") as nulls from '$path'`,
      );
      const stated = `select path_in_schema as name, stats_min_value as least, stats_max_value as most,
        stats_null_count as nulls from parquet_metadata('$path')`;
      const path = await convert('parquet', at('none.parquet'), 'parquet');
      const [expected, found] = await python(['sql', path, actual.join(' union all ')], ['sql', path, stated]);
      expect(found).toEqual(expect.arrayContaining(expected));
      expect(found).toContainEqual({ name: 'double', least: null, most: null, nulls: 30n });
    });

    it('writes Parquet that we read', async () => {
      const styles = ['uncompressed', 'snappy', 'gzip', 'zstd', 'lz4_raw', 'brotli', 'snappy, parquet_version v2'];
      const copy = (name: string) =>
        styles.map((style, i) => sql(name, `copy (from '$path') to '$path.duck${i}' (format parquet, codec ${style})`));
      await python(...copy('none.parquet'), copy('many.parquet')[6]);
      for (const i of styles.keys()) expectSame(await readAll('parquet', at(`none.parquet.duck${i}`)), common.records);
      expectRecords(await readAll('parquet', at('many.parquet.duck6')), many);
    });

    it('writes its own types so that we read them', async () => {
      const select = `select 255::utinyint a, 4294967295::uinteger b, 18446744073709551615::ubigint c, '24:00:00'::time d,
        '2024-01-01 00:00:00.123456789'::timestamp_ns e, '${RARE.key[1][0]}'::uuid f, interval '1 month 2 days 3 seconds' g`;
      await python(sql('own.parquet', `copy (${select}) to '$path'`));
      const row = {
        a: 255,
        b: 2n ** 32n - 1n,
        c: 2n ** 64n - 1n,
        d: '24:00:00.000000',
        e: '2024-01-01T00:00:00.123456789',
        f: RARE.key[1][0],
        g: { months: 1, days: 2, milliseconds: 3000 },
      };
      expect(await readAll('parquet', at('own.parquet'))).toEqual([row]);
      const copy = await convert('parquet', at('own.parquet'), 'parquet');
      expect(await python(['sql', copy, `from '$path' except from '${at('own.parquet')}'`])).toEqual([[]]);
    });
  });
});
