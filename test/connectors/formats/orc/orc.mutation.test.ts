import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { corpus, lacksCorpus } from '../../../support/corpus.js';
import { mutantCount, survivesMutation } from '../../../support/mutate.js';
import { readAll } from '../../../support/reading.js';
import { fileOf } from '../../../support/scratch.js';
import { bytesOf, table } from '../../schema/support.js';
import { ALL } from './support.js';

/** Each mutant gives as many records as the sample, or an error that says where. */
async function check(sample: Buffer, count: number, options = {}) {
  const path = fileOf(sample);
  const { length } = await readAll('orc', path, options);
  async function read(mutant: Buffer) {
    writeFileSync(path, mutant);
    const found = await readAll('orc', path, options).catch((error) => {
      // A changed name makes the options wrong.
      if (error.code === 'INVALID_ARGUMENT' && options.where) throw error;
      expect(error).toMatchObject({ uri: expect.stringContaining(path), offset: expect.any(Number) });
      throw error;
    });
    if (mutant.length > 0 && !options.where) expect(found).toHaveLength(length);
  }
  return survivesMutation(sample, read, { count });
}

it.each(['none', 'snappy'])('a damaged file of ours, with the codec %s', async (codec) => {
  const { schema, records } = table(ALL, 100);
  expect((await check(await bytesOf('orc', records, { schema, codec }), mutantCount(40))).refused).toBeGreaterThan(0);
});

it('damaged statistics and row indexes', async () => {
  const records = Array.from({ length: 20_500 }, (_, id) => ({ id, kind: id % 900 ? 'a' : null, all: [id > 99] }));
  const sample = await bytesOf('orc', records, { codec: 'none' });
  expect((await check(sample, mutantCount(40), { where: { id: { gt: 20_400 } } })).refused).toBeGreaterThan(0);
});

// These have the other encodings.
it.skipIf(lacksCorpus())('damaged files of other writers', async () => {
  const folder = join(corpus, 'lake/orc');
  for (const name of readdirSync(folder).filter((each) => each.endsWith('.orc'))) {
    const sample = readFileSync(join(folder, name));
    const isQuick = sample.length < 2000 && !/StripeLevel/.test(name);
    if (isQuick || (process.env.HOWDAH_MUTANTS && !/demo/.test(name))) await check(sample, mutantCount(40) / 10);
  }
});
