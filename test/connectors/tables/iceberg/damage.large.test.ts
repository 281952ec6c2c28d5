import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { fails } from '../../../support/failures.js';
import { survivesMutation } from '../../../support/mutate.js';
import { scratch } from '../../../support/scratch.js';
import { filesIn, rowsOf, write } from './support.js';

async function sample(pattern: RegExp) {
  const table = scratch();
  const records = [{ id: 1, at: new Date(0), s: 'ab', list: [{ n: 1 }], map: new Map([['k', 1]]) }];
  await write(table, records, { partitionBy: ['day(at)', 'truncate(1, s)', 'bucket(4, id)'] });
  const [file] = filesIn(table, pattern);
  return { table, file, bytes: readFileSync(file) };
}

test.each([/metadata\.json$/, /snap-.*avro$/, /m0\.avro$/])('damage in %s is read or refused', async (pattern) => {
  const { table, file, bytes } = await sample(pattern);
  const { refused } = await survivesMutation(bytes, (mutant) => {
    writeFileSync(file, mutant);
    return rowsOf(table, { where: { id: 1, s: { gte: 'a' }, at: { lt: '2000-01-01' } } });
  });
  expect(refused).toBeGreaterThan(0);
});

test.each([/snap-.*avro$/, /m0\.avro$/])('%s with only its header is no empty table', async (pattern) => {
  const { table, file, bytes } = await sample(pattern);
  writeFileSync(file, bytes.subarray(0, bytes.indexOf(bytes.subarray(-16)) + 16));
  await fails(rowsOf(table), 'CORRUPT_DATA', /cut short/);
});
