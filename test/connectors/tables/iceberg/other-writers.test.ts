import { copyFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readSplits } from '../../../support/reading.js';
import { scratch } from '../../../support/scratch.js';
import { upTo } from '../../../support/text-samples.js';
import { alter, filesIn, idsOf, write } from './support.js';

test('a data file whose size the table understates is read whole, with a warning', async () => {
  const [table, larger] = [scratch(), scratch()];
  await write(table, [{ id: 0 }]);
  await write(
    larger,
    upTo(500).map((id) => ({ id })),
  );
  copyFileSync(filesIn(larger, /\.parquet$/)[0], filesIn(table, /\.parquet$/)[0]);
  const { records, warnings } = await readSplits('iceberg', table);
  expect([records.length, warnings]).toEqual([500, [expect.stringContaining('wrong size')]]);
});

test('early metadata of version 1 has one schema and one partition spec', async () => {
  const table = scratch();
  await write(table, [{ id: 1 }, { id: 2 }], { partitionBy: 'id' });
  await alter(table, (metadata) => {
    const [schema, { fields }] = [metadata.schemas[0], metadata['partition-specs'][0]];
    Object.assign(metadata, { 'format-version': 1, schema, 'partition-spec': fields });
    for (const key of ['schemas', 'current-schema-id', 'partition-specs', 'default-spec-id']) delete metadata[key];
  });
  expect(await idsOf(table, { where: { id: 2 } })).toEqual([2]);
});
