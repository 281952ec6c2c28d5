import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { Context } from 'howdah';
import { inputFormats, ioContext, loadFormat, readBatches, type Settings, writeBatches } from 'howdah/connectors';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { sparkContext } from '../../core/engines/spark/support.js';
import { lacks, startService } from '../../services/index.js';
import { failure, failureOf } from '../../support/failures.js';
import { scratch } from '../../support/scratch.js';
import { closedPort } from '../../support/sockets.js';
import { howdah, node, readTable, type Service } from './support.js';

const byKey = (a, b) => a.key.compare(b.key);
const bytesOfName = (name: string) =>
  Buffer.concat(name.split(/\\x(\w\w)/).map((piece, at) => Buffer.from(piece, at % 2 ? 'hex' : 'utf8')));

/** What the server's `digest` command answers for a table of these rows, which must be in key order. */
function digestOf(rows) {
  const hash = createHash('sha256');
  const add = (bytes: Buffer) => hash.update(`${bytes.length}:`).update(bytes);
  for (const { key, cells } of rows) {
    add(key);
    const columns = Object.entries(cells).map(([name, value]) => [bytesOfName(name), value]);
    for (const column of columns.sort(([a], [b]) => a.compare(b))) column.forEach(add);
  }
  return `${rows.length} ${hash.digest('hex')}`;
}

/** Far quicker than `toEqual` on Buffers. */
const expectRows = (found, rows) => expect(digestOf(found)).toBe(digestOf(rows));

/** Row `n` of the server's `fill` command. */
function filledRow(n: number) {
  const [key, count] = [Buffer.alloc(4), Buffer.alloc(4)];
  key.writeInt32BE(Math.imul(n, 2654435761));
  count.writeInt32BE(n);
  return { key, cells: { 'f:n': count, 'f:text': Buffer.from(`row ${n} `.repeat(10)) } };
}

const filledRows = (count: number) => Array.from({ length: count }, (_, n) => filledRow(n)).sort(byKey);

/** Some rows are far larger than one reply. */
function mixedRow(n: number) {
  const row = filledRow(n);
  if (n % 20_000 === 7) for (let at = 0; at < 3000; at++) row.cells[`g:${at}`] = Buffer.alloc(1000, at + n);
  return row;
}

describe.skipIf(lacks('hbase'))('HBase', () => {
  let hbase: Service;
  let conf: Settings;
  let sc: Context;
  let tables = 0;
  const smallReplies = () => ({ ...conf, 'hbase.client.scanner.max.result.size': 50_000 });

  async function createTable(splits = '', rows = 0) {
    const table = `t${++tables}`;
    await hbase.command(`create ${table} f,g ${splits}`);
    if (rows > 0) await hbase.command(`fill ${table} f ${rows}`);
    return table;
  }

  beforeAll(async () => {
    hbase = await startService('hbase', '--tls');
    conf = { 'hbase.masters': hbase.master };
    sc = new Context({ master: 'local[2]', conf, progress: false });
  });

  afterAll(async () => {
    await sc?.stop();
    await hbase?.stop();
  });

  test('100,000 rows from 7 partitions are each stored and read once', async () => {
    const table = await createTable('\\x00\\x80 \\x40 \\x80 \\xFF');
    await sc.range(0, 100_000, 1, 7).map(mixedRow).saveToHBase(table);
    const expected = digestOf(Array.from({ length: 100_000 }, (_, n) => mixedRow(n)).sort(byKey));
    expect(await hbase.command(`digest ${table}`)).toBe(expected);

    const rows = sc.hbaseTable(table);
    expect(await rows.getNumPartitions()).toBe(5);
    expect(digestOf(await rows.collect())).toBe(expected);
  });

  describe("a table that HBase's client wrote", () => {
    const rows = filledRows(3000);
    let table: string;
    beforeAll(async () => {
      table = await createTable('\\x40 \\x80', rows.length);
      // Its regions follow these in hbase:meta.
      await hbase.command(`create ${table}-x f`);
    });

    test('has a split for each region, with its host', async () => {
      const format = await loadFormat(inputFormats, 'hbase');
      const job = { ...ioContext(conf), path: '', options: { table } };
      expect((await format.getSplits(job)).map((split) => split.hosts)).toEqual(Array(3).fill(['127.0.0.1']));
      expect((await format.describe(job)).details.regions).toBe(3);
      expectRows(await readTable('hbase', { conf, table: `default:${table}` }), rows);
    });

    test.skipIf(lacks('spark'))('is copied by the executors of Spark', async () => {
      const copy = await createTable('\\x60');
      await sparkContext(conf).hbaseTable(table).repartition(2).saveToHBase(copy);
      expect(await hbase.command(`digest ${copy}`)).toBe(digestOf(rows));
    });

    test('is read from startRow up to stopRow', async () => {
      const between = (startRow, stopRow) => readTable('hbase', { conf, table, startRow, stopRow });
      expectRows(await between(rows[100].key, rows[2000].key), rows.slice(100, 2000));
      expectRows(
        await between(undefined, '@'),
        rows.filter(({ key }) => key[0] < 0x40),
      );
      expectRows(
        await between(Uint8Array.of(0x80)),
        rows.filter(({ key }) => key[0] >= 0x80),
      );
      expect(await between(rows[5].key, rows[5].key)).toEqual([]);
      expect(await between('z', 'a')).toEqual([]);
    });

    test('gives only the columns that are asked for', async () => {
      const only = (...columns) => readTable('hbase', { conf, table, columns });
      expectRows(
        await only('f:n'),
        rows.map(({ key, cells }) => ({ key, cells: { 'f:n': cells['f:n'] } })),
      );
      expectRows(await only('f', 'f:n'), rows);
      expect(await only('g', 'f:')).toEqual([]);
    });

    test('is found through ZooKeeper, and past servers that are down', async () => {
      const down = `127.0.0.1:${await closedPort()}`;
      const settings = [
        { 'hbase.zookeeper.quorum': `${down},${hbase.zookeeper}` },
        { 'hbase.masters': `${down},${hbase.master}` },
      ];
      for (const conf of settings) expect(await readTable('hbase', { conf, table })).toHaveLength(3000);
    });

    test('is found through hbase-site.xml', async () => {
      vi.stubEnv('HBASE_CONF_DIR', hbase.confDir);
      expect(await readTable('hbase', { table }).finally(vi.unstubAllEnvs)).toHaveLength(3000);
    });

    test('is read over TLS, from a server that is trusted', async () => {
      const tls = {
        ...conf,
        'hbase.client.netty.tls.enabled': true,
        'hbase.rpc.tls.keystore.location': join(hbase.keys, 'node.p12'),
        'hbase.rpc.tls.keystore.password': 'changeit',
      };
      const trusting = { ...tls, 'hbase.rpc.tls.truststore.location': join(hbase.keys, 'trust.pem') };
      expectRows(await readTable('hbase', { conf: trusting, table }), rows);
      expect((await failureOf(readTable('hbase', { conf: tls, table }))).message).toMatch(/SELF_SIGNED/);
    });

    test('leaves no scanner open and no process alive when a reader stops early', async () => {
      const batches = readBatches('hbase', '', { conf: smallReplies(), table });
      await batches.next();
      expect(await hbase.command('scanners')).toBe('1');
      await batches.return();
      expect(await hbase.command('scanners')).toBe('0');

      const script = `import { readBatches } from 'howdah/connectors';
        for await (const _ of readBatches('hbase', 'hbase://${hbase.master}/${table}')) break;
        setTimeout(() => process.exit(3), 2000).unref();`;
      expect(await node('--input-type=module', '-e', script)).toMatchObject({ status: 0, stderr: '' });
    });

    test('leaves no scanner open when a task fails', async () => {
      const small = new Context({ master: 'local[1]', conf: smallReplies(), progress: false });
      const failing = small.hbaseTable(table).map(() => JSON.parse('{'));
      expect((await failureOf(failing.count())).code).toBe('USER_CODE');
      expect(await hbase.command('scanners')).toBe('0');
      await small.stop();
    });

    test('is counted and printed by the command', async () => {
      const uri = `hbase://${hbase.master}/${table}`;
      expect((await howdah('count', uri)).stdout.trim()).toBe('3000');
      const first = JSON.parse((await howdah('cat', uri, '--limit', '1')).stdout);
      expect(first).toEqual({ key: 'AAAAAA==', cells: { 'f:n': 'AAAAAA==', 'f:text': btoa('row 0 '.repeat(10)) } });
    });
  });

  describe('a scan loses and repeats no row after', () => {
    // Replies end inside rows, so most faults come while a row is half read.
    const rows = filledRows(400).map(({ key }, n) => ({
      key,
      cells: Object.fromEntries(Array.from({ length: 30 }, (_, at) => [`f:${at}`, Buffer.alloc(400, n + at)])),
    }));
    let table: string;
    beforeAll(async () => {
      table = await createTable('\\x80');
      await writeBatches('hbase', '', [rows], { conf, table });
    });

    test.each([
      ['a dropped connection', ['drop-connections', 'drop-connections']],
      ['its scanner has expired', ['expire-scanners', 'expire-scanners']],
      ['its region has moved', ['move TABLE \\x00', 'move TABLE \\x80']],
      ['its region has merged with the next', ['merge TABLE']],
    ])('%s', async (_, commands) => {
      const left = commands.map((command) => command.replace('TABLE', table));
      const read = await readTable('hbase', { conf: smallReplies(), table }, async (count) => {
        if (left.length > 0 && count > 20 * (commands.length - left.length)) await hbase.command(left.shift());
      });
      expect(left).toEqual([]);
      expectRows(read, rows);
      expect(await hbase.command('scanners')).toBe('0');
    });

    test('its region and the next have split', async () => {
      const table = await createTable('\\x80');
      await writeBatches('hbase', '', [rows], { conf, table });
      const left = [`split ${table} \\x40`, `split ${table} \\xC0`];
      const read = await readTable('hbase', { conf: smallReplies(), table }, async () => {
        if (left.length > 0) await hbase.command(left.shift());
      });
      expectRows(read, rows);
      expect(await sc.hbaseTable(table).getNumPartitions()).toBe(4);
    });
  });

  test('a save goes on through a move, a split and dropped connections', async () => {
    const table = await createTable('\\x80');
    const rows = Array.from({ length: 4000 }, (_, n) => filledRow(n));
    async function* batches() {
      for (const [at, command] of [
        `move ${table} \\x00`,
        `split ${table} \\xC0`,
        'drop-connections',
        'scanners',
      ].entries()) {
        yield rows.slice(at * 1000, at * 1000 + 1000);
        await hbase.command(command);
      }
    }
    await writeBatches('hbase', '', batches(), { conf: { ...conf, 'hbase.client.write.buffer': 20_000 }, table });
    expect(await hbase.command(`digest ${table}`)).toBe(digestOf(rows.sort(byKey)));
  });

  describe('rows with awkward names', () => {
    const rows = [
      { key: Buffer.of(0), cells: { 'f:': Buffer.of(), 'f:a:b': Buffer.of(0), 'f:größe': Buffer.from('ß') } },
      {
        key: Buffer.from('a,b'),
        cells: { 'f:\\x00\\xFF': Buffer.of(255), 'g:\\x5Cx41': Buffer.of(1), 'g:a\\b': Buffer.of(2) },
      },
      { key: Buffer.alloc(1000, 255), cells: { 'g:__proto__': Buffer.alloc(100_000, 7) } },
    ];
    let table: string;
    beforeAll(async () => {
      table = await createTable();
      await sc.parallelize(rows, 2).saveToHBase(table);
    });

    test('keep their bytes', async () => {
      expect(await hbase.command(`digest ${table}`)).toBe(digestOf(rows));
      expectRows(await sc.hbaseTable(table).collect(), rows);
      const [{ cells }] = await sc.hbaseTable(table, { columns: ['f:\\x00\\xFF'] }).collect();
      expect(cells).toEqual({ 'f:\\x00\\xFF': Buffer.of(255) });
    });

    test.each(['parquet', 'avro', 'jsonl', 'csv'])('go to %s and back to a table', async (extension) => {
      const [file, copy] = [join(scratch(), `rows.${extension}`), await createTable()];
      expect(await howdah('convert', `hbase://${hbase.master}/${table}`, file)).toMatchObject({ status: 0 });
      expect(await howdah('convert', file, `hbase://${hbase.master}/${copy}`)).toMatchObject({ status: 0 });
      expect(await hbase.command(`digest ${copy}`)).toBe(digestOf(rows));
    });
  });

  test('a save takes text, keeps the last put of a key, and heeds its mode', async () => {
    const table = await createTable();
    const save = (records, options = {}) => writeBatches('hbase', '', [records], { conf, table, ...options });
    const row = (value) => ({ key: 'k', cells: { 'f:a': value, 'f:b': null } });
    await save([row('z'), row('é')], { mode: 'error' });
    await save([row('ignored')], { mode: 'ignore' });
    expect((await failureOf(save([row('x')], { mode: 'error' }))).code).toBe('ALREADY_EXISTS');
    expect((await failureOf(save([row('x')], { mode: 'overwrite' }))).code).toBe('INVALID_ARGUMENT');
    expect((await failureOf(save([row('x')], { strings: 'base64' }))).code).toBe('TYPE_MISMATCH');
    expect(await readTable('hbase', { conf, table })).toEqual([
      { key: Buffer.from('k'), cells: { 'f:a': Buffer.from('é') } },
    ]);
  });

  test('each mistake is one clear error', async () => {
    const table = await createTable();
    const read = (options) => failureOf(readTable('hbase', { conf, table, ...options }));
    const save = (record) => failureOf(writeBatches('hbase', '', [[record]], { conf, table }));

    expect(await read({ table: 'absent' })).toMatchObject(failure('NOT_FOUND', /no table 'absent'/));
    expect(await read({ table: 't' })).toMatchObject(failure('NOT_FOUND', /no table 't'/));
    expect(await failureOf(sc.parallelize([1]).saveToHBase('no:table'))).toMatchObject(
      failure('NOT_FOUND', /no table/),
    );
    expect(await read({ columns: ['h:a'] })).toMatchObject(failure('NOT_FOUND', /family h does not exist/));
    expect(await save({ key: 'k', cells: { 'h:a': 'v' } })).toMatchObject(
      failure('NOT_FOUND', /family h does not exist/),
    );
    expect(await save({ key: 'k', cells: { 'f:a': Buffer.alloc(11 << 20) } })).toMatchObject(
      failure('IO_FAILED', /exceeds limit/),
    );
    expect(await read({ conf: {} })).toMatchObject(failure('INVALID_ARGUMENT', /hbase\.masters/));
    expect(await read({ conf: { 'hbase.masters': `127.0.0.1:${await closedPort()}` } })).toMatchObject(
      failure('CONNECTION_FAILED', /ECONNREFUSED/),
    );
    const elsewhere = { 'hbase.zookeeper.quorum': hbase.zookeeper, 'zookeeper.znode.parent': '/other' };
    expect(await read({ conf: elsewhere })).toMatchObject(failure('NOT_FOUND', /zookeeper\.znode\.parent/));
    await hbase.command(`disable ${table}`);
    expect(await read({})).toMatchObject(failure('CONFLICT', /disabled/));

    const { status, stderr } = await howdah('count', `hbase://${hbase.master}/absent`);
    expect([status, stderr.trim().split('\n')]).toEqual([1, [expect.stringContaining("no table 'absent'")]]);
  });
});

describe.skipIf(lacks('hbase'))('HBase with Kerberos', () => {
  let hbase: Service;
  let conf: Settings;

  beforeAll(async () => {
    hbase = await startService('hbase', '--kerberos', '-Dhbase.rpc.protection=authentication,integrity,privacy');
    await hbase.command('create secret f \\x80');
    vi.stubEnv('KRB5_CONFIG', hbase.krb5Conf);
    vi.stubEnv('KRB5CCNAME', join(hbase.confDir, 'no-tickets'));
    vi.stubEnv('HBASE_CONF_DIR', hbase.confDir);
    conf = { 'howdah.kerberos.keytab': hbase.keytab, 'howdah.kerberos.principal': hbase.principal };
  });

  afterAll(async () => {
    vi.unstubAllEnvs();
    await hbase?.stop();
  });

  test.each(['authentication', 'integrity', 'privacy'])('is written and read with %s', async (protection) => {
    const rows = filledRows(3000).map(({ key, cells }) => ({
      key,
      cells: { ...cells, 'f:n': Buffer.from(protection) },
    }));
    const sc = new Context({
      master: 'local[2]',
      conf: { ...conf, 'hbase.rpc.protection': protection },
      progress: false,
    });
    await sc.parallelize(rows, 2).saveToHBase('secret');
    expect(await hbase.command('digest secret')).toBe(digestOf(rows));
    expectRows(await sc.hbaseTable('secret').collect(), rows);
    await sc.stop();
  });

  test('asks a master for the regions', async () => {
    expect(
      await readTable('hbase', { conf: { ...conf, 'hbase.masters': hbase.master }, table: 'secret' }),
    ).toHaveLength(3000);
  });

  test.each([
    ['no ticket', () => ({}), /kinit/],
    ['no Kerberos', () => ({ 'hbase.security.authentication': 'simple' }), /hbase\.security\.authentication/],
    ['the wrong service', () => ({ ...conf, 'hbase.regionserver.kerberos.principal': hbase.principal }), /refused/],
  ])('refuses a client with %s', async (_, settings, message) => {
    const error = await failureOf(readTable('hbase', { conf: settings(), table: 'secret' }));
    expect(error).toMatchObject({ code: 'ACCESS_DENIED', message: expect.stringMatching(message) });
  });
});
