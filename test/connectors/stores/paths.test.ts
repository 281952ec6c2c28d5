import { execFileSync } from 'node:child_process';
import { symlinkSync, writeFileSync } from 'node:fs';
import { Conf, fileSystems, glob, listFiles, openStore } from 'howdah/connectors';
import { describe, expect, test } from 'vitest';
import { failure } from '../../support/failures.js';
import { load } from '../../support/plain-formats.mjs';
import { scratch } from '../../support/scratch.js';

const conf = new Conf();
/** Each file holds its own name. */
const folderOf = (...names: string[]) => scratch(Object.fromEntries(names.map((name) => [name, JSON.stringify(name)])));

describe('URIs', () => {
  test.each([
    ['/a/./b/../c/', 'file:///a/c'],
    ['file:/a b/%20', 'file:///a b/%20'],
    ['FILE://localhost/a?b#c', 'file:///a?b#c'],
    ['run-08:15:00.log', `file://${process.cwd()}/run-08:15:00.log`],
  ])('%s is %s', async (text, uri) => {
    expect((await openStore(text, conf)).uri).toBe(uri);
  });

  test('paths with no scheme or host are on fs.defaultFS', async () => {
    fileSystems.register('mine', () => ({}));
    const remote = new Conf({
      'fs.defaultFS': 'mine://lake',
      'hadoop.user.name': 'etl',
    });
    const uris = await Promise.all(['/a', 'a', 'mine:///a', 'file:///a'].map((path) => openStore(path, remote)));
    expect(uris.map(({ uri }) => uri)).toEqual([
      'mine://lake/a',
      'mine://lake/user/etl/a',
      'mine://lake/a',
      'file:///a',
    ]);
  });

  test.each(['', 'ftp://host/a', 'file://host/a', 'mine://KEY:hush@lake/a', 's3a://KEY:hush/more@lake/a', undefined])(
    '%s is refused, and no secret is shown',
    async (text) => {
      const error = await openStore(text, conf).catch((error) => error);
      expect(error.code).toBe('INVALID_ARGUMENT');
      expect(error.message).not.toContain('hush');
    },
  );
});

describe('globs', () => {
  const names = ['!a', '#a', '+(a)', '1', '1..3', '2', 'A', 'a', 'a*', 'a,b', 'ab', 'b', 'c/a', 'c/d/a', '{a}', '猫'];

  test.each([
    ['?', ['1', '2', 'A', 'a', 'b', 'c', '猫']],
    ['a*', ['a', 'a*', 'a,b', 'ab']],
    ['a\\*', ['a*']],
    ['a\\,b', ['a,b']],
    ['a[,]b', ['a,b']],
    ['[a-b]', ['a', 'b']],
    ['[!a-z12]', ['A', '猫']],
    ['[^a-z12]', ['A', '猫']],
    ['{b,a,a,missing}', ['a', 'b']],
    ['{a}', ['a']],
    ['\\{a\\}', ['{a}']],
    ['{1..3}', ['1..3']],
    ['{a{,b},c/{a,d/?}}', ['a', 'ab', 'c/a', 'c/d/a']],
    ['**/a', ['c/a']],
    ['*/*/a', ['c/d/a']],
    ['!?', ['!a']],
    ['#?', ['#a']],
    ['+(?)', ['+(a)']],
  ])('%s', async (pattern, expected) => {
    const folder = folderOf(...names);
    const found = await glob(`${folder}/${pattern}`, conf);
    expect(found.map(({ path }) => path.slice(folder.length + 1))).toEqual(expected);
  });

  test.each(['[a', '{a', '[a[b]', 'a\\'])('%s is malformed', async (pattern) => {
    await expect(glob(`/${pattern}`, conf)).rejects.toMatchObject(failure('INVALID_ARGUMENT', 'literal'));
  });

  test('braces that expand too far are refused', async () => {
    await expect(glob('{a,b}'.repeat(60), conf)).rejects.toMatchObject(
      failure('LIMIT_EXCEEDED', 'howdah.limit.braces'),
    );
  });

  test('the working folder is not part of the pattern', async () => {
    const before = process.cwd();
    process.chdir(`${folderOf('[x],{y/a')}/[x],{y`);
    try {
      expect([await load('*'), await load('{a,b}')]).toEqual([['[x],{y/a'], ['[x],{y/a']]);
    } finally {
      process.chdir(before);
    }
  });
});

describe('inputs', () => {
  test('hidden files are read only when named', async () => {
    const folder = folderOf('part-00000', '_SUCCESS', '.part-00000.crc', '_notes.txt', '_temporary/0/x');
    expect(await load(folder)).toEqual(['part-00000']);
    expect(await load(`${folder}/*`, { recursive: true })).toEqual(['part-00000']);
    expect(await load(`${folder}/_notes.txt`)).toEqual(['_notes.txt']);
    expect(await load(`${folder}/_n*`)).toEqual(['_notes.txt']);
  });

  test('a comma separates paths, but not in braces, an array or a literal path', async () => {
    const folder = folderOf('a', 'b', 'c', 'north,south.txt');
    expect(await load(`${folder}/c,${folder}/{a,b},${folder}/c`)).toEqual(['c', 'a', 'b', 'c']);
    const path = `${folder}/north,south.txt`;
    expect([await load([path]), await load(path, { literal: true })]).toEqual([
      ['north,south.txt'],
      ['north,south.txt'],
    ]);
    await expect(load(path)).rejects.toMatchObject(failure('NOT_FOUND', 'literal'));
  });

  test('listed names are never parsed again', async () => {
    const names = ['batch2.csv', 'batch[2].csv', 'file:/x', 'q 1/a.txt', 'q%201/a.txt', 'run-08:15:00.log', '{a,b}'];
    const folder = folderOf(...names);
    expect(await load(`${folder}/*`)).toEqual(names);
    expect(await load(`file://${folder}/q%201`)).toEqual(['q%201/a.txt']);
  });

  test('a path or a glob that names nothing is an error', async () => {
    const folder = folderOf('a');
    await expect(load([`${folder}/a`, `${folder}/b`])).rejects.toMatchObject(failure('NOT_FOUND', `${folder}/b`));
    await expect(load(`${folder}/*.gz`)).rejects.toMatchObject(failure('NOT_FOUND', `${folder}/*.gz`));
  });

  test('a subfolder is an error unless the read is recursive', async () => {
    const folder = folderOf('a', 'b/c/d', 'e');
    await expect(load(folder)).rejects.toMatchObject(failure('INVALID_ARGUMENT', 'recursive'));
    expect(await load(folder, { recursive: true })).toEqual(['a', 'b/c/d', 'e']);
  });

  test.each([
    ['a pipe', (folder) => execFileSync('mkfifo', [`${folder}/x`])],
    ['a device', (folder) => symlinkSync('/dev/null', `${folder}/x`)],
    ['a broken link', (folder) => symlinkSync('gone', `${folder}/x`)],
    ['a link to a folder that holds it', (folder) => symlinkSync('.', `${folder}/x`)],
    ...(process.platform === 'linux'
      ? [
          ['a kernel file', (folder) => symlinkSync('/proc/self/status', `${folder}/x`)],
          ['not UTF-8', (folder) => writeFileSync(Buffer.from(`${folder}/\xff`, 'latin1'), '1')],
        ]
      : []),
  ])('%s is refused, never read as empty', async (kind, make) => {
    const folder = folderOf('a');
    make(folder);
    await expect(load(folder, { recursive: true })).rejects.toMatchObject(failure('UNSUPPORTED', kind));
  });
});

test('listFiles shows subfolders and hidden names when asked', async () => {
  const folder = folderOf('_x', 'a/b', 'a-z');
  const list = async (options) =>
    (await listFiles(folder, conf, options)).map(({ path }) => path.slice(folder.length + 1));
  expect(await list({})).toEqual(['a-z']);
  expect(await list({ hidden: true, folders: true })).toEqual(['_x', 'a', 'a-z']);
  expect(await list({ recursive: true, folders: true })).toEqual(['a', 'a/b', 'a-z']);
  expect(await listFiles(`${folder}/a`, conf)).toMatchObject([{ uri: `file://${folder}/a/b`, type: 'file', size: 5 }]);
});
