import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import { lacks, lacksTools, startService } from '../../../services/index.js';
import { fails } from '../../../support/failures.js';
import { EACH_CALL, storeConformance } from '../conformance.js';
import { client, expectSame, get, hadoopFs, MiB, program, put, store } from './support.js';

describe.skipIf(lacks('hdfs') || lacksTools('kinit'))('a cluster with Kerberos', () => {
  const data = randomBytes(MiB + 4321);
  const levels = ['authentication', 'integrity', 'privacy'];
  let cluster: Awaited<ReturnType<typeof startService>>;
  let folder: string;
  let token: string;

  const uri = (scheme) =>
    ({ hdfs: cluster.hdfs, webhdfs: cluster.webhdfs[0], swebhdfs: cluster.swebhdfs })[scheme].replace(
      '127.0.0.1',
      'localhost',
    );
  const open = (scheme, settings = {}) =>
    client(uri(scheme), { 'howdah.webhdfs.ca': cluster.ca, ...settings }, cluster);
  const keytab = () => ({ 'howdah.kerberos.keytab': cluster.keytab, 'howdah.kerberos.principal': cluster.principal });
  const forgetTicket = () => vi.stubEnv('KRB5CCNAME', `FILE:${folder}/empty`);

  async function roundTrip(fs, path) {
    await put(fs, path, data);
    expectSame(await get(fs, path), data);
  }

  beforeAll(async () => {
    const protection = ['hadoop.rpc.protection', 'dfs.data.transfer.protection'].map((key) => `-D${key}=${levels}`);
    const proxy = ['-Dhadoop.proxyuser.etl.hosts=*', '-Dhadoop.proxyuser.etl.users=analyst'];
    cluster = await startService('hdfs', '--kerberos', '--https', '--datanodes', '2', ...protection, ...proxy);
    folder = mkdtempSync(`${tmpdir()}/test-howdah-`);
    Object.assign(process.env, { KRB5_CONFIG: cluster.krb5Conf, KRB5CCNAME: `FILE:${folder}/tickets` });
    execFileSync('kinit', ['-kt', cluster.keytab, cluster.principal]);
    token = await cluster.command(`token holder ${folder}`);
  });
  afterEach(() => void vi.unstubAllEnvs());
  afterAll(async () => {
    await cluster?.stop();
    if (folder) rmSync(folder, { recursive: true });
  });

  for (const scheme of ['hdfs', 'swebhdfs']) {
    const open = () => store(`${uri(scheme)}/contract`, { 'howdah.webhdfs.ca': cluster.ca }, cluster);
    storeConformance(`${scheme} with a ticket cache`, open, { refusedNames: /:/, only: EACH_CALL });
  }

  test('a file of several blocks goes both ways over HTTPS', async () => {
    await roundTrip(await open('swebhdfs'), '/over-https');
  });

  test.each(levels)('calls and blocks are protected with %s', async (level) => {
    const settings = { 'hadoop.rpc.protection': level, 'dfs.data.transfer.protection': level };
    await roundTrip(await open('hdfs', settings), `/judged/${level}`);
    forgetTicket();
    const holder = await open('hdfs', { ...settings, 'hadoop.tokens': token });
    await roundTrip(holder, `/by-token/${level}`);
    // A request that is longer than one wrapped message.
    expect(await holder.stat(`/${'long/'.repeat(20_000)}name`)).toBeUndefined();
  });

  describe.each(['hdfs', 'webhdfs'])('through %s', (scheme) => {
    test('a keytab needs no kinit, and can act for another user', async () => {
      forgetTicket();
      await roundTrip(await open(scheme, keytab()), `/judged/keytab-${scheme}`);
      await roundTrip(await open(scheme, { ...keytab(), 'hadoop.proxy.user': 'analyst' }), `/by-proxy/${scheme}`);
      await fails((await open(scheme, { ...keytab(), 'hadoop.proxy.user': 'admin' })).stat('/'), 'ACCESS_DENIED');
    });

    test.each(['WRITABLE', 'PROTOBUF'])('a token file in the %s format needs no ticket', async (format) => {
      forgetTicket();
      vi.stubEnv('HADOOP_TOKEN_FILE_LOCATION', `${folder}/${format}`);
      const address = scheme === 'hdfs' ? uri(scheme) : cluster.webhdfs[0];
      await roundTrip(await client(address, {}, cluster), `/by-token/${scheme}-${format}`);
    });

    test('no ticket, a wrong keytab and a wrong token are each explained, with no secret', async () => {
      forgetTicket();
      await fails((await open(scheme)).stat('/'), 'ACCESS_DENIED', /Run kinit/);
      await fails(
        (await open(scheme, { 'howdah.kerberos.keytab': `${folder}/absent` })).stat('/'),
        'ACCESS_DENIED',
        /Kerberos failed/,
      );
      const wrong = Buffer.from(token, 'base64url');
      wrong[wrong[0] + 2] ^= 1;
      const fs = await client(
        scheme === 'hdfs' ? cluster.hdfs : cluster.webhdfs[0],
        { 'hadoop.tokens': wrong.toString('base64url') },
        cluster,
      );
      const error = await fs.stat('/').catch((error) => error);
      expect(error.code).toBe('ACCESS_DENIED');
      expect(error.stack).not.toContain(token.slice(0, 20));
    });
  });

  test('Hadoop reads what each user wrote, and knows whose it is', async () => {
    expectSame(await hadoopFs(cluster, '-cat', '/judged/*'), Buffer.concat(Array(5).fill(data)));
    const owners = String(await hadoopFs(cluster, '-stat', '%u', '/judged/*', '/by-proxy/*', '/by-token/*'));
    expect(owners).toBe('etl\n'.repeat(5) + 'analyst\n'.repeat(2) + 'holder\n'.repeat(7));
  });

  test("a relative path is in the principal's home, and any principal will do for the namenode, as for Hadoop", async () => {
    const other = { 'dfs.namenode.kerberos.principal': 'nn/_HOST@EXAMPLE.COM' };
    const { fs, path } = await store('out', other, cluster);
    await put(fs, path, 'mine');
    const flags = Object.entries(other).map(([key, value]) => `-D${key}=${value}`);
    expect([path, String(await hadoopFs(cluster, ...flags, '-cat', 'out'))]).toEqual(['/user/etl/out', 'mine']);

    const pathWith = async (settings) => (await store('out', settings, cluster)).path;
    expect(await pathWith({ 'fs.defaultFS': uri('webhdfs') })).toBe('/user/etl/out');
    const rules = 'RULE:[1:$1@$0](etl@EXAMPLE.COM)s/.*/loader/ DEFAULT';
    expect(await pathWith({ 'hadoop.security.auth_to_local': rules })).toBe('/user/loader/out');
    forgetTicket();
    expect(await pathWith(keytab())).toBe('/user/etl/out');
    expect(await pathWith({ ...keytab(), 'hadoop.proxy.user': 'analyst' })).toBe('/user/analyst/out');
    expect(await pathWith({ 'hadoop.tokens': token })).toBe('/user/holder/out');
    const cache = { 'hadoop.security.kerberos.ticket.cache.path': `${folder}/tickets` };
    expect(await pathWith(cache)).toBe('/user/etl/out');
    expect(String(await get(await open('hdfs', cache), path))).toBe('mine');
  });

  test("the namenode's realm comes from krb5.conf before the configured principal", async () => {
    writeFileSync(
      `${folder}/krb5.conf`,
      `${readFileSync(cluster.krb5Conf)}\n[domain_realm]\nlocalhost = EXAMPLE.COM\n`,
    );
    const source = `
      const { loadConf, openStore } = await import('howdah/connectors');
      const conf = loadConf({ 'dfs.namenode.kerberos.principal': 'nn/_HOST@OTHER.TEST' });
      console.log((await (await openStore('/', conf)).fs.stat('/')).type);`;
    expect(await program(source, { HADOOP_CONF_DIR: cluster.confDir, KRB5_CONFIG: `${folder}/krb5.conf` })).toBe(
      'directory\n',
    );
  });

  test("an open file is read to its visible length, by the block's token", async () => {
    await cluster.command('flush /open.log 0 10');
    await cluster.command('flush /open.log 10 1000');
    for (const scheme of ['hdfs', 'swebhdfs']) expect(await get(await open(scheme), '/open.log')).toHaveLength(19_000);
  });

  test('a certificate is trusted only through its authority, as a file or as text', async () => {
    await fails((await client(cluster.swebhdfs)).stat('/'), 'ACCESS_DENIED', /not trusted.*howdah.webhdfs.ca/);
    const fs = await client(cluster.swebhdfs, { 'howdah.webhdfs.ca': readFileSync(cluster.ca, 'utf8') });
    expect(await fs.stat('/')).toMatchObject({ type: 'directory' });
  });

  test('settings that do not fit the cluster are named', async () => {
    const principal = 'dfs.namenode.kerberos.principal';
    await fails((await client(cluster.hdfs)).stat('/'), 'ACCESS_DENIED', /hadoop.security.authentication/);
    await fails(
      (await open('hdfs', { [principal]: 'nn/_HOST@EXAMPLE.COM', [`${principal}.pattern`]: '' })).stat('/'),
      'ACCESS_DENIED',
      /calls itself hdfs\/localhost/,
    );
    await fails(
      (await open('hdfs', { [`${principal}.pattern`]: 'nn/*' })).stat('/'),
      'ACCESS_DENIED',
      /not nn\/\*.*\.pattern/,
    );
    await fails(
      put(await open('hdfs', { 'dfs.data.transfer.protection': '' }), '/open', 'x'),
      'CONNECTION_FAILED',
      /dfs.data.transfer.protection/,
    );
    for (const settings of [
      { [principal]: 'hdfs/_HOST@EXAMPLE.COM', [`${principal}.pattern`]: '' },
      { [`${principal}.pattern`]: 'hdfs/*@EXAMPLE.COM' },
      { [principal]: 'x/y', [`${principal}.pattern`]: '*' },
    ]) {
      expect(await (await client(cluster.hdfs, settings, cluster)).stat('/')).toBeDefined();
    }
  });

  test('worker threads log in side by side, and can be ended at any moment', async () => {
    const inner = `
      const { loadConf, openStore } = await import('${new URL('../../../../dist/connectors.js', import.meta.url)}');
      const { parentPort } = await import('node:worker_threads');
      for (let i = 0; i < 50; i++) {
        const { fs } = await openStore('${cluster.hdfs}/', loadConf(${JSON.stringify({ ...keytab(), 'hadoop.rpc.protection': 'privacy' })}));
        parentPort.postMessage((await fs.stat('/')).type);
      }`;
    const source = `
      import { Worker } from 'node:worker_threads';
      for (let i = 0; i < 3; i++) {
        const worker = new Worker(new URL(${JSON.stringify(`data:text/javascript,${encodeURIComponent(inner)}`)}), { execArgv: [] });
        worker.once('message', (type) => worker.terminate().then(() => console.log(type)));
      }`;
    expect(await program(source, { HADOOP_CONF_DIR: cluster.confDir })).toBe('directory\n'.repeat(3));
  });

  test('without the optional package, the error names it', async () => {
    const hook = `export const resolve = (name, context, next) => next(name === 'koffi' ? 'absent-package' : name, context);`;
    const source = `
      (await import('node:module')).register(${JSON.stringify(`data:text/javascript,${encodeURIComponent(hook)}`)});
      const { loadConf, openStore } = await import('howdah/connectors');
      await (await openStore('${cluster.hdfs}/', loadConf())).fs.stat('/').catch((error) => console.log(error.code, error.message));`;
    expect(await program(source, { HADOOP_CONF_DIR: cluster.confDir })).toMatch(
      /^MISSING_DEPENDENCY .*npm install koffi/,
    );
  });
});
