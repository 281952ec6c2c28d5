import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import cassandra from 'cassandra-driver';
import { Context } from 'howdah';
import { inputFormats, ioContext, loadFormat, type Settings, writeBatches } from 'howdah/connectors';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { sparkContext } from '../../core/engines/spark/support.js';
import { lacks, startService } from '../../services/index.js';
import { eventsOf, localContext } from '../../support/contexts.js';
import { failure, failureOf } from '../../support/failures.js';
import { scratch } from '../../support/scratch.js';
import { closedPort, listen } from '../../support/sockets.js';
import { losingAnswer } from '../stores/hdfs/support.js';
import { flagsOf, howdah, node, readTable, type Service, unreliableRelay } from './support.js';

/** A CQL type, a literal that the server parses, and the same value in JavaScript. */
const SAMPLES = [
  ['ascii', "'a''b'", "a'b"],
  ['text', "'ß€😀\n,\"'", 'ß€😀\n,"'],
  ['text', "''", ''],
  ['blob', '0x00ff', Buffer.of(0, 255)],
  ['boolean', 'false', false],
  ['tinyint', '-128', -128],
  ['smallint', '32767', 32767],
  ['int', '-2147483648', -(2 ** 31)],
  ['bigint', '-9223372036854775808', -(2n ** 63n)],
  ['varint', `-${10n ** 50n}`, -(10n ** 50n)],
  ['varint', '128', 128n],
  ['float', '1.1', Math.fround(1.1)],
  ['double', '-0.0', -0],
  ['double', 'NaN', Number.NaN],
  ['double', '-Infinity', -Infinity],
  ['double', '1e300', 1e300],
  ['decimal', '-12345678901234567890123.4500', '-12345678901234567890123.4500'],
  ['decimal', '0.001', '0.001'],
  ['decimal', '12E+3', '12E+3'],
  ['decimal', '7E-2000000', '7E-2000000'],
  ['uuid', '123e4567-e89b-42d3-a456-426614174000', '123e4567-e89b-42d3-a456-426614174000'],
  ['timeuuid', '50554d6e-29bb-11e5-b345-feff819cdc9f', '50554d6e-29bb-11e5-b345-feff819cdc9f'],
  ['inet', "'10.0.0.255'", '10.0.0.255'],
  ['inet', "'2001:db8:0:0:1:0:0:0'", '2001:db8:0:0:1::'],
  ['date', "'1969-12-31'", '1969-12-31'],
  ['date', '4294967295', '+5881580-07-11'],
  ['time', "'23:59:59.999999999'", '23:59:59.999999999'],
  ['timestamp', "'2024-02-29 01:02:03.004+0100'", '2024-02-29T00:02:03.004Z'],
  ['timestamp', '9223372036854775807', '+292278994-08-17T07:12:55.807Z'],
  ['duration', '-18mo3d9223372036854775807ns', { months: -18, days: -3, nanoseconds: 1n - 2n ** 63n }],
  ['duration', '0s', { months: 0, days: 0, nanoseconds: 0n }],
  ['list<bigint>', '[9007199254740993, 1, 1]', [2n ** 53n + 1n, 1n, 1n]],
  ['frozen<list<int>>', '[]', []],
  ['set<timestamp>', '{1, -1}', ['1969-12-31T23:59:59.999Z', '1970-01-01T00:00:00.001Z']],
  [
    'map<text, blob>',
    "{'__proto__': 0x01, 'key': 0x}",
    new Map([
      ['__proto__', Buffer.of(1)],
      ['key', Buffer.of()],
    ]),
  ],
  [
    'map<int, frozen<set<text>>>',
    "{1: {'a'}, 2: {}}",
    new Map([
      [1, ['a']],
      [2, []],
    ]),
  ],
  ['map<frozen<tuple<int, date>>, varint>', "{(1, '2020-01-01'): 5}", new Map([[[1, '2020-01-01'], 5n]])],
  ['tuple<int, text, bigint>', '(1, null, 2)', [1, null, 2n]],
  ['settings', '{"Odd name": 1.50, tags: [\'x\']}', { 'Odd name': '1.50', tags: ['x'], toString: null }],
  ['list<frozen<settings>>', '[{tags: []}]', [{ 'Odd name': null, tags: [], toString: null }]],
  ['vector<float, 3>', '[0.5, -1, 0]', [0.5, -1, 0]],
  ['vector<text, 2>', `['', '${'x'.repeat(200)}']`, ['', 'x'.repeat(200)]],
  ['vector<smallint, 2>', '[1, -1]', [1, -1]],
  ['vector<duration, 1>', '[1d]', [{ months: 0, days: 1, nanoseconds: 0n }]],
];

/** Binary keys, and partitions from one row to far more than a page. */
function numberedRow(n: number) {
  const id = Buffer.alloc(4);
  id.writeInt32BE(Math.imul(n < 20_000 ? 0 : n >> 2, 2654435761));
  return { id, n, body: Buffer.alloc(n % 25_000 === 9 ? 1_000_000 : 20, n) };
}

/** Fails unless these are the rows from 0 up to `count`, each once. */
function expectNumbered(rows, count: number) {
  const isRight = ({ id, n, body }, at) => n === at && id.equals(numberedRow(n).id) && body.equals(numberedRow(n).body);
  expect(rows).toHaveLength(count);
  expect(rows.toSorted((a, b) => a.n - b.n).find((row, at) => !isRight(row, at))).toBeUndefined();
}

describe.skipIf(lacks('cassandra'))('Cassandra', () => {
  const keyspace = 'shop';
  let server: Service;
  let client: cassandra.Client;
  let conf: Settings;
  let sc: Context;
  let tables = 0;

  const read = (table, options = {}) => readTable('cassandra', { conf, keyspace, table, ...options });
  const save = (table, records, options = {}) =>
    writeBatches('cassandra', '', [records], { conf, keyspace, table, ...options });
  const uriOf = (table) => `cassandra://${server.host}:${server.port}/${keyspace}/${table}`;

  async function query(cql: string) {
    const rows = [];
    for await (const row of await client.execute(cql)) rows.push(row);
    return rows;
  }

  async function createTable(definition: string) {
    const table = `t${++tables}`;
    await client.execute(`CREATE TABLE ${table} (${definition})`);
    return table;
  }

  beforeAll(async () => {
    server = await startService('cassandra', '--secure');
    const { host, port, username, password } = server;
    client = new cassandra.Client({
      contactPoints: [`${host}:${port}`],
      localDataCenter: server.datacenter,
      credentials: { username, password },
      isMetadataSyncEnabled: false,
      socketOptions: { readTimeout: 60_000 },
    });
    await client.execute(
      `CREATE KEYSPACE shop WITH replication = {'class': 'SimpleStrategy', 'replication_factor': 1}`,
    );
    await client.execute('USE shop');
    conf = {
      'spark.cassandra.connection.host': host,
      'spark.cassandra.connection.port': port,
      'spark.cassandra.auth.username': username,
      'spark.cassandra.auth.password': password,
    };
    sc = new Context({ master: 'local[2]', conf, progress: false });
  });

  afterAll(async () => {
    await sc?.stop();
    await client?.shutdown();
    await server?.stop();
  });

  describe('100,000 rows', () => {
    const NUMBERED = 'id blob, n int, body blob, PRIMARY KEY (id, n)';
    let table: string;
    beforeAll(async () => {
      table = await createTable(NUMBERED);
      await sc.range(0, 100_000, 1, 5).map(numberedRow).saveToCassandra(keyspace, table);
    });

    test("are what Cassandra's client sees", async () => {
      expectNumbered(await query(`SELECT * FROM ${table}`), 100_000);
    });

    test.each([1, 40])('are each read once in %i partitions', async (minPartitions) => {
      const rows = sc.cassandraTable(keyspace, table, { minPartitions });
      expect(await rows.getNumPartitions()).toBe(minPartitions);
      expectNumbered(await rows.collect(), 100_000);
    });

    test('are in splits that name their replicas', async () => {
      const job = { ...ioContext(conf), path: '', options: { keyspace, table, minPartitions: 2 } };
      const splits = await (await loadFormat(inputFormats, 'cassandra')).getSplits(job);
      expect(splits.map((split) => split.hosts)).toEqual([['127.0.0.1'], ['127.0.0.1']]);
    });

    test('are each read once although the connection keeps dropping', async () => {
      const relay = await unreliableRelay(server.port, 3_000_000);
      onTestFinished(relay.close);
      expectNumbered(await read(table, { conf: { ...conf, 'spark.cassandra.connection.port': relay.port } }), 100_000);
      expect(relay.drops).toBeGreaterThan(1);
      await vi.waitFor(() => expect(relay.open()).toBe(0), 5000);
    });

    test('are written although the connection keeps dropping', async () => {
      const [relay, copy] = [await unreliableRelay(server.port, 200_000), await createTable(NUMBERED)];
      onTestFinished(relay.close);
      const rows = Array.from({ length: 5000 }, (_, n) => ({ ...numberedRow(n), body: Buffer.of(n) }));
      await save(copy, rows, { conf: { ...conf, 'spark.cassandra.connection.port': relay.port } });
      expect(relay.drops).toBeGreaterThan(1);
      expect((await query(`SELECT * FROM ${copy}`)).map((row) => ({ ...row }))).toEqual(rows);
    });

    test('leave no connection behind a task that fails, and no process alive behind a reader that stops', async () => {
      const relay = await unreliableRelay(server.port, Infinity);
      onTestFinished(relay.close);
      const relayed = { ...conf, 'spark.cassandra.connection.port': relay.port };
      const other = new Context({ master: 'local[1]', conf: relayed, progress: false });
      onTestFinished(() => other.stop());
      const failing = other.cassandraTable(keyspace, table).map(() => JSON.parse('{'));
      expect((await failureOf(failing.saveToCassandra(keyspace, table))).code).toBe('USER_CODE');
      await vi.waitFor(() => expect(relay.open()).toBe(0), 5000);

      const script = `import { readBatches } from 'howdah/connectors';
        for await (const _ of readBatches('cassandra', '${uriOf(table)}', ${JSON.stringify({ conf })})) break;
        setTimeout(() => process.exit(3), 3000).unref();`;
      expect(await node('--input-type=module', '-e', script)).toMatchObject({ status: 0, stderr: '' });
    });

    test('are read on after a pause in which the idle connection was given up', async () => {
      const relay = await unreliableRelay(server.port, Infinity);
      onTestFinished(relay.close);
      const options = { conf: { ...conf, 'spark.cassandra.connection.port': relay.port }, keyspace, table };
      let pauses = 0;
      const rows = await readTable('cassandra', options, async () => {
        if (pauses++ === 0) await vi.waitFor(() => expect(relay.open()).toBe(0), 20_000);
      });
      expectNumbered(rows, 100_000);
    });

    test.skipIf(lacks('spark'))('are read and written by the executors of Spark', async () => {
      const copy = await createTable(NUMBERED);
      const spark = sparkContext(conf);
      const [rows, seen] = [spark.cassandraTable(keyspace, table, { minPartitions: 4 }), spark.accumulator()];
      await rows.filter(({ n }) => seen.add(1) ?? n < 2000).saveToCassandra(keyspace, copy);
      expect(seen.value).toBe(100_000);
      expectNumbered(await query(`SELECT * FROM ${copy}`), 2000);
    });

    test('are counted by the command', async () => {
      expect((await howdah('count', uriOf(table), ...flagsOf(conf))).stdout.trim()).toBe('100000');
    });
  });

  describe('every type', () => {
    const names = SAMPLES.map((_, at) => `c${at}`);
    const definition = `id int PRIMARY KEY, ${SAMPLES.map(([type], at) => `c${at} ${type}`)}`;
    const rowOf = (id, values) => ({ id, ...Object.fromEntries(names.map((name, at) => [name, values[at] ?? null])) });
    const rows = [
      rowOf(
        1,
        SAMPLES.map(([, , value]) => value),
      ),
      rowOf(2, []),
    ];
    // The server's own text for each value, and so no code of ours or of the driver's.
    const contents = async (table, id) => (await query(`SELECT JSON * FROM ${table} WHERE id = ${id}`))[0]['[json]'];
    let source: string;

    beforeAll(async () => {
      await client.execute('CREATE TYPE settings ("Odd name" decimal, tags frozen<list<text>>, "toString" int)');
      source = await createTable(definition);
      await client.execute(`INSERT INTO ${source} (id, ${names}) VALUES (1, ${SAMPLES.map(([, literal]) => literal)})`);
      await client.execute(`INSERT INTO ${source} (id) VALUES (2)`);
    });

    test('is read as a plain value', async () => {
      const found = await sc.cassandraTable(keyspace, source).collect();
      expect(found.sort((a, b) => a.id - b.id)).toStrictEqual(rows);
    });

    test('is written from that value', async () => {
      const copy = await createTable(definition);
      await sc.parallelize(rows).saveToCassandra(keyspace, copy);
      for (const id of [1, 2]) expect(await contents(copy, id)).toBe(await contents(source, id));
    });

    test.each(['parquet', 'avro', 'jsonl', 'csv'])('goes to %s and back to a table', async (extension) => {
      const [file, copy] = [join(scratch(), `rows.${extension}`), await createTable(definition)];
      expect(await howdah('convert', uriOf(source), file, ...flagsOf(conf))).toMatchObject({ status: 0 });
      expect(await howdah('convert', file, uriOf(copy), ...flagsOf(conf))).toMatchObject({ status: 0 });
      expect(await contents(copy, 1)).toBe(await contents(source, 1));
      expect(await read(copy, { where: { id: 1 } })).toEqual([rows[0]]);
      // CSV is read with an empty string for null.
      if (extension !== 'csv') expect(await contents(copy, 2)).toBe(await contents(source, 2));
    });

    test('gives numbers for longs where that is exact', async () => {
      const select = (value) => ({
        select: [names[SAMPLES.findIndex((sample) => sample[2] === value)]],
        where: { id: 1 },
        longs: 'number',
      });
      expect(Object.values((await read(source, select(128n)))[0])).toEqual([128]);
      expect((await failureOf(read(source, select(-(2n ** 63n))))).code).toBe('TYPE_MISMATCH');
    });
  });

  test('names are quoted and values are bound', async () => {
    const odd = 'a "b"; DROP --';
    await client.execute(
      'CREATE TABLE "Order" ("a ""b""; DROP --" text PRIMARY KEY, "__proto__" int, "get" int, "select" int)',
    );
    const row = JSON.parse(`{${JSON.stringify(odd)}: "x' OR '1'='1", "__proto__": 1, "get": 2, "select": 3}`);
    await save('Order', [row, { [odd]: 'other' }]);
    expect(JSON.stringify(await read('Order', { where: { [odd]: row[odd] } }))).toBe(JSON.stringify([row]));
  });

  test('select and where are applied by the server', async () => {
    const table = await createTable(
      'a int, b text, at timestamp, size bigint, tags set<text>, PRIMARY KEY ((a, b), at)',
    );
    const day = (n) => new Date(n * 86_400_000);
    const rows = Array.from({ length: 60 }, (_, n) => ({
      a: n % 3,
      b: `b${n % 2}`,
      at: day(n),
      size: n,
      tags: [`t${n % 10}`],
    }));
    await save(table, rows);
    async function expectMatching(where, test) {
      const found = await read(table, { select: ['size'], where, longs: 'number', minPartitions: 4 });
      expect(found.sort((x, y) => x.size - y.size)).toEqual(rows.filter(test).map(({ size }) => ({ size })));
    }
    await expectMatching('size >= 58', ({ size }) => size >= 58);
    await expectMatching({ a: 1 }, ({ a }) => a === 1);
    await expectMatching({ a: 1, b: 'b0' }, ({ a, b }) => a === 1 && b === 'b0');
    await expectMatching(
      ['A in ? AND "b" = \'b1\' AND at < ?', [0, 2], day(30)],
      ({ a, b, size }) => a !== 1 && b === 'b1' && size < 30,
    );
    await expectMatching(['tags CONTAINS ? AND size > ?', 't3', 20], ({ size }) => size % 10 === 3 && size > 20);
    await expectMatching("b = 'a = ?'", () => false);
    for (const where of [
      'size > 1 LIMIT 1',
      'size > 1 --',
      ['size > ?'],
      ['size > ?', 1, 2],
      ['a IN (?)', 1],
      { c: 1 },
    ]) {
      expect((await failureOf(read(table, { where }))).code).toBe('INVALID_ARGUMENT');
    }
    expect((await failureOf(read(table, { where: ['size > ?', 2n ** 63n] }))).code).toBe('TYPE_MISMATCH');
  });

  test('a partition that has only static values is copied', async () => {
    const definition = 'id int, at int, owner text STATIC, note text, PRIMARY KEY (id, at)';
    const [table, copy] = [await createTable(definition), await createTable(definition)];
    await client.execute(`INSERT INTO ${table} (id, owner) VALUES (1, 'alone')`);
    await client.execute(`INSERT INTO ${table} (id, at, owner) VALUES (2, 0, 'shared')`);
    await sc.cassandraTable(keyspace, table).saveToCassandra(keyspace, copy);
    expect(await query(`SELECT JSON * FROM ${copy}`)).toEqual(await query(`SELECT JSON * FROM ${table}`));
  });

  test('a save heeds null, absent fields, columns, ttl, consistency and mode', async () => {
    const table = await createTable('key int PRIMARY KEY, value text, note text');
    await save(table, [{ key: 1, value: 'a', note: 'kept' }], { mode: 'error', ttl: 5000, consistency: 'ALL' });
    expect((await query(`SELECT TTL(note) AS left FROM ${table}`))[0].left).toBeCloseTo(5000, -3);
    await save(table, [{ key: 1, value: 'b', note: null, extra: 0 }], {
      ignoreNulls: true,
      columns: ['key', 'value', 'note'],
    });
    await save(table, [{ key: 9 }], { mode: 'ignore' });
    expect(await read(table)).toEqual([{ key: 1, value: 'b', note: 'kept' }]);
    await save(table, [[1, null]]);
    await save(table, [['new', 1]], { columns: ['note', 'key'] });
    expect(await read(table)).toEqual([{ key: 1, value: null, note: 'new' }]);

    const refusal = (options) => failureOf(save(table, [{ key: 1 }], options));
    expect((await refusal({ mode: 'error' })).code).toBe('ALREADY_EXISTS');
    for (const options of [{ mode: 'overwrite' }, { ttl: -1 }, { consistency: 'MOST' }, { columns: ['note'] }]) {
      expect((await refusal(options)).code).toBe('INVALID_ARGUMENT');
    }
    const impatient = { ...conf, 'spark.cassandra.query.retry.count': 1 };
    expect(await refusal({ consistency: 'TWO', conf: impatient })).toMatchObject(
      failure('IO_FAILED', /Not enough replicas/),
    );
  });

  test('an insert that is sent again does not undo a later write', async () => {
    const table = await createTable('key int PRIMARY KEY, value text');
    const update = () => client.execute(`UPDATE ${table} SET value = 'later' WHERE key = 1`);
    const relay = await losingAnswer(`${server.host}:${server.port}`, 'earlier', update);
    await save(table, [[1, 'earlier']], { conf: { ...conf, 'spark.cassandra.connection.host': relay.address } });
    expect([relay.lost, await read(table)]).toEqual([true, [{ key: 1, value: 'later' }]]);
  });

  test('with contact points in two data centers, all tasks use that of the first to be listed and up', async () => {
    /** The same node under the name of another data center. It counts the requests that carry a row. */
    async function nodeIn(dataCenter: string) {
      const relay = { address: '', rows: 0 };
      const renamed = (chunk) =>
        Buffer.from(chunk.toString('latin1').replaceAll(server.datacenter, dataCenter), 'latin1');
      relay.address = await listen(
        createServer((near) => {
          const far = connect(server.port, server.host).on('error', () => near.destroy());
          near.on('close', () => far.destroy()).pipe(far);
          far.on('data', (chunk) => near.write(renamed(chunk)));
          for (const side of [near, far]) side.on('data', (chunk) => (relay.rows += chunk.includes('a row') ? 1 : 0));
        }),
      );
      return relay;
    }
    const table = await createTable('key int PRIMARY KEY, value text');
    const [first, second] = [await nodeIn('datacenterB'), await nodeIn('datacenterA')];
    const hosts = [`127.0.0.1:${await closedPort()}`, first.address, second.address];
    const own = localContext({ conf: { ...conf, 'spark.cassandra.connection.host': hosts.join() } });
    const warnings = await eventsOf(own, 'warning', async () => {
      // The pause lets a worker's client close, so that each task chooses a contact point.
      const rows = own.range(0, 8, 1, 8).mapAsync((key) => sleep(150, [key, 'a row']));
      await rows.saveToCassandra(keyspace, table);
      expect(await own.cassandraTable(keyspace, table, { minPartitions: 8 }).count()).toBe(8);
    });
    expect([first.rows > 8, second.rows]).toEqual([true, 0]);
    expect(warnings).toEqual([
      expect.stringMatching(/datacenterB and datacenterA. All tasks use datacenterB.*localDC/),
    ]);
  });

  test('a record that does not fit is refused, by column and value', async () => {
    const table = await createTable('id int PRIMARY KEY, size bigint');
    const refusal = (record) => failureOf(save(table, [{ id: 1 }, record]));
    expect(await refusal({ id: 2, size: 2n ** 63n })).toMatchObject(
      failure('TYPE_MISMATCH', /'size'.*bigint.*9223372036854775808/),
    );
    expect(await refusal({ id: 2, Size: 1 })).toMatchObject(failure('TYPE_MISMATCH', /no column 'Size'/));
    expect(await refusal({ size: 1 })).toMatchObject(failure('TYPE_MISMATCH', /key column 'id'/));
    expect(await refusal('text')).toMatchObject(failure('TYPE_MISMATCH', /must be an object/));
    expect(await read(table)).toEqual([]);
  });

  test('counters are read, and never written', async () => {
    const table = await createTable('id int PRIMARY KEY, hits counter');
    await client.execute(`UPDATE ${table} SET hits = hits + 9007199254740993 WHERE id = 1`);
    expect(await read(table)).toEqual([{ id: 1, hits: 2n ** 53n + 1n }]);
    expect((await failureOf(save(table, [{ id: 1, hits: 1 }]))).code).toBe('UNSUPPORTED');
  });

  test("a node's own tables are read", async () => {
    const names = await read('keyspaces', { keyspace: 'system_schema', select: ['keyspace_name'] });
    expect(names).toContainEqual({ keyspace_name: 'shop' });
  });

  describe('TLS', () => {
    const ssl = 'spark.cassandra.connection.ssl';
    const over = (trustStore, settings = {}) =>
      read('local', {
        keyspace: 'system',
        select: ['key'],
        conf: {
          ...conf,
          [`${ssl}.enabled`]: true,
          [`${ssl}.trustStore.path`]: trustStore && join(server.keys, trustStore),
          [`${ssl}.trustStore.password`]: 'changeit',
          [`${ssl}.clientAuth.enabled`]: true,
          [`${ssl}.keyStore.path`]: join(server.keys, 'node.p12'),
          [`${ssl}.keyStore.password`]: 'changeit',
          ...settings,
        },
      });

    test.each(['trust.pem', 'trust.jks', 'trust.p12'])('connects with %s', async (trustStore) => {
      expect(await over(trustStore)).toEqual([{ key: 'local' }]);
    });

    test('fails without trust on either side, and with a store that cannot be opened', async () => {
      expect(await failureOf(over(''))).toMatchObject(failure('CONNECTION_FAILED', /self.signed/));
      expect((await failureOf(over('trust.pem', { [`${ssl}.clientAuth.enabled`]: false }))).code).toBe(
        'CONNECTION_FAILED',
      );
      expect(await failureOf(over('trust.p12', { [`${ssl}.trustStore.password`]: 'wrong' }))).toMatchObject(
        failure('INVALID_ARGUMENT', /trustStore\.password/),
      );
      expect(await failureOf(over('cassandra.yaml'))).toMatchObject(failure('INVALID_ARGUMENT', /keytool/));
    });
  });

  test('each mistake is one clear error', async () => {
    const table = await createTable('id int PRIMARY KEY');
    const using = (settings) => failureOf(read(table, { conf: { ...conf, ...settings } }));
    expect(await failureOf(read('absent'))).toMatchObject(failure('NOT_FOUND', /no table shop\.absent/));
    expect(await failureOf(sc.parallelize([1]).saveToCassandra('no', table))).toMatchObject(
      failure('NOT_FOUND', /no table no\./),
    );
    expect(await failureOf(read(table, { select: ['ID'] }))).toMatchObject(
      failure('INVALID_ARGUMENT', /Choose from: id/),
    );
    expect(await using({ 'spark.cassandra.auth.username': '' })).toMatchObject(
      failure('ACCESS_DENIED', /auth\.username/),
    );
    expect(await using({ 'spark.cassandra.connection.localDC': 'moon' })).toMatchObject(
      failure('INVALID_ARGUMENT', /datacenter1/),
    );
    expect(await using({ 'spark.cassandra.connection.port': await closedPort() })).toMatchObject(
      failure('CONNECTION_FAILED', /ECONNREFUSED/),
    );
    await client.execute("CREATE ROLE guest WITH LOGIN = true AND PASSWORD = 'guest'");
    const guest = { 'spark.cassandra.auth.username': 'guest', 'spark.cassandra.auth.password': 'guest' };
    expect(await using(guest)).toMatchObject(failure('ACCESS_DENIED', /no SELECT permission/));

    const wrong = flagsOf({ ...conf, 'spark.cassandra.auth.password': 'hunter2' });
    const { status, stderr } = await howdah('count', uriOf(table), ...wrong);
    expect([status, stderr.trim().split('\n')]).toEqual([1, [expect.stringContaining('refused the login')]]);
    expect(stderr).not.toContain('hunter2');
  });
});
