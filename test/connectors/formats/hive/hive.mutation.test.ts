import { writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { mutantCount, survivesMutation } from '../../../support/mutate.js';
import { readAll } from '../../../support/reading.js';
import { fileOf } from '../../../support/scratch.js';
import { bytesOf, COMMON, RARE, table } from '../../schema/support.js';

it.each([false, true])('damaged Hive text gives rows or a clear error, with lenient: %s', async (lenient) => {
  const { list: _list, grid: _grid, ...common } = COMMON;
  const { schema, records } = table({ ...common, alike: RARE.alike, byNumber: RARE.byNumber }, 6);
  const options = { schema, escape: '\\' };
  const sample = await bytesOf('hive', records, options);
  const path = fileOf(sample);
  async function read(mutant: Buffer) {
    writeFileSync(path, mutant);
    await readAll('hive', path, { ...options, lenient }).catch((error) => {
      expect(error).toMatchObject({ uri: expect.stringContaining(path), offset: expect.any(Number) });
      throw error;
    });
  }
  expect((await survivesMutation(sample, read, { count: mutantCount(30) })).refused).toBeGreaterThan(0);
});
