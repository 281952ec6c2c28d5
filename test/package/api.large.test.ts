import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { apiReport } from '../../scripts/api/report.mjs';
import { emitDeclarations } from '../support/declarations.js';
import { root } from '../support/programs.js';
import { scratch } from '../support/scratch.js';

// A name that is meant to be public is accepted with `npm run docs`. released.txt only ever grows.
test('the public API has lost no released name, and every added one is in added.txt', async () => {
  const current = await apiReport(`${root}dist`, await emitDeclarations(scratch()));
  const released = readFileSync(new URL('api/released.txt', import.meta.url), 'utf8')
    .trim()
    .split('\n');
  expect(released.filter((line) => !current.includes(line))).toEqual([]);
  const added = current.filter((line) => !released.includes(line));
  await expect(added.map((line) => `${line}\n`).join('')).toMatchFileSnapshot('api/added.txt');
});
