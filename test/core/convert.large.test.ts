import { readdirSync, readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { Context } from 'howdah';
import { afterAll, describe, expect, test } from 'vitest';
import { expectRecords, write } from '../connectors/schema/support.js';
import { runs, tables } from '../connectors/schema/tables.js';
import { readAll } from '../support/reading.js';
import { fileOf, scratch } from '../support/scratch.js';
import { sharedLines, sharedRecords } from './shared-file.js';

const sc = new Context({ master: 'local[2]', progress: false });
sc.on('warning', () => {});
afterAll(() => sc.stop());

const TYPED = ['avro', 'parquet', 'arrow'];
const outcome = (work) =>
  work.then(
    (value) => ({ value }),
    ({ code }) => ({ code }),
  );

test('a conversion by columns gives what one by records does, values and errors alike', () =>
  fc.assert(
    fc.asyncProperty(
      tables,
      fc.constantFrom(...TYPED),
      fc.constantFrom(...TYPED, 'jsonl', 'csv'),
      async ({ schema, records }, from, to) => {
        // Some of the types are Parquet's own.
        const [source, folder] = [await write(from, [records], { schema }).catch(() => undefined), scratch()];
        fc.pre(source !== undefined);
        const kept = await sc.schemaOf(source);
        const options = TYPED.includes(to)
          ? { schema: kept }
          : to === 'csv'
            ? { columns: kept.fields.map(({ name }) => name) }
            : {};
        const read = (name) =>
          TYPED.includes(to) ? readAll(to, `${folder}/${name}`) : readFileSync(`${folder}/${name}`, 'utf8');
        const byColumns = sc.convert(source, `${folder}/a.${to}`).then(() => read(`a.${to}`));
        const byRecords = sc
          .hadoopFile(source, from)
          .saveAsHadoopFile(`${folder}/b.${to}`, to, { ...options, singleFile: true })
          .then(() => read(`b.${to}`));
        const [found, expected] = await Promise.all([outcome(byColumns), outcome(byRecords)]);
        expect(found).toEqual(expected);
      },
    ),
    runs(80),
  ));

describe('one file is written by every thread, in order', () => {
  test.each(['parquet', 'avro', 'arrow', 'arrows', 'csv', 'jsonl', 'jsonl.gz', 'csv.zst'])(
    'as .%s',
    async (extension) => {
      const target = `${scratch()}/out.${extension}`;
      const workers = new Set();
      const note = ({ worker }) => workers.add(worker);
      sc.on('taskEnd', note);
      await sc.convert(fileOf(sharedLines, 'in.jsonl'), target);
      sc.off('taskEnd', note);
      expect(workers.size).toBe(2);
      const format = extension.split('.')[0].replace('arrows', 'arrow');
      expectRecords(await readAll(format, target, format === 'csv' ? { inferTypes: true } : {}), sharedRecords);
      if (extension === 'jsonl.gz') expect(String(gunzipSync(readFileSync(target))) === sharedLines).toBe(true);
    },
  );

  test('a task that is tried again adds its piece once', async () => {
    const folder = scratch();
    const failsOnce = (lines, { partition, attempt }) => {
      if (partition === 1 && attempt === 0) throw new Error('flaky');
      return lines;
    };
    await sc
      .textFile(fileOf(sharedLines))
      .mapPartitions(failsOnce)
      .saveAsTextFile(`${folder}/out.txt`, { singleFile: true });
    expect(readFileSync(`${folder}/out.txt`, 'utf8') === sharedLines).toBe(true);
  });

  test('a failure in the last piece leaves the old file, and no piece', async () => {
    const folder = scratch({ 'out.parquet': 'old', 'in.jsonl': `${sharedLines}{broken\n` });
    await expect(
      sc.convert(`${folder}/in.jsonl`, `${folder}/out.parquet`, { mode: 'overwrite' }),
    ).rejects.toMatchObject({ code: 'BAD_RECORD' });
    expect(readFileSync(`${folder}/out.parquet`, 'utf8')).toBe('old');
    expect(readdirSync(folder)).toEqual(['in.jsonl', 'out.parquet']);
    expect(readdirSync(sc.driver.folder.pathOf('')).filter((name) => name.startsWith('piece'))).toEqual([]);
  });
});

test('partitionBy on columns names the folders as it does for records', async () => {
  const records = [
    { a: 'x/y', b: 1, v: 1 },
    { a: null, b: 2, v: 2 },
    { a: '', b: 2, v: 3 },
    { a: 'x/y', b: null, v: 4 },
  ];
  const [source, folder] = [await write('parquet', [records]), scratch()];
  await sc.convert(source, `${folder}/columns`, { partitionBy: ['a', 'b'] });
  await sc.parallelize(records, 1).saveAsParquetFile(`${folder}/records`, { partitionBy: ['a', 'b'] });
  const [columns, rows] = ['columns', 'records'].map((name) =>
    readdirSync(`${folder}/${name}`, { recursive: true }).sort(),
  );
  expect(columns).toEqual(rows);
  expect(await readAll('parquet', `${folder}/columns`)).toEqual(await readAll('parquet', `${folder}/records`));
});
