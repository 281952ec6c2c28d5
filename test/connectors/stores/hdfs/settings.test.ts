import dns from 'node:dns/promises';
import { Conf, glob, openStore } from 'howdah/connectors';
import { afterEach, expect, test, vi } from 'vitest';
import { fails } from '../../../support/failures.js';
import { scratch } from '../../../support/scratch.js';
import { exception, mockCluster } from './mock-cluster.js';
import { answer, mockWeb, refuse } from './mock-web.js';
import { client, get } from './support.js';

afterEach(() => void vi.restoreAllMocks());

test('each address behind one DNS name is a namenode, where the settings say so', async () => {
  const cluster = await mockCluster();
  // Two spellings of one address. The namenode is the standby for whoever comes by the first.
  const found = ['127.0.0.1', '::ffff:127.0.0.1'].map((address) => ({ address }));
  vi.spyOn(dns, 'lookup').mockResolvedValue(found);
  const active = cluster.methods.getFileInfo;
  cluster.methods.getFileInfo = () => {
    if (cluster.connections < 2) throw exception('StandbyException');
    return active();
  };
  const fs = await client('hdfs://lake', {
    'dfs.ha.namenodes.lake': 'all',
    'dfs.namenode.rpc-address.lake.all': cluster.uri.replace('hdfs://127.0.0.1', 'localhost'),
    'dfs.client.failover.resolve-needed.lake': true,
    'dfs.client.failover.resolver.useFQDN.lake': false,
  });
  expect([(await fs.stat('/a')).type, cluster.calls.length]).toEqual(['file', 2]);
});

test.each([
  ['hdfs', { 'hadoop.rpc.socket.factory.class.default': 'org.apache.hadoop.net.SocksSocketFactory' }],
  ['webhdfs', { 'dfs.webhdfs.oauth2.enabled': true }],
  [
    'hdfs',
    {
      'fs.hdfs.impl': 'org.apache.hadoop.fs.viewfs.ViewFileSystemOverloadScheme',
      'fs.viewfs.mounttable.lake.link./a': 'file:///a',
    },
  ],
])('%s refuses %j', async (scheme, settings) => {
  await fails(client(`${scheme}://127.0.0.1:1`, settings), 'UNSUPPORTED', Object.keys(settings)[0]);
});

test('an unknown way to log in is not taken for none', async () => {
  const fs = await client((await mockCluster()).uri, { 'hadoop.security.authentication': 'kerberos5' });
  await fails(fs.stat('/'), 'INVALID_ARGUMENT', 'hadoop.security.authentication');
});

test("the trash is off unless the namenode or the client's settings turn it on", async () => {
  const cluster = await mockCluster();
  expect(await (await client(cluster.uri)).moveToTrash('/a')).toBeUndefined();
  const on = { 'fs.trash.interval': 1, 'hadoop.user.name': 'etl' };
  cluster.methods.getFileInfo = ({ src }) => (src === '/a' ? { status: cluster.status } : {});
  cluster.methods.mkdirs = () => ({ result: true });
  expect(await (await client(cluster.uri, on)).moveToTrash('/a')).toBe('/user/etl/.Trash/Current/a');
  expect(cluster.named('mkdirs')).toMatchObject([{ masked: { mode: 0o700 } }]);
  expect(cluster.named('rename2')).toMatchObject([{ toTrash: true, overwrite: false }]);
  const custom = await client(cluster.uri, { ...on, 'fs.trash.classname': 'com.example.Bin' });
  await fails(custom.moveToTrash('/a'), 'UNSUPPORTED', 'fs.trash.classname');
});

test('a gateway that cannot say whether a file is open is asked for its last bytes', async () => {
  const web = await mockWeb(new Map([['/log', Buffer.from('listed, and more')]]), { gateway: true });
  const FileStatus = { type: 'FILE', length: 6, blockSize: 512, modificationTime: 1, fileId: 1 };
  web.namenode.intercept = ({ op, offset }, response) =>
    op === 'GETFILESTATUS'
      ? answer(response, 200, { FileStatus })
      : op === 'OPEN' && offset >= 6 && refuse(response, 403, 'IOException');
  expect(String(await get(await client(web.uri), '/log', { start: 8 }))).toBe('and more');
});

test('a path that is missing from the cluster but is on the local disk gets a hint', async () => {
  const cluster = await mockCluster();
  cluster.methods.getFileInfo = () => ({});
  const conf = new Conf({ 'fs.defaultFS': cluster.uri, 'hadoop.user.name': 'etl' });
  const folder = scratch({ 'a.csv': '' });
  await fails(glob(`${folder}/a.csv`, conf), 'NOT_FOUND', `write file://${folder}/a.csv`);
  await fails(glob(`${folder}/*.csv`, conf), 'NOT_FOUND', `write file://${folder}/*.csv`);
  await fails(
    glob('package.json', conf),
    'NOT_FOUND',
    /\/user\/etl\/package.json does not.*write file:\/\/\/.*\/package.json$/,
  );
  await fails(glob(`${folder}/b.csv`, conf), 'NOT_FOUND', /Check the path\.$/);
  await fails(glob(`${cluster.uri}${folder}/a.csv`, conf), 'NOT_FOUND', /Check the path\.$/);
  expect((await openStore('../x', conf.with({ 'dfs.user.home.dir.prefix': '/homes' }))).path).toBe('/homes/x');
});
