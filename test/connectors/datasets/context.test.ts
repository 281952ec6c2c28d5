import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { eventsOf, sharedContext } from '../../support/contexts.js';
import { scratch } from '../../support/scratch.js';
import { decimal, folderOf, record, time } from './support.js';

const sc = sharedContext();

test.each([false, true])('a job may not overwrite its input, with combine %s', async (combine) => {
  const folder = scratch({ a: '1', b: '2', c: '3', d: '4' });
  const lines = sc.textFile(folder, { combine, minPartitions: 1 });
  await expect(lines.saveAsTextFile(folder, { mode: 'overwrite' })).rejects.toThrow('this job reads');
  expect(readdirSync(folder)).toEqual(['a', 'b', 'c', 'd']);
});

test('an overwrite whose job throws leaves the old data and nothing else', async () => {
  const folder = scratch({ 'part-00000': 'old' });
  const failing = sc.parallelize([1, 2, 3, 4], 4).map((n) => {
    if (n === 3) throw new Error('Three.');
    return n;
  });
  await expect(failing.saveAsTextFile(folder, { mode: 'overwrite' })).rejects.toThrow('Three.');
  expect([readdirSync(folder), await sc.textFile(folder).collect()]).toEqual([['part-00000'], ['old']]);
});

test('threads write partition folders, and read them back as fields', async () => {
  const out = `${scratch()}/out`;
  const rows = ['a', 'b', 'a', 'c/d'].map((day, n) => ({ n, day }));
  await sc.parallelize(rows, 2).saveAsJsonFile(out, { partitionBy: 'day', codec: 'gzip' });
  expect((await sc.jsonFile(out).collect()).sort((a, b) => a.n - b.n)).toEqual(rows);
});

test('a plain read warns of a field that has two JavaScript types in any two files, but not in two reads', async () => {
  const filesWith = (types) =>
    folderOf(
      Object.fromEntries(
        Array.from({ length: 10 }, (_, id) => [
          `${id}.avro`,
          types[id] ? [{ id: 'int', v: types[id] }, [{ id, v: 1 }]] : [{ id: 'int' }, [{ id }]],
        ]),
      ),
    );
  const [drifting, ints, longs] = await Promise.all(
    [{ 1: 'int', 7: 'long' }, { 1: 'int' }, { 1: 'long' }].map(filesWith),
  );
  const warnings = (rdd) => eventsOf(sc, 'warning', () => rdd.collect());
  expect(await warnings(sc.avroFile(drifting))).toEqual([expect.stringMatching(/'v' is .*[17]\.avro.*mergeSchema/)]);
  expect(await warnings(sc.avroFile(drifting, { longs: 'number' }))).toEqual([]);
  expect(await warnings(sc.avroFile(ints).union(sc.avroFile(longs)))).toEqual([]);
});

test('a save warns of the typed columns that it would store as strings, and the advice keeps them', async () => {
  const fields = { total: decimal(9, 2), zip: 'string', to: record({ on: time('date') }, 'To'), day: time('date') };
  const row = { total: '1.50', zip: '0150', to: { on: '2026-01-31' }, day: '2026-01-31' };
  const source = await folderOf({ 'a.parquet': [fields, [row]] });
  const rows = sc.parquetFile(source).filter(() => true);
  const warnings = (save) => eventsOf(sc, 'warning', () => save(`${scratch()}/out`));
  const types = { total: 'decimal(9,2)', 'to.on': 'date' };
  const advice = [expect.stringContaining("`types: { total: 'decimal(9,2)', 'to.on': 'date' }`")];
  expect(await warnings((out) => rows.saveAsOrcFile(out, { partitionBy: 'day' }))).toEqual(advice);
  expect(await warnings((out) => rows.saveAsOrcFile(out, { partitionBy: 'day', types }))).toEqual([]);
  expect(await warnings((out) => rows.saveAsCsvFile(out))).toEqual([]);
  expect(await warnings(() => rows.saveAsParquetFile(source, { mode: 'append' }))).toEqual([]);

  const table = `${scratch()}/table`;
  await sc.convert(source, table, { to: 'delta', columns: ['total'] });
  expect(await warnings(() => sc.deltaTable(table).saveToDelta(table, { mode: 'append' }))).toEqual([]);
  expect(await warnings((out) => sc.deltaTable(table).saveToDelta(out))).toEqual([expect.stringContaining('total:')]);
});

test('a save also warns of UUIDs, and of such values in lists and maps, which a schema keeps', async () => {
  const fields = {
    id: { type: 'fixed', name: 'Id', size: 16, logicalType: 'uuid' },
    lines: { type: 'array', items: record({ price: decimal(9, 2) }, 'Line') },
    due: { type: 'map', values: time('date') },
    codes: { type: 'array', items: 'string' },
  };
  const row = { id: crypto.randomUUID(), lines: [{ price: '1.50' }], due: { a: '2026-01-31' }, codes: ['0150'] };
  const source = await folderOf({ 'a.parquet': [fields, [row]] });
  const rows = sc.parquetFile(source).map((each) => each);
  const warnings = (save) => eventsOf(sc, 'warning', () => save(`${scratch()}/out`));
  const of = (columns) => [expect.stringContaining(`times in ${columns} are saved`)];
  expect(await warnings((out) => rows.saveAsParquetFile(out))).toEqual(of("'id', 'lines', 'due'"));
  const types = { due: 'map<string,date>' };
  expect(await warnings((out) => rows.saveToDelta(out, { types }))).toEqual(of("'lines'"));
  const schema = await sc.schemaOf(source);
  expect(await warnings((out) => rows.saveAsParquetFile(out, { schema }))).toEqual([]);
});

test('JSON is appended to a folder whose type contains itself', async () => {
  const tree = { n: 'int', kids: { type: 'array', items: 'Row' } };
  const folder = await folderOf({ 'a.avro': [tree, [{ n: 1, kids: [] }]] });
  const added = { n: 2, kids: [{ n: 3, kids: [] }] };
  await sc.convert(scratch({ 'a.jsonl': JSON.stringify(added) }), folder, { mode: 'append' });
  expect(await sc.avroFile(folder).collect()).toEqual([{ n: 1, kids: [] }, added]);
});

test('a function that mixes a long with a number is told of the option', async () => {
  const source = await folderOf({ 'a.avro': [{ id: 'long' }, [{ id: 1n }]] });
  const halves = sc.avroFile(source).map(({ id }) => id / 2);
  await expect(halves.collect()).rejects.toThrow("longs: 'number'");
});
