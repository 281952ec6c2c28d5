import { readFileSync, statSync } from 'node:fs';
import { tableFromIPC } from '@uwdata/flechette';
import fc from 'fast-check';
import { inputFormats, ioContext, loadFormat } from 'howdah/connectors';
import { expect, test } from 'vitest';
import { mutantCount, survivesMutation } from '../../../support/mutate.js';
import { readContent } from '../../../support/reading.js';
import { bytesOf, COMMON, record, roundTrip, table, write } from '../../schema/support.js';
import { runs, tables } from '../../schema/tables.js';

// Arrow has no enum that a union could tell from a string, and keeps an INT96 only to the microsecond.
const arrowTables = tables.filter(({ schema }) => !/"enum"|INT96/.test(JSON.stringify(schema)));

test('any table comes back with the values that Parquet gives', () =>
  fc.assert(
    fc.asyncProperty(arrowTables, fc.boolean(), async ({ schema, records }, stream) => {
      expect(await roundTrip('arrow', records, { schema, stream })).toEqual(
        await roundTrip('parquet', records, { schema }),
      );
    }),
    runs(15),
  ));

// This also fails if the parts of flechette that we import have moved.
test("flechette's own reader takes what its inner parts have written for us", async () => {
  const rows = [
    { n: 1, s: 'a' },
    { n: null, s: '象' },
  ];
  expect(tableFromIPC(readFileSync(await write('arrow', [rows]))).toArray()).toEqual(rows);
  expect(await roundTrip('arrow', rows)).toEqual(rows);
});

test('a cut file is an error, and a stream that is cut between batches is a warning', async () => {
  const cut = async (stream) => readContent('arrow', (await bytesOf('arrow', [{ n: 1 }], { stream })).subarray(0, -8));
  await expect(cut(false)).rejects.toMatchObject({ code: 'CORRUPT_DATA' });
  expect(await cut(true)).toMatchObject({ records: [{ n: 1 }], warnings: [expect.stringContaining('no end mark')] });
});

test.each([false, true])('count needs no body from a file (stream: %s)', async (stream) => {
  const path = await write('arrow', [Array.from({ length: 70_000 }, (_, n) => ({ n }))], { stream });
  const input = await loadFormat(inputFormats, 'arrow');
  const job = { ...ioContext(), path, options: { minPartitions: 3 } };
  const counts = await Promise.all((await input.getSplits(job)).map((split) => input.count(split, job)));
  expect(counts.reduce((sum, count) => sum + count)).toBe(70_000);
  expect(job.metrics.bytesRead < statSync(path).size / 2).toBe(!stream);
});

test('a record that contains itself is refused before anything is written', async () => {
  const schema = record({ next: ['null', 'Row'] });
  await expect(write('arrow', [[{ next: null }]], { schema })).rejects.toMatchObject({ code: 'UNSUPPORTED' });
});

test.each([false, true])('damage never crashes the reader (stream: %s)', async (stream) => {
  const { schema, records } = table(COMMON, 5);
  const sample = await bytesOf('arrow', records, { schema, stream });
  const { refused } = await survivesMutation(sample, (mutant) => readContent('arrow', mutant), {
    count: mutantCount(40),
  });
  expect(refused).toBeGreaterThan(0);
});
