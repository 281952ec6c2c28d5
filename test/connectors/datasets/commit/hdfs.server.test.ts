import { cleanUp, openStore } from 'howdah/connectors';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { lacks, startService } from '../../../services/index.js';
import { beginSave, load, save } from '../../../support/plain-formats.mjs';
import { commitBehaviour, everythingIn } from './behaviour.js';
import { crashSafety, NEW, OLD, partsOf, quietIo, warningIo } from './crashes.js';
import { commitModel, killer } from './model.js';

describe.skipIf(lacks('hdfs'))('real HDFS', () => {
  let cluster: Awaited<ReturnType<typeof startService>>;
  beforeAll(async () => {
    cluster = await startService('hdfs', '--datanodes', '1');
  });
  afterAll(() => cluster?.stop());

  const conf = { 'dfs.replication': 1 };
  commitBehaviour('HDFS', () => ({ uri: `${cluster.hdfs}/saves`, conf }));
  crashSafety('HDFS', () => ({ uri: `${cluster.hdfs}/saves`, conf }));
  commitModel('HDFS', () => ({ uri: `${cluster.hdfs}/saves`, conf }), { isServer: true });

  describe('in a folder that users share', () => {
    const as = (user: string, umask = '022') => ({
      ...conf,
      'hadoop.user.name': user,
      'fs.permissions.umask-mode': umask,
    });
    const append = { mode: 'append' };
    async function sharedFolder(name: string) {
      const { fs, path, uri } = await openStore(`${cluster.hdfs}/shared/${name}`, quietIo(as('admin', '000')).conf);
      await fs.mkdirs(path);
      return uri;
    }

    test("one user appends while another's save runs", async () => {
      const out = await sharedFolder('running');
      const job = await beginSave(quietIo(as('alice')), out, append);
      const receipt = await job.task(0, ['alice']);
      await save(quietIo(as('bob')), out, [['bob']], append);
      await job.commit([receipt]);
      expect((await load(out, { conf })).sort()).toEqual(['alice', 'bob']);
    });

    test("one user recovers another's killed overwrite", async () => {
      const killed = await killer(cluster.hdfs, as('alice'));
      for (let step = 2, isKilled = true; isKilled; step += 3) {
        const out = await sharedFolder(`killed-${step}`);
        await save(quietIo(as('alice')), out, partsOf(OLD), append);
        isKilled = await killed(step, (io) => save(io, out, partsOf(NEW), { mode: 'overwrite' }));
        await save(quietIo(as('bob')), out, [['bob']], append);
        expect([
          [...OLD, 'bob'],
          [...NEW, 'bob'],
        ]).toContainEqual(await load(out, { conf }));
        expect((await everythingIn(out, quietIo(conf))).filter((name) => /howdah/.test(name))).toEqual([]);
      }
    });

    test('a work folder that only its owner may enter stops no reader, and no clean-up', async () => {
      const out = await sharedFolder('private');
      const { fs, path } = await openStore(out, quietIo(as('alice', '077')).conf);
      await fs.mkdirs(`${path}/_howdah/_elsewhere-1-job`);
      await save(quietIo(as('bob')), `${out}/data`, [[1]], { singleFile: true });
      expect(await load(out, { conf: as('bob') })).toEqual([1]);
      const readable = await sharedFolder('readable');
      await save(quietIo(as('alice')), `${readable}/_howdah/_elsewhere-1-job`, [[1]]);
      const bob = warningIo(as('bob'));
      expect(await cleanUp(readable, bob, { olderThanMs: 0 })).toMatchObject({ stagings: 0 });
      expect(bob.warnings).toEqual([expect.stringContaining('this user may not delete')]);
    });
  });
});
