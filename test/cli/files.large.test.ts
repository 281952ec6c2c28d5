import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { outputOf, runCommand } from '../support/command.js';
import { scratch } from '../support/scratch.js';

const tree = (folder) => readdirSync(folder, { recursive: true }).sort();

it('lists as a table and as JSON', async () => {
  const folder = scratch({ 'd/big': 'x'.repeat(1536), 'd/sub/a': '', 'd/\x1b[2J\n': 'x' });
  expect((await outputOf(folder, 'ls d')).replace(/\d{4}-\d\d-\d\d \d\d:\d\d/g, 'TIME')).toBe(
    '    1 B  TIME  d/\\x1b[2J\\n\n1.5 KiB  TIME  d/big\n      -  TIME  d/sub/\n',
  );
  expect(JSON.parse(await outputOf(folder, 'ls -r d/s* --json'))).toMatchObject([
    { uri: `file://${folder}/d/sub/a`, type: 'file', size: 0 },
  ]);
});

it('copies, and leaves what is there unless told otherwise', async () => {
  const folder = scratch({ 'd/a': 'new', 'd/sub/b': 'b', 'e/a': 'older' });
  expect((await runCommand(folder, 'cp d/. e')).status).toBe(1);
  expect(tree(join(folder, 'e'))).toEqual(['a']);
  await outputOf(folder, 'cp d/. e --overwrite');
  await outputOf(folder, 'cp -r d e --skip-existing');
  expect(tree(join(folder, 'e'))).toEqual(['a', 'sub', 'sub/b']);
  expect(readFileSync(join(folder, 'e/a'), 'utf8')).toBe('new');
});

it('deletes only what was named, and nothing if a path is wrong', async () => {
  const folder = scratch({ 'a[1]': '', a1: '', 'x,y': '', x: '', 'd/keep': '', 'e/go': '' });
  symlinkSync('d', join(folder, 'link'));
  const before = tree(folder);
  for (const [line, status] of [
    ['rm x d', 1],
    ['rm x missing', 1],
    ['rm -r x d/..', 2],
  ]) {
    expect((await runCommand(folder, line)).status).toBe(status);
  }
  expect(tree(folder)).toEqual(before);
  await outputOf(folder, 'rm -rf a[1] x,y link e* missing');
  expect(tree(folder)).toEqual(['a1', 'd', 'd/keep', 'x']);
});
