import { utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { lacks, lacksTools } from '../../../services/index.js';
import { sharedContext } from '../../../support/contexts.js';
import { fails } from '../../../support/failures.js';
import { scratch } from '../../../support/scratch.js';
import { runSql, startLakeSpark } from '../lake-support.js';
import { startPyIceberg } from './judges.js';
import { append, filesIn, filesRead, idsOf, rowsOf, write } from './support.js';

const TIME = 300_000;

describe.skipIf(lacks('spark') || lacksTools('mvn'))('Spark and PyIceberg', () => {
  const sc = sharedContext();
  let spark: Awaited<ReturnType<typeof startLakeSpark>>;
  let python: ReturnType<typeof startPyIceberg>;
  beforeAll(async () => {
    python = startPyIceberg();
    spark = await startLakeSpark();
  }, 900_000);
  afterAll(() => Promise.all([spark?.stop(), python?.stop()]));

  const sql = (...statements: string[]) => runSql(spark, statements);
  const folder = (name: string) => `${spark.warehouse.replace(/^file:\/*/, '/')}/db/${name}`;
  const sparkIds = async (name: string, where = 'true') =>
    (await sql(`REFRESH TABLE ice.db.${name}`, `SELECT id FROM ice.db.${name} WHERE ${where}`))
      .map(({ id }) => id)
      .sort((a, b) => a - b);

  test.each(['parquet', 'orc', 'avro'])(
    'we read evolved schemas and partitions in %s',
    async (format) => {
      const table = `ice.db.${format}_files`;
      await sql(
        `CREATE TABLE ${table} (id int, old string, gone string, f float, d decimal(5,2), at timestamp, local timestamp_ntz,
        s struct<a:int, b:string>, l array<struct<x:int>>, m map<int,string>) USING iceberg PARTITIONED BY (old)
        TBLPROPERTIES ('write.format.default'='${format}', 'write.delete.mode'='merge-on-read')`,
        `INSERT INTO ${table} SELECT id, 'a/b', 'g', 1.5, -1.25, timestamp'1969-12-31 23:59:58Z', timestamp_ntz'2026-01-31 10:00:00.000001',
        struct(1, 'b'), array(named_struct('x', 7)), map(1, 'one') FROM range(1, 4, 1, 1)`,
        ...[
          'RENAME COLUMN old TO name',
          'RENAME COLUMN s.a TO z',
          'RENAME COLUMN l.element.x TO y',
          'DROP COLUMN gone',
          'ADD COLUMN gone int',
          'ALTER COLUMN id TYPE bigint',
          'ALTER COLUMN f TYPE double',
          'ALTER COLUMN d TYPE decimal(20,2)',
          'DROP PARTITION FIELD name',
          'ADD PARTITION FIELD months(at)',
          'ADD PARTITION FIELD bucket(8, id)',
        ].map((change) => `ALTER TABLE ${table} ${change}`),
        `INSERT INTO ${table} (id, at, gone) VALUES (9, timestamp'2026-03-01 00:00:00Z', 5)`,
        `DELETE FROM ${table} WHERE id = 2`,
      );
      const path = folder(`${format}_files`);
      expect(await idsOf(path)).toEqual([1, 3, 9]);
      expect((await rowsOf(path))[0]).toEqual({
        id: 1n,
        name: 'a/b',
        f: 1.5,
        d: '-1.25',
        at: '1969-12-31T23:59:58.000000Z',
        local: '2026-01-31T10:00:00.000001',
        s: { z: 1, b: 'b' },
        l: [{ y: 7 }],
        m: new Map([[1, 'one']]),
        gone: null,
      });
      expect(await idsOf(path, { where: { at: { lt: '1970-01-01' }, name: 'a/b', 's.z': 1, id: { gt: 1 } } })).toEqual([
        3,
      ]);
      expect(await idsOf(path, { where: { id: 9, at: '2026-03-01' } })).toEqual([9]);
      expect(await sc.parquetFile(path).count()).toBe(3);
    },
    TIME,
  );

  test.each([1, 2, 3])(
    'we and Spark take turns at a table of version %i',
    async (version) => {
      const name = `turns${version}`;
      const [table, path] = [`ice.db.${name}`, folder(name)];
      const mode =
        version > 1 ? `, 'write.delete.mode'='merge-on-read'` : `, 'write.metadata.compression-codec'='gzip'`;
      await sql(
        `CREATE TABLE ${table} (id bigint NOT NULL, p int) USING iceberg PARTITIONED BY (p) TBLPROPERTIES ('format-version'='${version}'${mode})`,
        `INSERT INTO ${table} SELECT id, id % 2 FROM range(0, 8, 1, 1)`,
        `ALTER TABLE ${table} CREATE TAG first`,
        `DELETE FROM ${table} WHERE id IN (2, 3)`,
        `DELETE FROM ${table} WHERE id = 4`,
      );
      expect(await idsOf(path)).toEqual([0, 1, 5, 6, 7]);
      expect(await sc.icebergTable(path).count()).toBe(5);
      expect(await sc.icebergTable(path, { snapshot: 'first' }).count()).toBe(8);
      await fails(write(path, [{ id: null, p: 0 }], append), 'TYPE_MISMATCH');
      await write(path, [{ id: 10, p: 0, note: 'new' }], { ...append, mergeSchema: true });
      await write(path, [{ id: 11, p: 1 }], { mode: 'overwritePartitions' });
      const merge = sc.parallelize([{ id: 6, p: 2, note: 'moved' }]).saveToIceberg(path, { mergeOn: 'id' });
      await (version === 3 ? fails(merge, 'UNSUPPORTED', /row lineage/) : merge);
      expect(await sparkIds(name)).toEqual([0, 6, 10, 11]);
      expect(await sparkIds(name, 'note IS NOT NULL')).toEqual(version === 3 ? [10] : [6, 10]);
      await sql(`INSERT INTO ${table} VALUES (12, 1, 'spark')`, `DELETE FROM ${table} WHERE id = 0`);
      if (version === 3) {
        const lineage = await sql(`SELECT id, _row_id AS row FROM ${table} ORDER BY id`);
        expect(new Set(lineage.map(({ row }) => row ?? 'none')).add('none').size).toBe(5);
        expect(await sql(`SELECT count(*) AS n FROM ${table}.delete_files`)).toEqual([{ n: 1 }]);
      }
      await sql(
        `CALL ice.system.expire_snapshots(table => 'db.${name}', older_than => timestamp'2999-01-01', retain_last => 1)`,
      );
      expect(await idsOf(path)).toEqual([6, 10, 11, 12]);
      await write(path, [{ id: 20, p: null }], { mode: 'overwrite' });
      expect(await sparkIds(name, 'p IS NULL')).toEqual([20]);
      expect(await sql(`SELECT count(*) AS n FROM ${table}.files`)).toEqual([{ n: 1 }]);
    },
    TIME,
  );

  const types = {
    id: 'int',
    amount: 'decimal(20,2)',
    day: 'date',
    at: 'timestamp',
    local: 'timestamp_ntz',
    f: 'float',
  };
  const records = Array.from({ length: 12 }, (_, id) => ({
    id,
    big: BigInt(id - 6) * 2n ** 55n,
    name: id === 5 ? null : `é${id % 3}😀 a/b${'x'.repeat(20)}${id}`,
    amount: `${(id - 6) * 7}.25`,
    day: `19${64 + id}-0${(id % 9) + 1}-15`,
    at: `19${64 + id}-12-31T23:59:59.999999Z`,
    local: `2026-01-31T${10 + id}:30:00.000000`,
    f: id === 3 ? Number.NaN : id - 6,
    flag: id % 2 === 0,
    bytes: Buffer.of(id, 255),
    nested: { n: BigInt(id), list: [`${id}`], 'odd name': new Map([['k', 1.5]]) },
  }));
  const filters = [
    ['id = 7', { id: 7 }],
    [`big = ${records[1].big}`, { big: records[1].big }],
    [`name = '${records[4].name}'`, { name: records[4].name }],
    ['name IS NULL', { name: null }],
    ['amount = -14.25', { amount: '-14.25' }],
    ["day <= '1969-06-15'", { day: { lte: '1969-06-15' } }],
    ["at = '1969-12-31T23:59:59.999999+00:00'", { at: '1969-12-31T23:59:59.999999Z' }],
    ["local > '2026-01-31T19:30:00'", { local: { gt: '2026-01-31T19:30' } }],
    ['f < 0', { f: { lt: 0 } }],
    ['nested.n = 2', { 'nested.n': 2 }],
  ];

  test.each([
    ['plain', []],
    ['identities', ['name', 'amount', 'day', 'at', 'local', 'flag', 'big', 'bytes']],
    ['buckets', ['id', 'big', 'name', 'amount', 'day', 'at', 'nested.n'].map((column) => `bucket(97, ${column})`)],
    [
      'ranges',
      ['truncate(5, id)', 'truncate(3, name)', 'truncate(500, amount)', 'month(day)', 'day(at)', 'hour(local)'],
    ],
  ])(
    'they find our rows under their own filters: %s',
    async (name, partitionBy) => {
      const path = folder(name);
      await write(path, records.slice(0, 6), { types, partitionBy });
      await write(path, records.slice(6), append);
      expect(await rowsOf(path)).toEqual(records);
      const expected = await Promise.all(filters.map(([, where]) => idsOf(path, { where })));
      expect(expected).toEqual([[7], [1], [4], [5], [4], [0, 1, 2, 3, 4, 5], [5], [10, 11], [0, 1, 2, 4, 5], [2]]);
      const union = filters
        .map(([text], at) => `SELECT ${at} AS filter, id FROM ice.db.${name} WHERE ${text}`)
        .join(' UNION ALL ');
      const found = await sql(`${union} ORDER BY id`);
      expect(filters.map((_, at) => found.filter(({ filter }) => filter === at).map(({ id }) => id))).toEqual(expected);
      const [table] = filesIn(path, /v2\.metadata\.json$/);
      expect(await python.ask({ table, filters: filters.map(([text]) => text) })).toEqual(expected);

      // Spark puts the same rows into the same partitions.
      await sql(`INSERT INTO ice.db.${name} SELECT * FROM ice.db.${name}`);
      expect(await rowsOf(path)).toEqual(records.flatMap((record) => [record, record]));
      if (partitionBy.length === 0) return;
      expect(await sql(`SELECT DISTINCT record_count AS n FROM ice.db.${name}.partitions`)).toEqual([{ n: 2 }]);
      expect(await filesRead(path, { where: { amount: '-14.25' } })).toBe(2);
    },
    TIME,
  );

  test(
    'we read files that have no ids by the name mapping',
    async () => {
      const files = `${folder('loose')}_files`;
      await sc.parallelize([{ id: 1, old: 'a', p: 'x' }], 1).saveAsParquetFile(files, { partitionBy: 'p' });
      await sql(
        'CREATE TABLE ice.db.mapped (id bigint, old string, p string) USING iceberg PARTITIONED BY (p)',
        `CALL ice.system.add_files(table => 'db.mapped', source_table => '\`parquet\`.\`${files}\`')`,
        'ALTER TABLE ice.db.mapped RENAME COLUMN old TO name',
      );
      expect(await rowsOf(folder('mapped'))).toEqual([{ id: 1n, name: 'a', p: 'x' }]);
    },
    TIME,
  );

  test(
    "the record of an ingestion outlives Spark's commits and its removal of orphans",
    async () => {
      const [inbox, path] = [scratch({ 'a.jsonl': '{"id":1}\n' }), folder('ingested')];
      await sc.ingest(inbox, path, { to: 'iceberg' });
      writeFileSync(join(path, 'data/orphan.parquet'), 'x');
      for (const file of filesIn(path, /\./)) utimesSync(file, 1000, 1000);
      await sql('INSERT INTO ice.db.ingested VALUES (2)');
      const removed = await sql("CALL ice.system.remove_orphan_files(table => 'db.ingested')");
      expect(removed).toEqual([{ orphan_file_location: expect.stringMatching(/orphan.parquet$/) }]);
      writeFileSync(join(inbox, 'b.jsonl'), '{"id":3}\n');
      expect(await sc.ingest(inbox, path)).toEqual({ files: 1, records: 1 });
      expect(await sparkIds('ingested')).toEqual([1, 2, 3]);
    },
    TIME,
  );

  test(
    'they read UUIDs and fixed bytes, also as partitions',
    async () => {
      const path = folder('uuids');
      const fields = [
        { name: 'id', type: 'int' },
        { name: 'u', type: { type: 'string', logicalType: 'uuid' } },
        { name: 'f', type: { type: 'fixed', name: 'two', size: 2 } },
      ];
      const rows = ['0', 'f'].map((digit, id) => ({
        id,
        u: `${digit}79c3e09-677c-4bbd-a479-3f349cb785e7`,
        f: Buffer.of(id, 200),
      }));
      const schema = { type: 'record', name: 'r', fields };
      await fails(write(path, rows, { schema, partitionBy: 'f' }), 'UNSUPPORTED', /partitions of the type fixed/);
      await write(path, rows, { schema, partitionBy: ['u', 'bucket(8, f)'] });
      expect(await rowsOf(path, { where: { u: rows[1].u } })).toEqual([rows[1]]);
      expect(await sql('SELECT id, u, hex(f) AS f FROM ice.db.uuids ORDER BY id')).toEqual(
        rows.map((row) => ({ ...row, f: `0${row.id}C8` })),
      );
      expect(await sparkIds('uuids', "f = X'01C8'")).toEqual([1]);
      expect(await python.ask({ table: filesIn(path, /v1\.metadata\.json$/)[0], filters: ['true'] })).toEqual([[0, 1]]);
    },
    TIME,
  );
});
