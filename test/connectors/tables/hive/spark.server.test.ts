// A real metastore, with its warehouse on real HDFS, and Spark as its other client.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Context } from 'howdah';
import { writeBatches } from 'howdah/connectors';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { ioContext } from '../../../../connectors/base/io-context.js';
import { withMetastore } from '../../../../connectors/tables/hive/metastore.js';
import { hiveSpark } from '../../../judge/hive-sql.js';
import { saving } from '../../../judge/sql.js';
import { lacks, startService } from '../../../services/index.js';
import { outputOf } from '../../../support/command.js';
import { eventsOf } from '../../../support/contexts.js';
import { fails } from '../../../support/failures.js';
import { readAll } from '../../../support/reading.js';
import { scratch } from '../../../support/scratch.js';
import { closedPort } from '../../../support/sockets.js';
import { TEXT_COLUMNS, TEXT_TABLES } from '../../formats/hive/samples.js';
import { expectRecords } from '../../schema/support.js';

const FORMATS = { parquet: 'PARQUET', orc: 'ORC', avro: 'AVRO', text: 'TEXTFILE', sequence: 'SEQUENCEFILE' };
const ODD = `a/b=c "d' or 1=1 %41 é`;

const COLUMNS = `userId bigint, tiny tinyint, name string, amount decimal(10,2), at timestamp, ok boolean, ratio double,
  tags array<string>, counts map<string,int>, home struct<zipCode:int,city:string>`;
const TYPES = {
  'home.zipCode': 'int',
  tiny: 'tinyint',
  amount: 'decimal(10,2)',
  at: 'timestamp',
  counts: 'map<string,int>',
  day: 'date',
};
const FULL = {
  userId: 2n ** 60n,
  tiny: -7,
  name: 'Zoë',
  amount: '-12.50',
  at: '2026-01-31T08:15:00.123000000Z',
  ok: true,
  ratio: 0.5,
  tags: ['a', 'b'],
  counts: new Map([['k', 1]]),
  home: { zipCode: 1011, city: 'Delft' },
  day: '2026-01-31',
  kind: ODD,
};
const EMPTY = { ...Object.fromEntries(Object.keys(FULL).map((name) => [name, null])), userId: 1n, kind: 'none' };
const idOf = ({ userId, userid, id }) => Number(userId ?? userid ?? id);
const byId = (rows) => rows.sort((a, b) => idOf(a) - idOf(b));

describe.skipIf(lacks('hdfs', 'metastore'))('Hive tables', () => {
  const db = `db${process.pid}`;
  const cwd = mkdtempSync(join(tmpdir(), 'howdah-'));
  let hdfs: Awaited<ReturnType<typeof startService>>;
  let metastore: typeof hdfs;
  let spark: ReturnType<typeof hiveSpark>;
  let sc: Context;
  let base: string;
  const read = async (name, options = {}) => byId(await sc.hiveTable(`${db}.${name}`, options).collect());
  const save = (rows, name, options = {}) => sc.parallelize(rows, 2).saveToHive(`${db}.${name}`, options);
  const rowsOf = (name) => spark.sql(`REFRESH TABLE ${name}`, `SELECT * FROM ${name}`);
  const ask = (action) => withMetastore([metastore.uri], ioContext(), action);
  const alter = (tableName, change) =>
    ask(async (client) => client.alterTable(change(await client.getTable({ dbName: db, tableName }))));
  const setParameters = (name, more) => alter(name, (old) => ({ ...old, parameters: { ...old.parameters, ...more } }));

  beforeAll(async () => {
    hdfs = await startService('hdfs', '--datanodes', '1');
    metastore = await startService('metastore', `hive.metastore.warehouse.dir=${hdfs.hdfs}/warehouse`);
    spark = hiveSpark(metastore, cwd);
    base = `${metastore.uri.replace('thrift', 'hive')}/${db}`;
    const conf = { 'hive.metastore.uris': `thrift://127.0.0.1:${await closedPort()},${metastore.uri}` };
    sc = new Context({ master: 'local[2]', progress: false, conf });
    // In ANSI mode, Spark fails on a null partition of dates wherever it reads through Hive's SerDes.
    await spark.sql('SET spark.sql.ansi.enabled=false', `CREATE DATABASE ${db}`, `USE ${db}`);
  });

  afterAll(async () => {
    await sc?.stop();
    await spark?.stop();
    await metastore?.stop();
    await hdfs?.stop();
    rmSync(cwd, { recursive: true });
  });

  test.each(Object.keys(FORMATS))('Spark reads a partitioned table of ours: %s', async (format) => {
    const name = `ours_${format}`;
    await save([FULL], name, { format, types: TYPES, partitionBy: ['day', 'kind'] });
    await save([EMPTY], name, { mode: 'append' });
    const query = `SELECT userId, tiny, name, amount, string(at), ok, ratio, to_json(tags), to_json(counts), home.zipCode,
      string(day), kind FROM ${name}`;
    const expected = [
      `1${',null'.repeat(10)},none`,
      `${2n ** 60n},-7,Zoë,-12.50,2026-01-31 08:15:00.123,true,0.5,["a","b"],{"k":1},1011,2026-01-31,${ODD}`,
    ];
    expect(await spark.sql(query)).toEqual(expected);
    expect(await spark.sql(`${query} WHERE day = '2026-01-31'`)).toEqual([expected[1]]);
    const lowered = ({ userId, home, ...rest }) => ({
      ...rest,
      userid: userId,
      home: home && { zipcode: 1011, city: 'Delft' },
    });
    expect(await read(name)).toEqual(format === 'avro' ? [EMPTY, FULL].map(lowered) : [EMPTY, FULL]);
    // With Hive's own SerDes in place of Spark's readers.
    const converting = (is) => ['Parquet', 'Orc'].map((each) => `SET spark.sql.hive.convertMetastore${each}=${is}`);
    // Hive's ORC reader finds no nested name with a capital, even in its own files.
    const plain = format === 'orc' ? query.replace('home.zipCode', "if(home.city = 'Delft', 1011, null)") : query;
    const rows = await spark.sql(...converting(false), plain).finally(() => spark.sql(...converting(true)));
    expect(rows).toEqual(expected);
  });

  test.each([...Object.values(FORMATS).map((name) => `STORED AS ${name}`), 'USING parquet', 'USING orc'])(
    "we read and append to a partitioned table of Spark's: %s",
    async (clause) => {
      const name = clause.replaceAll(' ', '_');
      await spark.sql(
        `CREATE TABLE ${name} (${COLUMNS.replace('tinyint', 'int')}, day date, kind string) ${clause} PARTITIONED BY (day, kind)`,
        `INSERT INTO ${name} VALUES (1${',null'.repeat(10)}, 'none'), (${2n ** 60n}, -7, 'Zoë', -12.5, timestamp'2026-01-31 08:15:00.123',
          true, 0.5, array('a', 'b'), map('k', 1), named_struct('zipCode', 1011, 'city', 'Delft'), date'2026-01-31', '${ODD.replace("'", "\\'")}')`,
      );
      expect(await read(name)).toEqual([EMPTY, FULL]);
      expect(await read(name, { where: { kind: ODD }, columns: ['day'] })).toEqual([{ day: FULL.day }]);
      expect(await read(name, { where: { day: null } })).toEqual([EMPTY]);
      await save([FULL, { ...FULL, day: '2026-02-01' }], name, { mode: 'append' });
      const query = `SELECT string(day), count(userId), sum(amount), max(home.zipCode) FROM ${name} GROUP BY day`;
      expect(await spark.sql(`REFRESH TABLE ${name}`, query)).toEqual([
        '2026-01-31,2,-25.00,1011',
        '2026-02-01,1,-12.50,1011',
        'null,1,null,null',
      ]);
    },
  );

  test.each(TEXT_TABLES)(
    "Hive's own code reads our $name text, and we read what it writes",
    async ({ name, clause, options, records }) => {
      const [ours, twin, theirs] = ['ours', 'twin', 'theirs'].map((each) => `file://${scratch()}/${each}`);
      await writeBatches('hive', ours, [records], { ...options, schema: TEXT_COLUMNS });
      await spark.sql(
        `CREATE TABLE ${name} (${TEXT_COLUMNS}) ${clause} STORED AS TEXTFILE LOCATION '${ours}'`,
        saving(`SELECT * FROM ${name}`, 'parquet', twin),
        `CREATE TABLE ${name}_copy ${clause} STORED AS TEXTFILE LOCATION '${theirs}' AS SELECT * FROM ${name}`,
      );
      expect(records).toHaveLength(30);
      expectRecords(await readAll('parquet', twin, { types: { micros: 'timestamp' } }), records);
      expectRecords(await readAll('hive', theirs, { ...options, schema: TEXT_COLUMNS }), records);
    },
  );

  test('partitions have their own folders, formats and older columns', async () => {
    await spark.sql(
      `CREATE TABLE mixed (id int, name string) PARTITIONED BY (n int)
        ROW FORMAT DELIMITED FIELDS TERMINATED BY '|' NULL DEFINED AS 'NA'`,
      `ALTER TABLE mixed ADD PARTITION (n = 2) LOCATION '${hdfs.hdfs}/${db} [2]'`,
      "INSERT INTO mixed PARTITION (n = 1) VALUES (1, 'one')",
      'INSERT INTO mixed PARTITION (n = 2) VALUES (2, null)',
      'ALTER TABLE mixed ADD COLUMNS (more double)',
    );
    const orc = 'org.apache.hadoop.hive.ql.io.orc.Orc';
    const serdeInfo = { serializationLib: `${orc}Serde`, parameters: {} };
    const classes = { serdeInfo, inputFormat: `${orc}InputFormat`, outputFormat: `${orc}OutputFormat` };
    await alter('mixed', (old) => ({ ...old, sd: { ...old.sd, ...classes } }));
    await save([{ ID: 3, name: 'ten', more: 1.5, n: 10 }], 'mixed', { mode: 'append' });
    const all = [
      { id: 1, name: 'one', more: null, n: 1 },
      { id: 2, name: null, more: null, n: 2 },
      { id: 3, name: 'ten', more: 1.5, n: 10 },
    ];
    expect(await read('mixed')).toEqual(all);
    expect(await read('mixed', { where: { n: { gt: 1 } } })).toEqual(all.slice(1));
    await fails(save([all[0], all[2]], 'mixed', { mode: 'append' }), 'UNSUPPORTED', 'a format of its own');
    await fails(save([all[1]], 'mixed', { mode: 'overwritePartitions' }), 'UNSUPPORTED', 'a folder of its own');
    expect(await read('mixed')).toEqual(all);

    // A partition that `where` rules out is not listed, or its store would be refused.
    await ask(async (client) => {
      const table = { dbName: db, tableName: 'mixed' };
      const [first] = await client.getPartitions(table, ['n=1']);
      await client.alterPartitions(table, [{ ...first, sd: { ...first.sd, location: `${hdfs.hdfs}/${db}/gone` } }]);
    });
    const warningsOf = (where) => eventsOf(sc, 'warning', () => read('mixed', { where }));
    expect(await warningsOf({ n: 10 })).toEqual([]);
    expect(JSON.stringify(await warningsOf({ n: 1 }))).toContain('gone does not exist');
  });

  test('each mode leaves the rows and the partitions that it should', async () => {
    const rows = (...pairs) => pairs.map(([id, n]) => ({ id, n }));
    await save(rows([1, 1], [2, 2]), 'modes', { partitionBy: 'n' });
    await fails(save(rows([9, 9]), 'modes'), 'ALREADY_EXISTS', 'modes already exists');
    await save(rows([9, 9]), 'modes', { mode: 'ignore' });
    await save(rows([3, 2], [4, 3]), 'modes', { mode: 'overwritePartitions' });
    expect(await rowsOf('modes')).toEqual(['1,1', '3,2', '4,3']);
    const itself = sc.hiveTable(`${db}.modes`).saveToHive(`${db}.modes`, { mode: 'overwrite' });
    await fails(itself, 'INVALID_ARGUMENT', 'this job reads');
    await save(rows([5, 3], [6, 4]), 'modes', { mode: 'overwrite' });
    expect(await rowsOf('modes')).toEqual(['5,3', '6,4']);
    expect(await spark.sql('SHOW PARTITIONS modes')).toEqual(['n=3', 'n=4']);
    await save([], 'modes', { mode: 'overwrite' });
    expect([await spark.sql('SHOW PARTITIONS modes'), await read('modes')]).toEqual([[], []]);
  });

  test('a save that fails leaves no table, no partition and no row', async () => {
    const failing = sc.parallelize([1, 2], 2).map((n) => {
      if (n === 2) throw new Error('second');
      return { id: n, n };
    });
    const schema = { type: 'record', name: 'Row', fields: ['id', 'n'].map((name) => ({ name, type: 'int' })) };
    const options = { schema, partitionBy: 'n', mode: 'append' };
    await expect(failing.saveToHive(`${db}.failed`, options)).rejects.toThrow('second');
    await fails(read('failed'), 'NOT_FOUND', 'no table');
    await save([{ id: 0, n: 0 }], 'failed', options);
    await expect(failing.saveToHive(`${db}.failed`, options)).rejects.toThrow('second');
    expect([await spark.sql('SHOW PARTITIONS failed'), await rowsOf('failed')]).toEqual([['n=0'], ['0,0']]);
  });

  test('records must fit the table, and its statistics go', async () => {
    await spark.sql(
      'CREATE TABLE fit (id int, code varchar(2)) STORED AS ORC',
      "INSERT INTO fit VALUES (1, 'a')",
      'ANALYZE TABLE fit COMPUTE STATISTICS',
    );
    const append = (row, options = {}) => save([row], 'fit', { mode: 'append', ...options });
    await fails(append({ id: 2 ** 40 }), 'TYPE_MISMATCH', "'id' is int");
    await fails(append({ id: 2, extra: 1 }), 'TYPE_MISMATCH', "no column 'extra'");
    await fails(append({ id: 2, code: 'abc' }), 'TYPE_MISMATCH', 'holds 2 characters');
    await fails(append({ id: 2 }, { format: 'avro' }), 'INVALID_ARGUMENT', 'stored as orc');
    await fails(append({ id: 2 }, { partitionBy: 'id' }), 'INVALID_ARGUMENT', 'is not partitioned');
    const statistics = async () => (await spark.sql('DESCRIBE EXTENDED fit')).filter((row) => /\d rows/.test(row));
    expect(await statistics()).toHaveLength(1);
    await append({ id: 2 });
    expect([await rowsOf('fit'), await statistics()]).toEqual([['1,a', '2,null'], []]);
  });

  test('a local timestamp is stored as the time on its clock', async () => {
    const path = join(scratch(), 'local');
    const types = { at: 'timestamp_ntz', hour: 'timestamp_ntz' };
    await sc
      .parallelize([{ at: '2026-01-31T08:15:00.5', hour: '2026-01-31T08:00' }])
      .saveAsParquetFile(path, { types });
    await sc.convert(path, `${base}/clocks`, { partitionBy: 'hour' });
    await sc.convert(path, `${base}/clocks`, { mode: 'append' });
    expect(await spark.sql('SHOW PARTITIONS clocks')).toEqual(['hour=2026-01-31 08%3A00%3A00']);
    const rows = await spark.sql('SELECT string(at), string(hour) FROM clocks');
    expect(rows).toEqual(Array(2).fill('2026-01-31 08:15:00.5,2026-01-31 08:00:00'));
  });

  test('an external table takes over no files, and keeps its own when it is dropped', async () => {
    const location = `${hdfs.hdfs}/${db}_external`;
    await save([{ id: 1 }], 'external', { location });
    await spark.sql('DROP TABLE external');
    await fails(save([{ id: 2 }], 'external', { location, mode: 'overwrite' }), 'ALREADY_EXISTS', 'has files');
    expect(await sc.parquetFile(location).collect()).toEqual([{ id: 1n }]);
  });

  test("an Avro table has its schema's columns and defaults", async () => {
    const schema = (...more) =>
      JSON.stringify({ type: 'record', name: 'Row', fields: [{ name: 'id', type: 'int' }, ...more] });
    await spark.sql(`CREATE TABLE literal STORED AS AVRO TBLPROPERTIES ('avro.schema.literal' = '${schema()}')`);
    await save([{ id: 1 }], 'literal', { mode: 'append' });
    expect(await rowsOf('literal')).toEqual(['1']);
    await setParameters('literal', { 'avro.schema.literal': schema({ name: 'Unit', type: 'string', default: 'kg' }) });
    await save([{ id: 2, unit: 'g' }], 'literal', { mode: 'append' });
    expect(await read('literal')).toEqual([
      { id: 1, Unit: 'kg' },
      { id: 2, Unit: 'g' },
    ]);
  });

  test('other kinds of table are refused by name', async () => {
    await spark.sql(
      'CREATE VIEW a_view AS SELECT 1 AS id',
      'CREATE TABLE csv (id int) USING csv',
      "CREATE TABLE serde (id string) ROW FORMAT SERDE 'org.apache.hadoop.hive.serde2.OpenCSVSerde'",
      'CREATE TABLE buckets (id int) CLUSTERED BY (id) INTO 2 BUCKETS STORED AS ORC',
      'CREATE TABLE spark_buckets (id int) USING parquet CLUSTERED BY (id) INTO 2 BUCKETS',
      'INSERT INTO spark_buckets VALUES (1), (2)',
    );
    const append = (name) => save([{ id: 1 }], name, { mode: 'append' });
    await fails(append('buckets'), 'UNSUPPORTED', 'is bucketed');
    await fails(append('spark_buckets'), 'UNSUPPORTED', 'is bucketed');
    expect(await read('spark_buckets')).toEqual([{ id: 1 }, { id: 2 }]);
    await setParameters('buckets', { transactional: 'true' });
    for (const [name, parameters] of Object.entries({
      iceberg: { table_type: 'ICEBERG' },
      delta: { 'spark.sql.sources.provider': 'delta' },
    })) {
      await save([{ id: 1 }], name);
      await setParameters(name, parameters);
    }
    for (const [name, message] of Object.entries({
      a_view: 'is a view',
      csv: "the source 'csv'",
      serde: 'OpenCSVSerde',
      buckets: 'is transactional',
      iceberg: 'an Iceberg table',
      delta: 'a Delta table',
    })) {
      await fails(read(name), 'UNSUPPORTED', message);
      await fails(append(name), 'UNSUPPORTED', message);
    }
  });

  test('the command converts to and from tables, and lists them', async () => {
    const folder = scratch({
      'in.csv': 'id,total,day\n1,1.50,2026-01-30\n2,2.25,2026-01-31\n',
      'hive-site.xml': `<configuration><property><name>hive.metastore.uris</name><value>${metastore.uri}</value></property></configuration>`,
    });
    const run = (args) => outputOf(folder, `${args} -q`, { env: { HIVE_CONF_DIR: folder } });
    await run(
      `convert in.csv ${base}/command --stored-as orc --partition-by day --types id:int,total:decimal(5,2),day:date`,
    );
    await run(`convert in.csv hive:///${db}/command --mode append --where id=2`);
    expect(await rowsOf('command')).toEqual(['1,1.50,2026-01-30', '2,2.25,2026-01-31', '2,2.25,2026-01-31']);
    await run(`convert ${base}/command ${base}/copy --where day<2026-01-31`);
    expect(await spark.sql('DESCRIBE copy')).toEqual(['day,date,null', 'id,int,null', 'total,decimal(5,2),null']);
    expect(await run(`cat ${base}/copy`)).toBe('{"id":1,"total":"1.50","day":"2026-01-30"}\n');
    expect(await run('ls hive://')).toContain(`database  hive:///${db}\n`);
    expect(await run(`ls ${base}/`)).toContain(`table  ${base}/command\n`);
    expect(JSON.parse(await run(`ls ${base}/command --json`))).toEqual(
      ['30', '31'].map((day) => ({ uri: `${base}/command/day=2026-01-${day}`, type: 'partition' })),
    );
  });
});
