// JavaScript lists keys such as `2020` first, so every order here is checked as text, or in a schema.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { types } from 'node:util';
import { writeBatches } from 'howdah/connectors';
import { describe, expect, test } from 'vitest';
import { outputOf } from '../support/command.js';
import { sharedContext } from '../support/contexts.js';
import { fails } from '../support/failures.js';
import { readAll } from '../support/reading.js';
import { fileOf, scratch } from '../support/scratch.js';

const sc = sharedContext();

const FLAT = '{"name":"a","2020":1,"2019":2}\n';
const CSV = 'name,2020,2019\na,1,2\n';
const NESTED = '{"name":"a","2020":1,"2019":{"z":1,"7":[{"y":2,"3":4,"1":5}]}}\n';
const NESTED_CSV = 'name,2020,2019\na,1,"{""z"":1,""7"":[{""y"":2,""3"":4,""1"":5}]}"\n';
const TYPED = ['parquet', 'orc', 'arrow', 'avro', 'delta', 'iceberg'];

let count = 0;

async function converted(source, to, options = {}) {
  const path = join(scratch(), `${count++}`);
  await sc.convert(source, path, { to, ...options });
  return path;
}

const textIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => /(^|\/)part-/.test(name))
    .sort()
    .map((name) => readFileSync(join(folder, name), 'utf8'))
    .join('');

const printed = async (source, to = 'jsonl', options = {}) =>
  textIn(await converted(source, to, { partitions: 1, ...options }));

const json = (text) => fileOf(text, 'a.jsonl');

describe('names that are numbers keep their places', () => {
  test.each([
    ['JSON Lines', FLAT, 'a.jsonl'],
    ['a JSON document', `[\n${FLAT}]`, 'a.json'],
    ['CSV', CSV, 'a.csv'],
  ])('from %s to each format', async (_, text, name) => {
    const source = fileOf(text, name);
    const options = name === 'a.csv' ? { inferTypes: true } : {};
    expect(await printed(source, 'jsonl', options)).toBe(FLAT);
    expect(await printed(source, 'text', options)).toBe(FLAT);
    expect(await printed(source, 'csv', options)).toBe(CSV);
    expect(await printed(source, 'hive', options)).toBe('a\x011\x012\n');
    for (const to of TYPED) expect(await printed(await converted(source, to, options), 'csv')).toBe(CSV);
  });

  test.each(TYPED)('at any depth, through %s', async (format) => {
    const stored = await converted(json(NESTED), format);
    expect(await printed(stored)).toBe(NESTED);
    expect(await printed(stored, 'text')).toBe(NESTED);
    expect(await printed(stored, 'csv')).toBe(NESTED_CSV);
    // These options leave the path of columns for that of records.
    expect(await printed(stored, 'csv', { escapeFormulas: true })).toBe(NESTED_CSV);
    expect(await printed(stored, 'jsonl', { partitions: 3 })).toBe(NESTED);
    expect(await printed(await converted(stored, 'parquet', { partitions: 3 }))).toBe(NESTED);
  });

  test('in each record of JSON, whatever the others have', async () => {
    const text = `${'{"1":1,"2":2,"a":3}\n'.repeat(9000)}{"a":1,"2":2.50,"1":3}\n{"2":1,"1":{"b":1,"0":2}}\n`;
    expect((await printed(json(text))) === text).toBe(true);
    expect(await printed(json(NESTED), 'csv')).toBe(NESTED_CSV);
  });

  test('in a schema, where a nested key has the name of a later column', async () => {
    const { fields } = await sc.schemaOf(json('{"a":{"5":1,"4":2},"9":1,"4":2}\n'));
    expect(fields.map(({ name }) => name)).toEqual(['a', '9', '4']);
    expect(fields[0].type[1].fields.map(({ name }) => name)).toEqual(['5', '4']);
  });

  test('when they come after the sample', async () => {
    const source = json(`${'{"name":"a"}\n'.repeat(9000)}${NESTED}`);
    expect((await printed(await converted(source, 'parquet'))).endsWith(NESTED)).toBe(true);
    expect((await printed(source, 'csv')).startsWith('name,2020,2019\n')).toBe(true);
  });

  test('in a map, a union and a value that is made text', async () => {
    const text = '{"m":{"b":1,"9":2,"3":3}}\n';
    const asMap = { types: { m: 'map<string,int>' } };
    // A repeated key sends its lines through records.
    const repeated = json(`${text}{"m":{},"m":{"5":1,"4":2}}\n`);
    expect(await printed(await converted(repeated, 'parquet', asMap))).toBe(`${text}{"m":{"5":1,"4":2}}\n`);
    expect(await printed(json(text), 'jsonl', asMap)).toBe(text);
    expect(await printed(fileOf('m\n"{""b"":1,""9"":2,""3"":3}"\n', 'a.csv'), 'jsonl', asMap)).toBe(text);
    const asText = await converted(json(text), 'parquet', { types: { m: 'string' } });
    expect(await readAll('parquet', asText)).toEqual([{ m: '{"b":1,"9":2,"3":3}' }]);
    const union = await converted(json(`${text}{"m":1}\n`), 'avro');
    expect(await printed(union)).toBe(`${text}{"m":1}\n`);
    expect(await printed(union, 'csv', { columns: ['m'] })).toContain('"{""b"":1,""9"":2,""3"":3}"');
  });

  test('with columns, where and mergeSchema', async () => {
    const columns = ['2020', 'name', '2019.z', '2019.7'];
    const picked = '{"2020":1,"name":"a","2019":{"z":1,"7":[{"y":2,"3":4,"1":5}]}}\n';
    for (const source of [json(NESTED), await converted(json(NESTED), 'avro')]) {
      expect(await printed(source, 'text', { columns, where: { name: 'a' } })).toBe(picked);
      expect(await printed(source, 'text', { mergeSchema: true })).toBe(NESTED);
    }
    const objects = join(scratch(), 'objects');
    await writeBatches('object', objects, [[{ name: 'a', 2019: 2, 2020: 1 }]]);
    expect(await printed(await converted(objects, 'parquet', { columns: ['name', '2020', '2019'] }))).toBe(FLAT);
  });

  test.each(['csv', 'jsonl', 'parquet'])('in partition folders of %s', async (to) => {
    const folder = await converted(json('{"name":"a","k":"x","2020":1,"5":"y","2019":2}\n'), to, {
      partitionBy: ['k', '5'],
    });
    const line = '{"name":"a","2020":1,"2019":2,"k":"x","5":"y"}\n';
    const options = to === 'csv' ? { inferTypes: true } : {};
    expect(await printed(folder, 'jsonl', options)).toBe(line);
    expect(await printed(folder, 'text', options)).toBe(line);
  });

  test.each(['csv', 'parquet', 'delta'])('in an append to %s, after the columns that are there', async (to) => {
    const folder = await converted(json(FLAT), to);
    const options = { to, mode: 'append', ...(to === 'delta' && { mergeSchema: true }) };
    await sc.convert(json('{"2019":3,"name":"b","2022":4,"2021":5}\n'), folder, options);
    expect((await printed(folder, 'csv')).split('\n')[0]).toBe('name,2020,2019,2022,2021');
  });
});

test.each([
  ['cat a.csv b.csv --infer-types --read-option header=true', '', `${FLAT}{"2019":2,"name":"b"}\n`],
  ['cat a.jsonl a.parquet a.avro', '', NESTED.repeat(3)],
  ['cat a.parquet a.parquet --master local[2]', '', NESTED.repeat(2)],
  ['cat a.jsonl --to csv', '', NESTED_CSV],
  ['head a.avro', '', NESTED],
  ['cat - --from csv --infer-types --read-option header=true', CSV, FLAT],
  ['convert - - --from jsonl --to csv', FLAT, CSV],
])('%s keeps the order', async (words, input, output) => {
  const folder = scratch({ 'a.csv': CSV, 'b.csv': '2019,name\n2,b\n', 'a.jsonl': NESTED });
  for (const name of ['a.parquet', 'a.avro']) await sc.convert(join(folder, 'a.jsonl'), join(folder, name));
  expect(await outputOf(folder, words, { input })).toBe(output);
});

test('a program gets plain objects, also from a file that a conversion wrote', async () => {
  const [read] = await sc.jsonFile(json(NESTED)).collect();
  const [stored] = await readAll('object', await converted(json(NESTED), 'object'));
  expect([read, read[2019], stored, stored[2019]].some(types.isProxy)).toBe(false);
});

test('Hive text refuses to take the order of such columns from types', async () => {
  const read = readAll('hive', fileOf('a\x011\n'), { types: { name: 'string', 2020: 'int' } });
  await fails(read, 'INVALID_ARGUMENT', 'schema');
});
