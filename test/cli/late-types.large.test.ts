// A value that comes after the sample, and does not fit the type that the sample gave.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { outputOf, runCommand } from '../support/command.js';
import { eventsOf, sharedContext } from '../support/contexts.js';
import { readAll } from '../support/reading.js';
import { fileOf, scratch } from '../support/scratch.js';

const sc = sharedContext();
const ROWS = 30_000;
const CSV = `id,zip\n${'1,1.10\n'.repeat(ROWS)}2,0042\n`;
const JSON_LINES = `${'{"id":1}\n'.repeat(ROWS)}{"id":1.5,"late":true}\n`;
const files = () => scratch({ 'a.csv': CSV, 'b.tsv': 'zip\tmore\n7\t8\n', 'a.jsonl': JSON_LINES });
const distinctLines = (text) => [...new Set(text.trimEnd().split('\n'))];
const WARNING = /column 'zip' has values that are no number; they stay text\. Set types/;

describe('standard output has one type for a column of files', () => {
  const lines = ['{"id":1,"zip":"1.10"}', '{"id":2,"zip":"0042"}'];

  test.each([
    ['cat a.csv --infer-types', lines],
    ['cat a.csv --infer-types --to csv', ['id,zip', '1,1.10', '2,0042']],
    ['cat b.tsv a.csv --infer-types', ['{"zip":"7","more":8}', ...lines]],
    ['cat a.csv --infer-types --columns id --where zip=0042', ['{"id":2}']],
  ])('%s', async (words, expected) => {
    expect(distinctLines(await outputOf(files(), words))).toEqual(expected);
  });

  test.each([
    ['cat a.csv --infer-types --to avro', { id: 1, zip: '1.10' }, { id: 2, zip: '0042' }],
    ['cat a.jsonl --to avro', { id: 1, late: null }, { id: 1.5, late: true }],
  ])('%s', async (words, first, last) => {
    const { status, bytes } = await runCommand(files(), words);
    const records = await readAll('avro', fileOf(bytes));
    expect([status, records.length, records[0], records.at(-1)]).toEqual([0, ROWS + 1, first, last]);
  });
});

describe('a pipe cannot be read twice', () => {
  test('so its late value is printed as it is, with a warning', async () => {
    const input = `id,zip\n${'1,1.10\n'.repeat(10 * ROWS)}2,0042\n`;
    const { status, stdout, stderr } = await runCommand(scratch(), 'cat - --from csv --infer-types', { input });
    expect([status, distinctLines(stdout).at(-1)]).toEqual([0, '{"id":2,"zip":"0042"}']);
    expect(stderr).toMatch(WARNING);
  });

  test.each([
    ['avro', /does not fit the schema inferred from a sample.*--schema/s],
    ['csv', /has the field 'late'.*--columns/s],
  ])('so %s fails, and names the remedy', async (to, message) => {
    const { status, stderr } = await runCommand(scratch(), `cat - --from jsonl --to ${to}`, { input: JSON_LINES });
    expect([status, stderr]).toEqual([1, expect.stringMatching(message)]);
  });
});

test('csvFile warns of the late value, and so does its save', async () => {
  const folder = files();
  const records = sc.csvFile(join(folder, 'a.csv'), { inferTypes: true });
  expect(await eventsOf(sc, 'warning', () => records.saveAsParquetFile(join(folder, 'out')))).toEqual([
    expect.stringMatching(WARNING),
    expect.stringMatching(/'zip' holds double and string/),
  ]);
  expect((await readAll('parquet', join(folder, 'out'))).at(-1)).toEqual({ id: 2, zip: '0042' });
});

test('a conversion widens a column that only where reads, and does not write it', async () => {
  const folder = files();
  const options = { inferTypes: true, columns: ['id'], where: { zip: '0042' } };
  await sc.convert(join(folder, 'a.csv'), join(folder, 'out.csv'), options);
  expect(readFileSync(join(folder, 'out.csv'), 'utf8')).toBe('id\n2\n');
});

test('a conversion of CSV beside JSON gives the column one type too', async () => {
  const folder = files();
  await sc.convert([join(folder, 'a.csv'), join(folder, 'a.jsonl')], join(folder, 'out.jsonl'), { inferTypes: true });
  expect(distinctLines(readFileSync(join(folder, 'out.jsonl'), 'utf8'))[0]).toBe('{"id":1,"zip":"1.10"}');
});
