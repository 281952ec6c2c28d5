import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openMapFile } from 'howdah/connectors';
import { expect, test } from 'vitest';
import { mutantCount, survivesMutation } from '../../../support/mutate.js';
import { readSplits } from '../../../support/reading.js';
import { fileOf, scratch } from '../../../support/scratch.js';
import { storedFiles, storedPath } from './stored.js';

const count = mutantCount(30);

test.each(storedFiles.filter(({ name }) => /^(none|record|block|values)/.test(name)))(
  'a damaged $name gives records or an error that names it',
  async ({ name, format }) => {
    const sample = readFileSync(storedPath(name));
    const path = fileOf(sample);
    async function read(mutant) {
      writeFileSync(path, mutant);
      await readSplits(format, path, { splitSize: sample.length >> 1 }).catch((error) => {
        expect(error.uri).toBe(`file://${path}`);
        throw error;
      });
    }
    expect((await survivesMutation(sample, read, { count })).refused).toBeGreaterThan(0);
  },
);

test.each(['data', 'index'])("a MapFile's damaged %s gives an answer or an error", async (name) => {
  const folder = scratch();
  cpSync(storedPath('sorted.map'), folder, { recursive: true });
  async function lookUp(mutant) {
    writeFileSync(join(folder, name), mutant);
    await (await openMapFile(folder)).get('key 00009');
  }
  expect((await survivesMutation(readFileSync(join(folder, name)), lookUp, { count })).refused).toBeGreaterThan(0);
});
