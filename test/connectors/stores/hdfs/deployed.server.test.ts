import { readFileSync } from 'node:fs';
import { Context } from 'howdah';
import { Conf, copy, listFiles } from 'howdah/connectors';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { lacks, startService } from '../../../services/index.js';
import { runCommand } from '../../../support/command.js';
import { fails } from '../../../support/failures.js';
import { load } from '../../../support/plain-formats.mjs';
import { root } from '../../../support/programs.js';
import { scratch } from '../../../support/scratch.js';
import { client, expectSame, get, hadoopFs, put, store } from './support.js';

describe.skipIf(lacks('hdfs'))('a cluster as it is deployed', () => {
  const SCHEMES = ['hdfs', 'webhdfs'];
  let cluster: Awaited<ReturnType<typeof startService>>;
  const uri = (scheme) => (scheme === 'hdfs' ? cluster.hdfs : cluster.webhdfs[0]);
  const open = (scheme, settings = {}) => client(uri(scheme), settings, cluster);
  const flagsOf = (settings) => Object.entries(settings).map(([key, value]) => `-D${key}=${value}`);
  const howdah = (...args) => runCommand(root, args, { env: { HADOOP_CONF_DIR: cluster.confDir } });

  function context(conf = {}) {
    const sc = new Context({ master: 'local[2]', conf });
    onTestFinished(() => sc.stop());
    return sc;
  }

  beforeAll(async () => {
    cluster = await startService('hdfs', '--zone', '--datanodes', '2', '-Dfs.trash.interval=60');
  });
  afterAll(() => cluster?.stop());

  test('open files are read, split and copied up to the length that Hadoop reads', async () => {
    // One has a stale length in its first block, one in its second, and one is listed as empty.
    for (const step of ['a 0 10', 'a 10 1000', 'b 0 60000', 'b 60000 70000', 'c 0 0', 'c 0 5']) {
      await cluster.command(`flush /open/${step}`);
    }
    const expected = await hadoopFs(cluster, '-cat', '/open/*');
    expect(expected.length).toBe(71_005 * 19);
    const sc = context();
    for (const scheme of SCHEMES) {
      const listed = await listFiles(`${uri(scheme)}/open`, new Conf());
      expect(listed.reduce((sum, { size }) => sum + size, 0)).toBeLessThan(expected.length - 100_000);
      const fs = await open(scheme);
      expectSame(Buffer.concat(await Promise.all(listed.map(({ path }) => get(fs, path)))), expected);
      expectSame(await get(fs, '/open/a', { start: 18_000, end: 18_500 }), expected.subarray(18_000, 18_500));
      const lines = await sc.textFile(`${uri(scheme)}/open`, { splitSize: 100_000 }).collect();
      expectSame(Buffer.from(`${lines.join('\n')}\n`), expected);
      const folder = scratch();
      await copy(`${uri(scheme)}/open/*`, folder, new Conf());
      expectSame(Buffer.concat(['a', 'b', 'c'].map((name) => readFileSync(`${folder}/${name}`))), expected);
    }
  });

  test.each(SCHEMES)('through %s, a file may grow and be closed after it was listed', async (scheme) => {
    const [fs, path] = [await open(scheme), `/growing-${scheme}`];
    await cluster.command(`flush ${path} 0 10`);
    await cluster.command(`flush ${path} 10 20`);
    const status = await fs.stat(path);
    const range = { end: await fs.visibleSize(status), version: status.version };
    const before = await get(fs, path, range);
    await cluster.command(`flush ${path} 20 60000`);
    await cluster.command(`close ${path}`);
    expect([before.length, await get(fs, path, range)]).toEqual([380, before]);
  });

  test.each(SCHEMES)('through %s, .snapshot is listed and globbed', async (scheme) => {
    const [fs, folder] = [await open(scheme), `/snapshots-${scheme}`];
    await put(fs, `${folder}/a`, '1\n');
    await cluster.command(`snapshot ${folder} first`);
    await put(fs, `${folder}/b`, '2\n');
    await cluster.command(`snapshot ${folder} second`);
    const listed = await listFiles(`${uri(scheme)}${folder}/.snapshot`, new Conf(), { folders: true });
    expect(listed.map(({ path }) => path)).toEqual([`${folder}/.snapshot/first`, `${folder}/.snapshot/second`]);
    expect(await load(`${uri(scheme)}${folder}/.snapshot/*`, {})).toEqual([1, 1, 2]);
  });

  test("a folder can be given another one's permissions", async () => {
    const fs = await open('hdfs');
    for (const name of ['from', ...SCHEMES]) await fs.mkdirs(`/modes/${name}`);
    await hadoopFs(cluster, '-chmod', '1577', '/modes/from');
    for (const scheme of SCHEMES) await (await open(scheme)).copyPermissions('/modes/from', `/modes/${scheme}`);
    const modes = String(await hadoopFs(cluster, '-stat', '%a', '/modes/hdfs', '/modes/webhdfs'));
    expect(modes).toBe('1777\n1777\n');
  });

  test('the trash is where Hadoop has it, in an encryption zone too, and loses nothing to a name that is taken', async () => {
    const fs = await open('hdfs');
    const paths = ['/old/hadoop', '/zone/old/hadoop'];
    for (const path of paths) await put(fs, path, '');
    await hadoopFs(cluster, '-rm', ...paths);
    const home = await fs.home();
    const user = home.split('/').at(-1);
    const expected = [`${home}/.Trash/Current/old`, `/zone/.Trash/${user}/Current/zone/old`];
    for (const folder of expected) expect(await fs.stat(`${folder}/hadoop`)).toBeDefined();

    for (const scheme of SCHEMES) {
      const via = await open(scheme);
      async function discard(path, text) {
        await put(via, path, text);
        const place = await via.moveToTrash(path);
        expect([await via.stat(path), String(await get(via, place))]).toEqual([undefined, text]);
        return place;
      }
      expect(await discard(`/old/${scheme}`, 'first')).toBe(`${expected[0]}/${scheme}`);
      expect(await discard(`/old/${scheme}`, 'second')).toMatch(new RegExp(`/old/${scheme}\\d{13}$`));
      expect(await discard(`/old/${scheme}/inner`, 'third')).toMatch(new RegExp(`/old/${scheme}\\d{13}/inner$`));
      expect(await discard(`/zone/old/${scheme}`, 'secret')).toBe(`${expected[1]}/${scheme}`);
      expect(await via.moveToTrash(`${expected[0]}/${scheme}`)).toBeUndefined();
      await fails(via.moveToTrash(home), 'INVALID_ARGUMENT', 'holds the trash');
    }
  });

  test('rm uses the trash unless it is told not to', async () => {
    const fs = await open('hdfs');
    for (const path of ['/rm/kept/a', '/rm/gone']) await put(fs, path, 'data');
    const trash = `${await fs.home()}/.Trash/Current/rm`;
    expect((await howdah('rm', '-r', '/rm/kept/a', '/rm/kept')).status).toBe(0);
    expect((await howdah('rm', '--skip-trash', '/rm/gone')).status).toBe(0);
    expect([await fs.list('/rm'), (await fs.list(trash)).length]).toEqual([[], 1]);
    expect(String(await get(fs, `${trash}/kept/a`))).toBe('data');
    expect((await howdah('rm', '-r', await fs.home())).stderr).toMatch(/holds the trash.*--skip-trash/);
  });

  test('viewfs:// shows the tree that Hadoop shows, and a save lands where Hadoop looks', async () => {
    const fs = await open('hdfs');
    const files = {
      'one/a': '1\n',
      'two/deep/b': '2\n',
      'rest/data/c': '3\n',
      'rest/other/d': '4\n',
      'rest/data/logs/hidden': '5\n',
    };
    for (const [name, text] of Object.entries(files)) await put(fs, `/mounted/${name}`, text);
    await fs.mkdirs('/mounted/homes');
    const table = 'fs.viewfs.mounttable.lake';
    const conf = {
      'fs.defaultFS': 'viewfs://lake',
      // Otherwise Hadoop's listing does not go into a mount point.
      'fs.viewfs.mount.links.as.symlinks': false,
      [`${table}.link./data/logs`]: `${cluster.hdfs}/mounted/one`,
      [`${table}.link./data/tables`]: `${cluster.hdfs}/mounted/two`,
      [`${table}.link./user`]: `${cluster.hdfs}/mounted/homes`,
      [`${table}.linkFallback`]: `${cluster.hdfs}/mounted/rest`,
    };
    await context(conf).textFile('/data', { recursive: true }).saveAsTextFile('copy', { singleFile: true });
    expect(String(await hadoopFs(cluster, ...flagsOf(conf), '-cat', 'copy'))).toBe('3\n1\n2\n');

    const theirs = String(await hadoopFs(cluster, ...flagsOf(conf), '-ls', '-R', '-C', '/'))
      .trim()
      .split('\n');
    const ours = await listFiles('/', new Conf(conf), { recursive: true, folders: true, hidden: true });
    expect(ours.map(({ path }) => path).sort()).toEqual(theirs.sort());

    expect((await howdah('rm', '-r', '/data/logs', ...flagsOf(conf))).stderr).toContain('mount table');
    expect((await howdah('rm', '/data/l*/a', ...flagsOf(conf))).status).toBe(0);
    const { path } = await store('.Trash/Current/mounted/one/a', {}, cluster);
    expect([await fs.list('/mounted/one'), String(await get(fs, path))]).toEqual([[], '1\n']);
  });
});
