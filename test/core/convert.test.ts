import { readFileSync } from 'node:fs';
import { Context, FileInputFormat, readBatches, writeBatches } from 'howdah';
import { afterAll, beforeEach, describe, expect, test, vi } from 'vitest';
import { readAll } from '../support/reading.js';
import { fileOf, scratch } from '../support/scratch.js';

const sc = new Context({ master: 'local[2]', progress: false });
const warnings = [];
sc.on('warning', (message) => warnings.push(message));
beforeEach(() => void warnings.splice(0));
afterAll(() => sc.stop());

describe('sc.convert', () => {
  test("takes the reader's and the writer's options side by side", async () => {
    const folder = scratch({ 'a.csv': 'id;day\n1;mon\n2;tue\n' });
    await sc.convert(`${folder}/a.csv`, `${folder}/out`, {
      to: 'parquet',
      inferTypes: true,
      codec: 'zstd',
      partitionBy: 'day',
    });
    expect(await readAll('parquet', `${folder}/out`)).toEqual([
      { id: 1, day: 'mon' },
      { id: 2, day: 'tue' },
    ]);
    expect(warnings).toEqual([]);
  });

  test.each(['parquet', 'avro'])(
    'gives a missing column the default of the %s folder that it appends to',
    async (to) => {
      const [source, folder] = [scratch(), scratch()];
      const record = (name, ...fields) => ({ type: 'record', name, fields });
      const [id, unit] = [
        { name: 'id', type: 'int' },
        { name: 'unit', type: ['string', 'null'], default: 'kg' },
      ];
      const schemaOf = (...fields) =>
        record('Row', ...fields, { name: 'part', type: ['null', record('Part', ...fields)] });
      const save = (format, path, schema) =>
        writeBatches(format, path, [[{ id: 1, part: { id: 2 } }]], { schema, mode: 'append' });
      await save(to, folder, schemaOf(id, unit));
      await save('parquet', source, schemaOf(id));
      await sc.convert(source, folder, { to, mode: 'append' });
      expect(await readAll(to, folder)).toEqual(Array(2).fill({ id: 1, unit: 'kg', part: { id: 2, unit: 'kg' } }));
    },
  );

  test('joins sources of different formats, and gives readOptions and writeOptions to one side each', async () => {
    const folder = scratch({ 'a.csv': 'id\n1\n', 'b.jsonl': '{"id":"2"}\n' });
    const options = { readOptions: { encoding: 'latin1' }, writeOptions: { encoding: 'utf-16le' } };
    await sc.convert([`${folder}/a.csv`, `${folder}/b.jsonl`], `${folder}/out.csv`, options);
    expect(readFileSync(`${folder}/out.csv`, 'utf16le')).toBe('\ufeffid\n1\n2\n');
  });

  test("appends a JSON number to a folder's decimal column digit for digit", async () => {
    const folder = scratch({ 'a.jsonl': '{"a":1234567.123456789012345678}\n' });
    await sc.convert(`${folder}/a.jsonl`, `${folder}/lake`, { to: 'parquet', types: { a: 'decimal(38,18)' } });
    await sc.convert(`${folder}/a.jsonl`, `${folder}/lake`, { mode: 'append' });
    expect(await readAll('parquet', `${folder}/lake`)).toEqual(Array(2).fill({ a: '1234567.123456789012345678' }));
  });

  test('keeps the branch of a union of over 256', async () => {
    const record = (name, type) => ({ type: 'record', name, fields: [{ name: 'v', type }] });
    const schema = record(
      'Row',
      Array.from({ length: 300 }, (_, at) => record(`R${at}`, 'int')),
    );
    const [folder, records] = [scratch(), [{ v: { R299: { v: 1 } } }]];
    await writeBatches('avro', `${folder}/in`, [records], { schema });
    await sc.convert(`${folder}/in`, `${folder}/out.avro`);
    expect(await readAll('avro', `${folder}/out.avro`)).toEqual(records);
  });

  test('keeps digits that records cannot, so their save warns', async () => {
    const records = sc.jsonFile(fileOf('{"a":1.25}\n{"a":1234567.123456789012345678}\n'));
    const options = { types: { a: 'decimal(38,18)' } };
    await records.filter(({ a }) => a < 2).saveAsParquetFile(`${scratch()}/out`, options);
    expect(warnings).toEqual([]);
    await records.saveAsParquetFile(`${scratch()}/out`, options);
    expect(warnings).toEqual([expect.stringContaining('more than 15 digits')]);
  });

  test('warns of an option that is mistyped, or that neither side has', async () => {
    const folder = scratch({ 'a.jsonl': '{"id":1}\n' });
    await sc.convert(`${folder}/a.jsonl`, `${folder}/out.avro`, { codex: 'zstd', rowGroupSize: '1m' });
    expect(warnings).toEqual([
      "convert has no option 'codex', so it is ignored. Did you mean 'codec'?",
      'The option rowGroupSize does not apply to jsonl or avro here, so it is ignored.',
    ]);
  });
});

describe('a conversion that is probably not what was meant says so', () => {
  test.each([
    ['a,b\n1,"2,5"\n', 'It looks like CSV: set the option `from` to csv.'],
    ['{"a":1}\n', 'It looks like JSONL: set the option `from` to jsonl.'],
    ['some, words\nmore\n', 'Set the option `from`.'],
  ])('for a file with no extension that holds %j', async (content, advice) => {
    await sc.convert(fileOf(content), `${scratch()}/out.parquet`);
    expect(warnings).toEqual([`Nothing says what format the source is in, so it is read as lines of text. ${advice}`]);
  });

  test('for CSV that goes to a typed format as strings, unless that was asked for', async () => {
    const source = fileOf('a\n1\n', 'a.csv');
    await sc.convert(source, `${scratch()}/out.avro`, { inferTypes: false });
    expect(warnings).toEqual([]);
    await sc.convert(source, `${scratch()}/out.avro`);
    expect(warnings).toEqual([expect.stringContaining('Every column is written as a string')]);
  });
});

describe('a slip is reported', () => {
  test('in the options of hadoopFile, by name and by type', () => {
    sc.hadoopFile('a.csv', 'csv', { headers: false, inferTypes: 'false' });
    expect(warnings).toEqual([
      "hadoopFile has no option 'headers', so it is ignored. Did you mean 'header'?",
      "The option inferTypes of hadoopFile should be true or false, not 'false'.",
    ]);
  });

  test('in the options and settings of readBatches', async () => {
    const stderr = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
    await readBatches('csv', fileOf('a\n1\n'), { infertypes: true, conf: { 'howdah.limit.records': 1 } }).next();
    const printed = stderr.mock.calls.join();
    stderr.mockRestore();
    expect(printed).toContain("Did you mean 'inferTypes'?");
    expect(printed).toContain('Did you mean howdah.limit.record?');
  });

  test("in a context's settings, where only howdah.* keys are ours to judge", async () => {
    const conf = { 'howdah.temp.dir': '/', 'howdah.webhdfs.path.gateway.example': '/v1', 'my.own.key': 1 };
    const other = new Context({ master: 'local', conf });
    const heard = [];
    other.on('warning', (message) => heard.push(message));
    await other.stop();
    expect(heard).toEqual(['There is no setting howdah.temp.dir, so it is ignored. Did you mean howdah.tmp.dir?']);
  });
});

describe('with skipBad', () => {
  class Failing extends FileInputFormat {
    async *readFile(_, { options }) {
      yield ['first'];
      if (options.crashes) yield [options.missing.field];
      throw new Error('The second block is cut.');
    }
  }
  const read = (crashes) => sc.hadoopFile(fileOf('data'), new Failing(), { skipBad: 'files', crashes }).collect();

  test("a plug-in's own error is damage, and is skipped", async () => {
    expect(await read(false)).toEqual(['first']);
  });

  test('a crash is a bug, and fails the job', async () => {
    await expect(read(true)).rejects.toMatchObject({
      code: 'READER_BUG',
      message: expect.stringContaining('TypeError'),
    });
  });
});
