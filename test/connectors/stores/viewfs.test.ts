import { readdirSync, readFileSync } from 'node:fs';
import { Conf, copy, glob, listFiles, openStore, writeBatches } from 'howdah/connectors';
import { expect, test } from 'vitest';
import { fails } from '../../support/failures.js';
import { load, save } from '../../support/plain-formats.mjs';
import { scratch } from '../../support/scratch.js';
import { quietIo } from '../datasets/commit/crashes.js';

const TABLE = 'fs.viewfs.mounttable.lake';

function mounted(more = {}) {
  const folder = scratch({ 'one/a': '1\n', 'two/b': '2\n', 'three/c': '3\n' });
  const settings = {
    [`${TABLE}.link./data/logs`]: `file://${folder}/one`,
    [`${TABLE}.link./data/tables/`]: `file://${folder}/two`,
    [`${TABLE}.link./data/tables/nested`]: `file://${folder}/three`,
    ...more,
  };
  return { folder, settings, conf: new Conf(settings) };
}

test('a path leads through its longest link', async () => {
  const { folder, conf } = mounted();
  const uriOf = async (path) => (await openStore(`viewfs://lake${path}`, conf)).uri;
  expect(await uriOf('/data/logs/x/y')).toBe(`file://${folder}/one/x/y`);
  expect(await uriOf('/data/tables')).toBe(`file://${folder}/two`);
  expect(await uriOf('/data/tables/nested/c')).toBe(`file://${folder}/three/c`);
  expect(await uriOf('/data/logs-old')).toBe('viewfs://lake/data/logs-old');
});

test('globs, reads and copies go from above the links into them, and a mount point keeps its name', async () => {
  const { settings, conf } = mounted();
  expect((await glob('viewfs://lake/*/*', conf)).map(({ path }) => path)).toEqual(['/data/logs', '/data/tables']);
  expect(await load('viewfs://lake/data/*', { conf: settings })).toEqual([1, 2]);
  const target = scratch();
  await copy('viewfs://lake/data/logs', `${target}/`, conf);
  expect(readFileSync(`${target}/logs/a`, 'utf8')).toBe('1\n');
});

test("the table's own folders cannot be changed, and nothing is outside the links", async () => {
  const { folder, settings, conf } = mounted();
  const { fs } = await openStore('viewfs://lake/', conf);
  await fails(fs.delete('/data/logs', { recursive: true }), 'ACCESS_DENIED', 'mount table');
  await fails(fs.rename('/data', '/other'), 'ACCESS_DENIED', 'mount table');
  await fails(writeBatches('text', 'viewfs://lake/elsewhere', [['x']], { conf: settings }), 'NOT_FOUND', 'link');
  await expect(
    writeBatches('text', 'viewfs://lake/data', [['x']], { conf: settings, mode: 'overwrite' }),
  ).rejects.toThrow('mount table');
  expect(readdirSync(folder, { recursive: true }).sort()).toEqual(['one', 'one/a', 'three', 'three/c', 'two', 'two/b']);
});

test('an overwrite sees that its input is the same folder by another name', async () => {
  const { folder, settings } = mounted();
  await fails(
    save(quietIo(settings), 'viewfs://lake/data/logs', [[9]], { mode: 'overwrite' }, [`${folder}/one/a`]),
    'INVALID_ARGUMENT',
  );
});

test('the default table, linkMergeSlash and homedir are followed', async () => {
  const folder = scratch({ 'homes/etl/a': '' });
  const conf = new Conf({
    'fs.defaultFS': 'viewfs:///',
    'hadoop.user.name': 'etl',
    'fs.viewfs.mounttable.default.linkMergeSlash': `file://${folder}`,
    'fs.viewfs.mounttable.default.homedir': '/homes',
  });
  expect((await listFiles('.', conf)).map(({ uri }) => uri)).toEqual([`file://${folder}/homes/etl/a`]);
});

test.each([
  [{ [`${TABLE}.linkRegex.^/(.*)`]: 'file:///$1' }, 'UNSUPPORTED', 'linkRegex'],
  [{ [`${TABLE}.linkNfly../a`]: 'file:///a,file:///b' }, 'UNSUPPORTED', 'linkNfly'],
  [{ [`${TABLE}.link./a`]: 'viewfs://lake/a' }, 'INVALID_ARGUMENT', 'link./a'],
  [{ 'fs.viewfs.mounttable.path': 'file:///tables' }, 'UNSUPPORTED', 'core-site.xml'],
  [{}, 'INVALID_ARGUMENT', 'no mount table'],
])('the table %j is refused', async (settings, code, message) => {
  await fails(openStore('viewfs://lake/a', new Conf(settings)), code, message);
});
