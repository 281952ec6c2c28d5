import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseDeletionVector } from '../../../../connectors/tables/lake/deletion-vector.js';
import { fails } from '../../../support/failures.js';
import { mutantCount, survivesMutation } from '../../../support/mutate.js';
import { scratch } from '../../../support/scratch.js';
import { actionsOf, commitName, idsOf, rowsOf, write } from './support.js';

/** A table whose version 1 deletes six rows with the inline vector that Delta's protocol gives as its example. */
async function tableWithVector(change = {}) {
  const table = scratch();
  const records = Array.from({ length: 30 }, (_, id) => ({ id, day: 1, list: [{ m: new Map([[1, 'a']]) }] }));
  await write(table, records, { partitionBy: 'day' });
  const { add } = actionsOf(table, 0).at(-1);
  const pathOrInlineDv = 'wi5b=000010000siXQKl0rr91000f55c8Xg0@@D72lkbi5=-{L';
  const deletionVector = { storageType: 'i', pathOrInlineDv, sizeInBytes: 40, cardinality: 6, ...change };
  const protocol = { minReaderVersion: 3, minWriterVersion: 7, readerFeatures: ['deletionVectors'] };
  const actions = [{ protocol }, { remove: { path: add.path } }, { add: { ...add, deletionVector } }];
  writeFileSync(join(table, commitName(1)), actions.map((action) => JSON.stringify(action)).join('\n'));
  return table;
}

test('an inline deletion vector is applied, and checked', async () => {
  const ids = await idsOf(await tableWithVector());
  expect([...Array(30).keys()].filter((id) => !ids.includes(id))).toEqual([3, 4, 7, 11, 18, 29]);
  await fails(rowsOf(await tableWithVector({ cardinality: 5 })), 'CORRUPT_DATA', 'has 6 rows');
});

test.each([0, 1])('damage to commit %i is an error, and no crash', async (version) => {
  const table = await tableWithVector();
  const file = join(table, commitName(version));
  const read = (mutant) => {
    writeFileSync(file, mutant);
    return rowsOf(table, { where: { id: { gte: 0 } } });
  };
  expect((await survivesMutation(readFileSync(file), read, { count: mutantCount(60) })).refused).toBeGreaterThan(0);
});

test('damage to a bitmap is an error, and no crash', async () => {
  // One run, of the rows 5 to 7.
  const sample = Buffer.from(
    'd1d33964' + '0100000000000000' + '00000000' + '3b300000' + '01' + '00000200' + '0100' + '05000200',
    'hex',
  );
  expect([4, 5, 7, 8].map(parseDeletionVector(sample, 3))).toEqual([false, true, true, false]);
  expect((await survivesMutation(sample, (mutant) => parseDeletionVector(mutant, 3)(5))).refused).toBeGreaterThan(0);
});
