import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { json } from 'node:stream/consumers';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { lacks, startService } from '../../../services/index.js';
import { fails } from '../../../support/failures.js';
import { scratch } from '../../../support/scratch.js';
import { storeConformance } from '../conformance.js';
import { blockThread, client, expectSame, get, hadoopFs, MiB, meeting, program, put, store } from './support.js';

describe.skipIf(lacks('hdfs'))('a plain cluster', () => {
  const data = randomBytes(5 * MiB + 1234);
  let cluster: Awaited<ReturnType<typeof startService>>;
  const uri = (scheme) => (scheme === 'hdfs' ? cluster.hdfs : cluster.webhdfs[0]);
  const open = (scheme, settings = {}) => client(uri(scheme), settings, cluster);

  /** What the namenode says, asked without our client. */
  const ask = (path, op): Promise<Record<string, never>> =>
    new Promise((resolve, reject) => {
      const url = `${cluster.webhdfs[0].replace('webhdfs', 'http')}/webhdfs/v1${path}?op=${op}&user.name=judge`;
      request(url, (response) => resolve(json(response)))
        .on('error', reject)
        .end();
    });
  const statusOf = async (path) => (await ask(path, 'GETFILESTATUS')).FileStatus;

  async function kill(datanode) {
    await cluster.command(`kill-datanode ${datanode}`);
    onTestFinished(() => cluster.command('revive-datanodes'));
  }

  beforeAll(async () => {
    cluster = await startService(
      'hdfs',
      '--zone',
      '-Dhadoop.proxyuser.etl.hosts=*',
      '-Dhadoop.proxyuser.etl.users=analyst',
    );
  });
  afterAll(() => cluster?.stop());

  for (const scheme of ['hdfs', 'webhdfs']) {
    storeConformance(scheme, () => store(`${uri(scheme)}/contract`, {}, cluster), { refusedNames: /:/ });
  }

  test('Hadoop reads what we write, with the checksum of its own copy, and we read what it writes', async () => {
    const [native, web] = [await open('hdfs'), await open('webhdfs')];
    const local = `${scratch()}/theirs`;
    writeFileSync(local, data);
    await native.mkdirs('/judged');
    await hadoopFs(cluster, '-put', local, '/judged/theirs');
    await put(native, '/judged/native', data);
    await put(web, '/judged/web', data);
    await put(await open('hdfs', { 'dfs.checksum.type': 'CRC32', 'dfs.bytes-per-checksum': 4096 }), '/crc32', data);
    await put(native, '/whole-blocks', data.subarray(0, 2 * MiB));

    const ours = ['/judged/native', '/judged/web', '/crc32', '/whole-blocks'];
    expectSame(await hadoopFs(cluster, '-cat', ...ours), Buffer.concat([data, data, data, data.subarray(0, 2 * MiB)]));
    const sums = String(await hadoopFs(cluster, '-checksum', '/judged/*', '/crc32'))
      .trim()
      .split('\n')
      .map((line) => line.split('\t'));
    expect(sums.map(([, kind]) => kind.split('-').at(-1))).toEqual([
      '512CRC32C',
      '512CRC32C',
      '512CRC32C',
      '4096CRC32',
    ]);
    expect(new Set(sums.slice(0, 3).map(([, , sum]) => sum)).size).toBe(1);
    for (const path of ['/judged/theirs', '/crc32'])
      for (const fs of [native, web]) expectSame(await get(fs, path), data);
  });

  describe.each(['hdfs', 'webhdfs'])('through %s', (scheme) => {
    test('blocks carry their hosts, and the settings shape a new file', async () => {
      const fs = await open(scheme, {
        'dfs.blocksize': '2m',
        'dfs.replication': 2,
        'fs.permissions.umask-mode': 'u=rwx,g=rx,o=',
      });
      await put(fs, `/shaped-${scheme}`, data);
      const hosts = ['127.0.0.1', '127.0.0.1'];
      // The last replica may be reported after the file is closed.
      await expect
        .poll(() => fs.blocks(`/shaped-${scheme}`), { timeout: 30_000 })
        .toEqual([
          { offset: 0, length: 2 * MiB, hosts },
          { offset: 2 * MiB, length: 2 * MiB, hosts },
          { offset: 4 * MiB, length: MiB + 1234, hosts },
        ]);
      expect(await statusOf(`/shaped-${scheme}`)).toMatchObject({ permission: '640', replication: 2 });
    });

    test('acts as the named user, or on behalf of another', async () => {
      const home = `/home-${scheme}`;
      vi.stubEnv('HADOOP_USER_NAME', 'etl');
      onTestFinished(() => void vi.unstubAllEnvs());
      await (await open(scheme)).mkdirs(home);
      await put(await open(scheme), `${home}/own`, 'x');
      expect(await statusOf(`${home}/own`)).toMatchObject({ owner: 'etl', permission: '644' });
      const analyst = await open(scheme, { 'hadoop.proxy.user': 'analyst' });
      await put(analyst, `${home}-proxy`, 'x');
      expect(await statusOf(`${home}-proxy`)).toMatchObject({ owner: 'analyst' });
      await fails(put(analyst, `${home}/other`, data), 'ACCESS_DENIED', /user=analyst/);
      await fails(
        (await open(scheme, { 'hadoop.proxy.user': 'admin' })).stat('/'),
        'ACCESS_DENIED',
        /impersonate admin/,
      );
      expect(await analyst.stat(`${home}/own/below`)).toBeUndefined();
    });

    test('an aborted overwrite leaves the old file and nothing else', async () => {
      const fs = await open(scheme);
      await put(fs, `/kept-${scheme}/file`, 'old');
      const sink = await fs.create(`/kept-${scheme}/file`, { overwrite: true });
      await sink.write(data);
      await sink.abort();
      expect((await fs.list(`/kept-${scheme}`)).map(({ size }) => size)).toEqual([3]);
    });

    test('a colon in a name is refused with the reason', async () => {
      await fails(put(await open(scheme), '/at-8:15', 'x'), 'INVALID_ARGUMENT', /no colon/);
    });

    test('an idle client, an unfinished read and an unfinished write let the process end', async () => {
      const source = `
        import { loadConf, openStore } from 'howdah/connectors';
        const { fs } = await openStore('${uri(scheme)}/', loadConf());
        await (await fs.create('/unfinished-${scheme}')).write(Buffer.alloc(${3 * MiB}));
        await fs.read('/shaped-${scheme}')[Symbol.asyncIterator]().next();
        const idle = Date.now();
        process.on('exit', () => console.log(Date.now() - idle < 8000));`;
      expect(await program(source)).toBe('true\n');
    });
  });

  test('settings that ask for Kerberos do without it only when allowed to', async () => {
    const kerberos = { 'hadoop.security.authentication': 'kerberos' };
    await fails((await open('hdfs', kerberos)).stat('/'), 'ACCESS_DENIED', /fallback-to-simple-auth-allowed/);
    const fs = await open('hdfs', { ...kerberos, 'ipc.client.fallback-to-simple-auth-allowed': true });
    expect(await fs.stat('/')).toMatchObject({ type: 'directory' });
  });

  test('erasure-coded and encrypted files are written as their folder asks, and read back', async () => {
    const fs = await open('hdfs');
    await put(fs, '/ec/file', data);
    await put(fs, '/zone/file', data);
    expect(await statusOf('/ec/file')).toMatchObject({ ecPolicy: 'XOR-2-1-1024k' });
    expect(await statusOf('/zone/file')).toMatchObject({ encBit: true });
    expectSame(await hadoopFs(cluster, '-cat', '/ec/file', '/zone/file'), Buffer.concat([data, data]));
    for (const path of ['/ec/file', '/zone/file']) {
      for (const [start, end] of [[0], [MiB - 1, MiB + 1], [MiB + 7, 2 * MiB], [2 * MiB - 5, 5 * MiB + 9]]) {
        expectSame(await get(fs, path, { start, end }), data.subarray(start, end));
      }
    }
  });

  test('without WebHDFS, whole erasure-coded files are still read, and an encryption zone is refused by name', async () => {
    const fs = await client(cluster.hdfs);
    expectSame(await get(fs, '/ec/file'), data);
    await put(fs, '/ec/copies', data);
    expectSame(await get(fs, '/ec/copies'), data);
    await fails(get(fs, '/zone/file'), 'UNSUPPORTED', /encryption zone.*dfs.namenode.http-address/);
    await fails(put(fs, '/zone/new', 'secret'), 'UNSUPPORTED', /encryption zone/);
    expect(await fs.stat('/zone/new')).toBeUndefined();
  });

  test('a damaged replica is passed over, and a file with no sound one is an error', async () => {
    const fs = await open('hdfs');
    for (const damaged of [2, 3]) {
      await put(fs, `/damaged-${damaged}`, data.subarray(0, 100_000));
      await cluster.command(`corrupt /damaged-${damaged} ${damaged}`);
    }
    for (let i = 0; i < 5; i++) expectSame(await get(await open('hdfs'), '/damaged-2'), data.subarray(0, 100_000));
    await fails(get(fs, '/damaged-3'), 'CORRUPT_DATA', /fails its checksum/);
  });

  test('a writer keeps its lease while its thread is blocked, and loses it with the thread', async () => {
    const settings = { 'dfs.namenode.lease-hard-limit-sec': 2, 'dfs.client.socket-timeout': 4000 };
    const fs = await open('hdfs', settings);
    await cluster.command('lease 2');
    onTestFinished(() => cluster.command('lease 1200'));
    const inner = `
      const { loadConf, openStore } = await import('${new URL('../../../../dist/connectors.js', import.meta.url)}');
      const { fs } = await openStore('${cluster.hdfs}/', loadConf(${JSON.stringify(settings)}));
      await (await fs.create('/orphan')).write(Buffer.alloc(${7 * MiB + 1}));
      (await import('node:worker_threads')).parentPort.postMessage('open');
      for (;;);`;
    await program(`
      const worker = new (await import('node:worker_threads')).Worker(new URL(${JSON.stringify(`data:text/javascript,${encodeURIComponent(inner)}`)}), { execArgv: [] });
      worker.on('message', () => worker.terminate());`);
    await put(fs, '/slow', data, () => blockThread(5000));
    expectSame(await get(fs, '/slow'), data);
    await vi.waitFor(
      async () =>
        expect((await ask('/orphan', 'GET_BLOCK_LOCATIONS')).LocatedBlocks).toMatchObject({
          isUnderConstruction: false,
        }),
      30_000,
    );
  });

  test('an erasure-coded file that has lost a data block is rebuilt through WebHDFS, or else refused by name', async () => {
    const { locations } = (await ask('/ec/file', 'GET_BLOCK_LOCATIONS')).LocatedBlocks.locatedBlocks[0];
    await kill(cluster.datanodes.indexOf(locations[1].name));
    const quick = { 'dfs.client.max.block.acquire.failures': 1 };
    await fails(get(await client(cluster.hdfs, quick), '/ec/file'), 'UNSUPPORTED', /erasure-coded \(XOR-2-1-1024k\)/);
    expectSame(await get(await open('hdfs', quick), '/ec/file'), data);
  });

  test('datanodes that die in the middle of a write and a read change nothing', async () => {
    const large = randomBytes(40 * MiB);
    const fs = await open('hdfs', { 'dfs.blocksize': '64m' });
    await put(fs, '/before', large);
    // Each reader starts on a replica of the namenode's choice, so there are several.
    const readers = await Promise.all(
      ['hdfs', 'hdfs', 'hdfs', 'webhdfs', 'webhdfs'].map((scheme) =>
        open(scheme, { 'dfs.http.client.retry.max.attempts': 40 }),
      ),
    );
    const midway = meeting(readers.length + 1, async () => {
      await kill(0);
      await kill(1);
    });
    const [, ...reads] = await Promise.all([
      put(fs, '/during', large, midway),
      ...readers.map((reader) => get(reader, '/before', {}, midway)),
    ]);
    for (const read of reads) expectSame(read, large);
    await put(await open('hdfs'), '/after', data);
    expectSame(await hadoopFs(cluster, '-cat', '/during', '/after'), Buffer.concat([large, data]));
  });
});
