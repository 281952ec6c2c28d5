import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { Conf, copy, listFiles } from 'howdah/connectors';
import { expect, test } from 'vitest';
import { scratch } from '../../support/scratch.js';

const conf = new Conf();
const tree = async (folder: string) =>
  Object.fromEntries(
    (await listFiles(folder, conf, { recursive: true, hidden: true })).map(({ path }) => [
      path.slice(folder.length + 1),
      readFileSync(path, 'utf8'),
    ]),
  );

test('copies a whole folder, with _SUCCESS last', async () => {
  const files = { _SUCCESS: '', a: 'one', 'b/[c]': 'three' };
  const [from, to] = [scratch({ ...files, '_howdah/_job/_0': 'staged' }), `${scratch()}/new`];
  mkdirSync(`${from}/empty`);
  const marked = [];
  const result = await copy(from, to, conf, {
    onProgress: ({ files }) => marked.push(files < 2 && existsSync(`${to}/_SUCCESS`)),
  });
  expect(result).toEqual({ files: 3, totalFiles: 3, bytes: 8, totalBytes: 8, skipped: 0 });
  expect([await tree(to), existsSync(`${to}/empty`), marked.includes(true)]).toEqual([files, true, false]);
});

test.each([
  ['in/a', 'new', ['new']],
  ['in/a', 'new/', ['new/a']],
  ['in/a', '', ['a']],
  ['in', '', ['in/a', 'in/b']],
  ['in/.', '', ['a', 'b']],
  ['in/*', 'new', ['new/a', 'new/b']],
])('%s to "%s" gives %s', async (source, target, expected) => {
  const [from, to] = [scratch({ 'in/a': '1', 'in/b': '2' }), scratch()];
  await copy(`${from}/${source}`, target ? `${to}/${target}` : to, conf);
  expect(Object.keys(await tree(to))).toEqual(expected);
});

test('a repeated copy lands on the first, and skips only what is up to date', async () => {
  const [from, to] = [scratch({ same: '1', longer: '1', newer: '1' }), `${scratch()}/new`];
  await copy(from, to, conf, { existing: 'skip' });
  writeFileSync(`${from}/longer`, '22');
  writeFileSync(`${from}/newer`, '2');
  utimesSync(`${from}/newer`, new Date(), new Date(Date.now() + 5000));
  expect(await copy(from, to, conf, { existing: 'skip' })).toMatchObject({ files: 2, skipped: 1 });
  expect(await tree(to)).toEqual({ same: '1', longer: '22', newer: '2' });
  expect(await copy(from, to, conf, { existing: 'overwrite' })).toMatchObject({ files: 3, skipped: 0 });
});

test('clashes are refused before anything is copied', async () => {
  const [from, to] = [scratch({ 'x/a': '1', 'x/b': '2', 'y/a': '3' }), scratch({ b: 'old' })];
  symlinkSync(`${from}/x`, `${from}/link`);
  const code = (...args) => copy(args[0], args[1], conf, args[2]).catch((error) => error.code);
  expect(await code(`${from}/x/*`, to)).toBe('ALREADY_EXISTS');
  expect(await code(`${from}/[xy]/a`, to)).toBe('INVALID_ARGUMENT');
  expect(await code(`${from}/x`, `${from}/link/inner`)).toBe('INVALID_ARGUMENT');
  expect(await code(`${from}/x/a`, `${from}/link/a`, { existing: 'overwrite' })).toBe('INVALID_ARGUMENT');
  expect(await tree(to)).toEqual({ b: 'old' });
});

test('a cancelled copy leaves the old file and no half of the new', async () => {
  const [from, to] = [scratch({ big: Buffer.alloc(3 * 2 ** 20) }), scratch({ big: 'old' })];
  const control = new AbortController();
  const onProgress = ({ bytes }) => bytes > 0 && control.abort();
  const copying = copy(`${from}/big`, to, conf, { existing: 'overwrite', signal: control.signal, onProgress });
  await expect(copying).rejects.toMatchObject({ code: 'CANCELLED' });
  expect([readdirSync(to), await tree(to)]).toEqual([['big'], { big: 'old' }]);
});
