import { execFile } from 'node:child_process';
import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { judgePython } from '../../../judge/index.js';
import { lacks } from '../../../services/index.js';
import { sharedContext } from '../../../support/contexts.js';
import { fails } from '../../../support/failures.js';
import { root } from '../../../support/programs.js';
import { scratch } from '../../../support/scratch.js';
import { runSql, startLakeSpark } from '../lake-support.js';
import { idsOf, rowsOf, write } from './support.js';

async function deltalake(...steps: object[]) {
  const { stdout } = await promisify(execFile)(judgePython(), [`${root}test/judge/delta.py`, JSON.stringify(steps)]);
  return JSON.parse(stdout);
}

const sortedIds = (rows) => rows.map(({ id }) => Number(id)).sort((a, b) => a - b);
const name = (table: string) => `delta.\`${table}\``;

/** Leaves a reader only the newest checkpoint and what follows it. */
function cleanLog(table: string) {
  const names = readdirSync(join(table, '_delta_log')).filter((each) => /^\d/.test(each));
  const start = names.findLast((each) => each.includes('checkpoint')).slice(0, 20);
  for (const each of names.filter((each) => each < start)) rmSync(join(table, '_delta_log', each));
}

describe.skipIf(lacks('lake-spark', 'spark'))('Delta tables, with Spark and deltalake', { timeout: 900_000 }, () => {
  const sc = sharedContext();
  let spark: Awaited<ReturnType<typeof startLakeSpark>>;
  beforeAll(async () => {
    spark = await startLakeSpark(
      'spark.databricks.delta.retentionDurationCheck.enabled=false',
      // A vacuum would run 10,000 tasks.
      'spark.sql.sources.parallelPartitionDiscovery.parallelism=1',
    );
  });
  afterAll(() => spark?.stop());

  const sql = (...statements: string[]) => runSql(spark, statements);

  test('they read every type that we write, under their own filters', async () => {
    const [theirs, copied, mapped] = [scratch(), scratch(), scratch()];
    const long = 'x'.repeat(40);
    await sql(`CREATE TABLE ${name(theirs)} USING delta AS SELECT id, b, CAST(id AS tinyint) tiny, big, CAST(f AS float) f,
      CAST(d AS double) d, CAST(amount AS decimal(38,18)) amount, text, text part, CAST(text AS binary) bytes,
      CAST(day AS date) day, CAST(at AS timestamp) at, CAST(at AS timestamp_ntz) wall, array(id, null) list, map(id, text) pairs,
      named_struct('n', id, 's', text) nested FROM VALUES
      (1, true, 9007199254740993, '1.1', 'NaN', '12345678901234567890.123456789012345678', '${long}😀', '0001-01-01', '1969-12-31 23:59:59.999500'),
      (2, false, -1, '-0.0', '-Infinity', '-0.000000000000000001', 'a b/%=:+é', '2026-01-31', '2026-01-31 10:00:00.000001'),
      (3, null, null, null, null, null, null, null, null) AS t(id, b, big, f, d, amount, text, day, at)`);
    // A file for each row, so that statistics decide.
    await sc.convert(theirs, copied, { partitionBy: 'part' });
    const schema = await sc.schemaOf(theirs);
    await sc
      .deltaTable(theirs)
      .saveToDelta(mapped, { schema, partitionBy: ['b', 'big', 'f', 'amount', 'day', 'at', 'wall'] });

    const all = (table) => sql(`SELECT * FROM ${name(table)} ORDER BY id`);
    const expected = await all(theirs);
    const filters = Object.entries({
      'big > 9007199254740992': [1],
      'f > 1 AND b': [1],
      'd < 0': [2],
      "amount > CAST('12345678901234567890.123456789012345677' AS decimal(38,18))": [1],
      [`text > '${long}z'`]: [1],
      "part = 'a b/%=:+é'": [2],
      "day < '1000-01-01'": [1],
      "at > '2026-01-31T10:00:00Z'": [2],
      "wall < '1969-12-31T23:59:59.999600'": [1],
      'nested.n >= 2 AND nested.s IS NULL': [3],
    });
    for (const table of [copied, mapped]) {
      expect(await all(table)).toEqual(expected);
      expect(await rowsOf(table)).toEqual(await rowsOf(theirs));
      const query = (where, from) => `SELECT id FROM ${from} WHERE ${where}`;
      const answers = await deltalake(
        ...filters.map(([where]) => ({ table, sql: query(where.replace(/^at/, '"at"'), 't') })),
      );
      expect(filters.map(([where], at) => [where, sortedIds(answers[at])])).toEqual(filters);
      const found = await sql(
        filters.map(([where], at) => query(where, name(table)).replace('id', `${at} n, id`)).join(' UNION ALL '),
      );
      expect(filters.map(([where], at) => [where, sortedIds(found.filter(({ n }) => n === at))])).toEqual(filters);
    }
    expect(await deltalake({ table: copied, filters: ['text', '>', `${long}z`] })).toEqual([[{ id: 1 }]]);
  });

  test.each([
    ['name', "'delta.checkpointPolicy'='v2', 'delta.enableInCommitTimestamps'='true'", 'true'],
    ['id', "'delta.checkpoint.writeStatsAsJson'='false'", 'id NOT BETWEEN 100 AND 199900'],
  ])('deletion vectors, widened types and columns mapped by %s, both ways', async (mode, more, kept) => {
    const table = scratch();
    const t = name(table);
    await sql(`CREATE TABLE ${t} USING delta PARTITIONED BY (p) TBLPROPERTIES ('delta.columnMapping.mode'='${mode}', ${more},
      'delta.enableDeletionVectors'='true', 'delta.enableTypeWidening'='true', 'delta.checkpointInterval'='3')
      AS SELECT CAST(id AS int) id, named_struct('old', CAST(id AS int)) s, 'a' p FROM range(0, 200000, 1, 1) WHERE ${kept}`);
    // Of all the rows, this takes runs, a bitmap and an array, which are the three kinds of container.
    await sql(
      `DELETE FROM ${t} WHERE id BETWEEN 10 AND 60000 OR (id BETWEEN 70000 AND 130000 AND id % 3 = 0) OR id % 50021 = 0`,
    );
    await sql(`ALTER TABLE ${t} RENAME COLUMN s.old TO n`);
    await sql(`ALTER TABLE ${t} ALTER COLUMN id TYPE bigint`);
    cleanLog(table);
    async function agree() {
      const [theirs] = await sql(`SELECT count(*) rows, sum(id) ids, sum(s.n) ns, count(s) ss FROM ${t}`);
      const rows = await sc.deltaTable(table, { longs: 'number', splitSize: 300_000 }).collect();
      const sum = (of) => rows.reduce((total, row) => total + (of(row) ?? 0), 0);
      expect({
        rows: await sc.deltaTable(table).count(),
        ids: sum(({ id }) => id),
        ns: sum(({ s }) => s?.n),
        ss: sum(({ s }) => +!!s),
      }).toEqual(theirs);
      return theirs.rows;
    }
    const before = await agree();

    await write(table, [{ id: 2 ** 40, p: 'b', s: { n: 1, added: 'x' } }], { mode: 'append', mergeSchema: true });
    const records = [5, 11, 199_999].map((id) => ({ id, p: 'c', s: null }));
    await sc.parallelize(records).saveToDelta(table, { mergeOn: 'id' });
    await write(table, [{ id: -1, p: null }], { mode: 'append' });
    cleanLog(table);
    expect(await agree()).toBe(before + 3);
    expect(await sql(`SELECT id, p FROM ${t} WHERE s.added = 'x'`)).toEqual([{ id: 2 ** 40, p: 'b' }]);
    await sql(`DELETE FROM ${t} WHERE id IN (6, 11)`);
    expect(await idsOf(table, { where: { id: { gt: 3, lt: 12 } }, asOf: new Date() })).toEqual([4, 5, 7, 8, 9]);

    await sql(`ALTER TABLE ${t} ADD CONSTRAINT known CHECK (id IS NOT NULL)`);
    await fails(write(table, [{ id: 1 }], { mode: 'append' }), 'UNSUPPORTED', "constraint 'known'");
  });

  test('they go on writing to a table of ours, and their checkpoints and vacuums keep its record of files', async () => {
    const [inbox, table] = [scratch({ 'a.jsonl': '{"id":1,"unit price":2.5}\n' }), scratch()];
    await sc.ingest(inbox, table, { to: 'delta' });
    const append = async (from, to) => {
      for (let id = from; id <= to; id++) await write(table, [{ id }], { mode: 'append' });
    };
    await append(2, 10);
    await sc.parallelize([{ id: 2, 'unit price': 1 }]).saveToDelta(table, { mergeOn: 'id' });
    cleanLog(table);
    await deltalake({ table, delete: 'id > 3' }, { table, double: 3 }, { table, checkpoint: true });
    cleanLog(table);
    await append(11, 17);
    await sql(`UPDATE ${name(table)} SET id = 4 WHERE id = 17`);
    await sql(`VACUUM ${name(table)} RETAIN 0 HOURS`);
    expect(await sql(`DESCRIBE HISTORY ${name(table)}`)).toContainEqual(
      expect.objectContaining({ engineInfo: 'Howdah' }),
    );
    cleanLog(table);
    expect(await sc.ingest(inbox, table)).toEqual({ files: 0, records: 0 });
    const ids = [1, 2, 3, 3, 4, 11, 12, 13, 14, 15, 16];
    expect([await idsOf(table), sortedIds(await sql(`SELECT id FROM ${name(table)}`))]).toEqual([ids, ids]);
  });
});
