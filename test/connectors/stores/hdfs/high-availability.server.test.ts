import { randomBytes } from 'node:crypto';
import { existsSync, writeFileSync } from 'node:fs';
import { Context } from 'howdah';
import { loadConf } from 'howdah/connectors';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { lacks, startService } from '../../../services/index.js';
import { fails } from '../../../support/failures.js';
import { scratch } from '../../../support/scratch.js';
import { EACH_CALL, storeConformance } from '../conformance.js';
import { client, expectSame, get, hadoopFs, losingAnswer, MiB, meeting, put, store } from './support.js';

describe.skipIf(lacks('hdfs'))('a cluster with two namenodes and encrypted transfers', () => {
  let cluster: Awaited<ReturnType<typeof startService>>;
  let active = 0;

  async function failOver() {
    await cluster.command('failover');
    active = 1 - active;
  }

  function addressOf(kind, namenode) {
    vi.stubEnv('HADOOP_CONF_DIR', cluster.confDir);
    const key = `dfs.namenode.${kind}-address.lake.nn${namenode + 1}`;
    return { key, address: loadConf().get(key) };
  }

  /** A client whose first answer to `marker` is lost, after which the other namenode takes over. */
  async function interrupted(scheme, marker, meanwhile = async () => {}) {
    const { key, address } = addressOf(scheme === 'hdfs' ? 'rpc' : 'http', active);
    const proxy = await losingAnswer(address, marker, () => meanwhile().then(failOver));
    return { proxy, fs: await client(`${scheme}://lake`, { [key]: proxy.address }, cluster) };
  }

  beforeAll(async () => {
    const encryption = [
      '-Ddfs.encrypt.data.transfer=true',
      '-Ddfs.encrypt.data.transfer.cipher.suites=AES/CTR/NoPadding',
    ];
    cluster = await startService(
      'hdfs',
      '--ha',
      '--datanodes',
      '2',
      '-Ddfs.block.access.token.enable=true',
      ...encryption,
    );
    await failOver();
  });
  afterAll(() => cluster?.stop());

  for (const scheme of ['hdfs', 'webhdfs']) {
    const open = () => store(`${scheme}://lake/contract`, {}, cluster);
    storeConformance(`${scheme}://lake`, open, { refusedNames: /:/, only: EACH_CALL });
  }

  test('reads and writes go on across a failover', async () => {
    const data = randomBytes(11 * MiB + 5);
    const clients = [await client('hdfs://lake', {}, cluster), await client('webhdfs://lake', {}, cluster)];
    await put(clients[0], '/source', data);
    const midway = meeting(4, failOver);
    const reads = Promise.all(clients.map((fs) => get(fs, '/source', {}, midway)));
    await Promise.all([reads, ...clients.map((fs, i) => put(fs, `/copy-${i}`, data, midway))]);
    for (const read of await reads) expectSame(read, data);
    expectSame(await hadoopFs(cluster, '-cat', '/copy-*'), Buffer.concat([data, data]));
  });

  test('a job on worker threads gives the same answer with a failover in its middle', async () => {
    const lines = Array.from({ length: 30_000 }, (_, i) => `line ${i} `.padEnd(100, 'x'));
    const fs = await client('hdfs://lake', {}, cluster);
    await put(fs, '/job/in', lines.join('\n'));
    const signals = scratch();
    const sc = new Context({ master: 'local[2]', progress: false });
    const saved = sc
      .textFile('/job/in')
      .map((line) => {
        if (line.startsWith('line 15000 ')) {
          writeFileSync(`${signals}/reached`, '');
          for (let i = 0; i < 2000 && !existsSync(`${signals}/go`); i++)
            Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50);
        }
        return line.toUpperCase();
      })
      .saveAsTextFile('hdfs://lake/job/out');
    await Promise.race([saved, vi.waitUntil(() => existsSync(`${signals}/reached`), 100_000)]);
    await failOver();
    writeFileSync(`${signals}/go`, '');
    await saved;
    expect(await sc.textFile('webhdfs://lake/job/out').collect()).toEqual(lines.map((line) => line.toUpperCase()));
    expect((await fs.list('/job/out')).map(({ path }) => path.slice(9))).toEqual([
      '_SUCCESS',
      'part-00000',
      'part-00001',
      'part-00002',
    ]);
    await sc.stop();
  });

  test.each([
    ['hdfs', 'rename2'],
    ['webhdfs', 'op=RENAME'],
  ])('a rename through %s whose answer is lost is applied once', async (scheme, marker) => {
    const other = await client('hdfs://lake', {}, cluster);
    const [from, to] = [`/${scheme}/from`, `/${scheme}/to`];
    await put(other, from, 'first');
    const { fs, proxy } = await interrupted(scheme, marker, () => put(other, from, 'second'));
    await fs.rename(from, to, { overwrite: true });
    expect([proxy.lost, String(await get(fs, to)), String(await get(fs, from))]).toEqual([true, 'first', 'second']);
  });

  test.each(['create', 'addBlock', 'complete'])(
    'a write whose answer to %s is lost is applied once',
    async (method) => {
      const { fs, proxy } = await interrupted('hdfs', `${String.fromCharCode(method.length)}${method}`);
      await put(fs, `/lost-${method}`, 'content');
      expect([proxy.lost, String(await get(fs, `/lost-${method}`))]).toEqual([true, 'content']);
    },
  );

  test('a standby that is named directly says what to do', async () => {
    const fs = await client(`hdfs://${addressOf('rpc', 1 - active).address}`);
    await fails(fs.stat('/'), 'CONNECTION_FAILED', /StandbyException.*name service/);
  });
});
