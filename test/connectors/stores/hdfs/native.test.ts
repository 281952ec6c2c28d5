import { randomBytes } from 'node:crypto';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { fails } from '../../../support/failures.js';
import { closedPort, listen } from '../../../support/sockets.js';
import { exception, mockCluster } from './mock-cluster.js';
import { client, expectSame, get, MiB, put } from './support.js';

const quick = { 'dfs.client.retry.window.base': 1, 'dfs.client.failover.sleep.base.millis': 1 };

describe('writing', () => {
  const data = randomBytes(3 * MiB + 77);
  const midBlock = ({ offset }) => offset >= MiB;
  const atTheEnd = ({ last }) => last;

  test.each([
    [0, midBlock],
    [1, midBlock],
    [2, midBlock],
    [0, atTheEnd],
    [1, atTheEnd],
  ])('goes on when datanode %i closes %o, and every byte is stored once', async (index, when) => {
    const cluster = await mockCluster();
    cluster.nodes[index].diesAt = when;
    await put(await client(cluster.uri), '/file', data);
    const survivors = cluster.nodes.toSpliced(index, 1);
    const [{ last }] = cluster.named('complete');
    expect(last.numBytes).toBe(data.length);
    expect(cluster.named('updatePipeline').at(-1)).toMatchObject({
      nodes: survivors.map(({ id }) => id),
      newBlock: { generationStamp: last.generationStamp },
    });
    for (const node of survivors) {
      expectSame(node.bytes, data);
      expect(node).toMatchObject({ finished: true, stamp: last.generationStamp });
    }
  });

  test('fails when every datanode is gone, and the abort removes the file', async () => {
    const cluster = await mockCluster();
    for (const node of cluster.nodes) node.diesAt = midBlock;
    await fails(put(await client(cluster.uri), '/file', data), 'CONNECTION_FAILED', /Every datanode/);
    expect([cluster.named('complete').length, cluster.named('delete').length]).toEqual([0, 1]);
  });

  test('gives back a block that has a dead datanode, and asks for one without it', async () => {
    const cluster = await mockCluster();
    cluster.nodes[1].dead = true;
    await put(await client(cluster.uri), '/file', 'text');
    expect(cluster.named('abandonBlock')).toHaveLength(1);
    expect(cluster.nodes.map(({ bytes }) => String(bytes))).toEqual(['text', '', 'text']);
  });

  test.each([
    [{ policy: 'ALWAYS' }, false],
    [{ 'min-replication': 3 }, false],
    [{ policy: 'DEFAULT' }, true],
    [{ policy: 'ALWAYS', 'best-effort': true }, true],
  ])('with the rule %j for lost datanodes, two of three are enough: %s', async (rule, enough) => {
    const cluster = await mockCluster();
    cluster.nodes[2].diesAt = () => true;
    const prefix = 'dfs.client.block.write.replace-datanode-on-failure';
    const settings = Object.fromEntries(Object.entries(rule).map(([key, value]) => [`${prefix}.${key}`, value]));
    const writing = put(await client(cluster.uri, settings), '/file', 'text');
    await (enough ? writing : fails(writing, 'IO_FAILED', prefix));
    expect(cluster.named('complete')).toHaveLength(enough ? 1 : 0);
  });

  test('an abort spares a file that has since become another', async () => {
    const cluster = await mockCluster();
    const sink = await (await client(cluster.uri)).create('/file');
    cluster.status.fileId++;
    await sink.abort();
    expect(cluster.named('delete')).toEqual([]);
  });

  test('an idle file renews its lease and keeps its pipeline alive, until it is closed', async () => {
    const cluster = await mockCluster();
    const fs = await client(cluster.uri, {
      'dfs.namenode.lease-hard-limit-sec': 0.2,
      'dfs.client.socket-timeout': 400,
    });
    const alive = () => Math.min(cluster.named('renewLease').length, cluster.nodes[2].heartbeats);
    await put(fs, '/file', data, () => expect.poll(alive, { timeout: 30_000 }).toBeGreaterThan(1));
    expectSame(cluster.nodes[2].bytes, data);
    await sleep(100);
    const renewals = cluster.named('renewLease').length;
    await sleep(200);
    expect(cluster.named('renewLease')).toHaveLength(renewals);
  });

  test('close asks until the namenode says that the file is complete', async () => {
    const cluster = await mockCluster();
    cluster.methods.complete = () => ({ result: cluster.named('complete').length > 3 });
    await put(await client(cluster.uri), '/file', 'text');
    expect(cluster.named('complete')).toHaveLength(4);
  });

  test('close fails at a deadline when the namenode never says so', async () => {
    const cluster = await mockCluster();
    cluster.methods.complete = () => ({ result: false });
    await fails(
      put(await client(cluster.uri, { 'dfs.client.socket-timeout': 300 }), '/file', 'text'),
      'IO_FAILED',
      /did not confirm/,
    );
  });

  test('a full quota is a full disk', async () => {
    const cluster = await mockCluster();
    cluster.methods.addBlock = () => {
      throw exception('DSQuotaExceededException', 'The DiskSpace quota of /q is exceeded\n\tat Some.java');
    };
    await fails(
      put(await client(cluster.uri), '/file', data),
      'DISK_FULL',
      /hdfs:.*\/file.*quota of \/q is exceeded\.$/,
    );
  });
});

describe('reading', () => {
  const data = randomBytes(10_000);

  test('goes on from the same byte after a cut, a stall and a bad checksum, and reports the last', async () => {
    for (const fault of ['cut', 'stall', 'flip']) {
      const cluster = await mockCluster(data);
      cluster.nodes[0].stalls = fault === 'stall';
      cluster.nodes[0].alter = (reply) =>
        fault === 'flip' ? reply.fill(reply[5000] ^ 1, 5000, 5001) : reply.subarray(0, 5000);
      const fs = await client(cluster.uri, { 'dfs.client.socket-timeout': fault === 'stall' ? 300 : 60_000 });
      expectSame(await get(fs, '/file', { start: 700 }), data.subarray(700));
      const reported = cluster.named('reportBadBlocks').map(({ blocks }) => blocks[0].nodes.map(({ id }) => id.uuid));
      expect(reported).toEqual(fault === 'flip' ? [['node-0']] : []);
    }
  });

  test('an open file whose length no datanode can tell is an error, not a shorter file', async () => {
    const cluster = await mockCluster(data);
    const port = await closedPort();
    for (const { id } of cluster.nodes) id.ipcPort = port;
    cluster.methods.getBlockLocations = () => ({ locations: { isOpen: true, lastBlock: cluster.located() } });
    await fails(get(await client(cluster.uri), '/file'), 'IO_FAILED', /still open.*recoverLease/);
  });

  test('a block with no copy is an error, not the end of the file', async () => {
    const cluster = await mockCluster(data);
    cluster.methods.getBlockLocations = () => ({ locations: { blocks: [cluster.located([])] } });
    await fails(get(await client(cluster.uri, quick), '/file'), 'IO_FAILED', /byte 0.*no copy/);
  });

  test('an erasure-coded file that cannot be read whole is refused by its policy', async () => {
    const cluster = await mockCluster(data);
    const group = { ...cluster.located(), indices: Buffer.of(1, 3, 4) };
    cluster.methods.getBlockLocations = () => ({ locations: { blocks: [group], codingPolicy: { id: 2 } } });
    await fails(get(await client(cluster.uri, quick), '/file'), 'UNSUPPORTED', /RS-3-2-1024k.*WebHDFS/);
  });

  test('a datanode is reached where the mapping says', async () => {
    const cluster = await mockCluster(data);
    const [real, decoy] = cluster.nodes;
    decoy.dead = true;
    cluster.methods.getBlockLocations = () => ({ locations: { blocks: [cluster.located([decoy])] } });
    expectSame(
      await get(
        await client(cluster.uri, { 'howdah.hdfs.datanodes': `worker1=127.0.0.1:${real.id.xferPort}` }),
        '/file',
      ),
      data,
    );
  });
});

describe('the namenode', () => {
  test('is asked again while it says to', async () => {
    const cluster = await mockCluster();
    cluster.methods.getFileInfo = () => {
      if (cluster.calls.length < 6) throw exception('RetriableException');
    };
    expect(await (await client(cluster.uri, quick)).stat('/file')).toBeUndefined();
    expect(cluster.calls).toHaveLength(6);
  });

  test('that hangs up, stays silent or speaks HTTP gives one clear error', async () => {
    const at = async (serve, settings?) =>
      (await client(`hdfs://${await listen(createServer(serve))}`, settings)).stat('/file');
    await fails(
      at((socket) => socket.destroy()),
      'CONNECTION_FAILED',
      /hdfs:\/\/127.0.0.1:\d+\/file.*namenode is running/,
    );
    await fails(
      at(() => {}, { 'ipc.client.rpc-timeout.ms': 40 }),
      'CONNECTION_FAILED',
      /no answer/,
    );
    await fails(
      at((socket) => socket.write('HTTP/1.1 400 Bad Request\r\n')),
      'CORRUPT_DATA',
      /webhdfs:\/\//,
    );
  });

  test('cannot make a listing leave its folder, or last for ever', async () => {
    const cluster = await mockCluster();
    const fs = await client(cluster.uri);
    for (const [name, reason] of [
      ['..', /leaves the folder/],
      ['a/b', /leaves the folder/],
      ['same', /no progress/],
    ]) {
      cluster.methods.getListing = () => ({ listing: { children: [{ ...cluster.status, name }], remaining: 1 } });
      await fails(fs.list('/folder'), 'CORRUPT_DATA', reason);
    }
  });
});
