import { existsSync, readdirSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inputFormats, ioContext, loadFormat, writeBatches } from 'howdah/connectors';
import { describe, expect, test } from 'vitest';
import { fails } from '../../../support/failures.js';
import { scratch } from '../../../support/scratch.js';
import { actionsOf, commitName, dataFiles, idsOf, rowsOf, staged, write } from './support.js';

const append = { mode: 'append' };

/** Makes version 1 a change of the table's protocol, properties or first column. */
async function tableWith({ protocol, configuration = {}, metadata = {}, nullable = true }) {
  const table = scratch();
  await write(table, [{ id: 1, v: 'a' }]);
  const { metaData } = actionsOf(table, 0).find((action) => action.metaData);
  const schema = JSON.parse(metaData.schemaString);
  Object.assign(schema.fields[0], { metadata, nullable });
  const actions = [{ metaData: { ...metaData, configuration, schemaString: JSON.stringify(schema) } }, { protocol }];
  writeFileSync(join(table, commitName(1)), actions.map((action) => JSON.stringify(action)).join('\n'));
  return table;
}

test('modes, and earlier versions', async () => {
  const table = scratch();
  await write(
    table,
    [
      { id: 1, day: 'a' },
      { id: 2, day: 'b/%' },
    ],
    { partitionBy: 'day' },
  );
  await fails(write(table, [{ id: 9, day: 'a' }]), 'ALREADY_EXISTS');
  await write(table, [{ id: 9, day: 'a' }], { mode: 'ignore' });
  await write(table, [{ id: 3, day: null }], append);
  await write(table, [{ id: 4, day: 'b/%' }], { mode: 'overwritePartitions' });
  await write(table, [{ id: 5, day: 'c' }], { mode: 'overwrite' });
  await fails(
    write(table, [{ id: 6, day: 'c' }], { ...append, partitionBy: 'id' }),
    'INVALID_ARGUMENT',
    'partitioned by day',
  );
  const versions = [[1, 2], [1, 2, 3], [1, 3, 4], [5]];
  for (const [version, ids] of versions.entries()) {
    expect(await idsOf(table, { version })).toEqual(ids);
    utimesSync(join(table, commitName(version)), 0, new Date(`2026-01-1${version}`));
  }
  expect(await rowsOf(table, { asOf: '2026-01-12T23:00', where: { day: 'b/%' } })).toEqual([{ id: 4, day: 'b/%' }]);
  await fails(rowsOf(table, { asOf: new Date(0) }), 'NOT_FOUND', 'as old as');
  await fails(rowsOf(table, { version: 4 }), 'NOT_FOUND', 'newest is 3');
});

test("records get the table's types, and new columns need mergeSchema", async () => {
  const table = scratch();
  await write(table, [{ id: 1, at: new Date(1), s: { a: 1 } }], { types: { id: 'int' } });
  await write(table, [{ at: '2026-01-31T00:00:00.000001Z', id: 2n }], append);
  const wider = [{ id: 3, s: { b: 'x' }, n: 1.5 }];
  await fails(write(table, wider, append), 'TYPE_MISMATCH', "'s.b', 'n'");
  await fails(write(table, [{ id: 'x' }], append), 'TYPE_MISMATCH', "'id' is int there");
  await fails(write(table, [{ id: 2 ** 40 }], append), 'TYPE_MISMATCH', 'cannot hold');
  await fails(write(table, [{ ID: 3 }], { ...append, mergeSchema: true }), 'TYPE_MISMATCH', 'spelt');
  await writeBatches('delta', table, [[{ id: 4 }], wider], { ...append, mergeSchema: true });
  expect(await rowsOf(table)).toEqual([
    { id: 1, at: '1970-01-01T00:00:00.001000Z', s: { a: 1, b: null }, n: null },
    { id: 2, at: '2026-01-31T00:00:00.000001Z', s: null, n: null },
    { id: 3, at: null, s: { a: null, b: 'x' }, n: 1.5 },
    { id: 4, at: null, s: null, n: null },
  ]);
  expect(dataFiles(table)).toHaveLength(3);
});

test('statistics rule files out, and never a row that matches', async () => {
  const table = scratch();
  const long = `${'x'.repeat(40)}😀`;
  const row = (id, text, at) => ({ id, text, at, amount: `${id}.25` });
  const types = { at: 'timestamp', amount: 'decimal(9,2)' };
  await write(table, [row(1, long, '1969-12-31T23:59:59.9995Z')], { types });
  await write(table, [row(2, 'a', '2026-01-31T00:00:00.0005Z')], append);
  expect(JSON.parse(actionsOf(table, 0).at(-1).add.stats)).toEqual({
    numRecords: 1,
    minValues: { id: 1, text: 'x'.repeat(32), at: '1969-12-31T23:59:59.999Z', amount: 1.25 },
    maxValues: { id: 1, text: `${'x'.repeat(32)}\u{10ffff}`, at: '1970-01-01T00:00:00.000Z', amount: 1.25 },
    nullCount: { id: 0, text: 0, at: 0, amount: 0 },
  });
  const input = await loadFormat(inputFormats, 'delta');
  for (const where of [{ id: 1 }, { text: long }, { at: '1969-12-31T23:59:59.9995Z' }, { amount: { lt: 2 } }]) {
    expect(await idsOf(table, { where })).toEqual([1]);
    expect(await input.getSplits({ ...ioContext(), path: table, options: { where, combine: false } })).toHaveLength(1);
  }
});

test('a checkpoint stands for the commits before it', async () => {
  const table = await tableWith({ configuration: { 'delta.checkpointInterval': '3' } });
  await write(table, [{ id: 2 }], { mode: 'overwrite' });
  for (const id of [3, 4]) await write(table, [{ id }], append);
  for (const version of [0, 1, 2]) rmSync(join(table, commitName(version)));
  expect(await idsOf(table)).toEqual([2, 3, 4]);
  await fails(rowsOf(table, { version: 2 }), 'NOT_FOUND', 'no longer reaches back');
  await write(table, [{ id: 5 }], append);
  rmSync(join(table, commitName(4)));
  await fails(rowsOf(table), 'CORRUPT_DATA', 'lacks version 4');
});

test.each([
  ['rowTracking', { protocol: { minReaderVersion: 1, minWriterVersion: 7, writerFeatures: ['rowTracking'] } }],
  ['catalogManaged', { protocol: { minReaderVersion: 3, minWriterVersion: 7, readerFeatures: ['catalogManaged'] } }],
  ['reader version 4', { protocol: { minReaderVersion: 4, minWriterVersion: 7 } }],
  ["constraint 'positive'", { configuration: { 'delta.constraints.positive': 'id > 0' } }],
  ['delta.appendOnly', { configuration: { 'delta.appendOnly': 'true' } }],
  ['delta.generationExpression', { metadata: { 'delta.generationExpression': '1' } }],
  ['delta.invariants', { metadata: { 'delta.invariants': '{}' } }],
])('%s is refused by name, before anything is written', async (name, change) => {
  const table = await tableWith(change);
  await fails(write(table, [{ id: 2 }], { mode: 'overwrite' }), 'UNSUPPORTED', name);
  expect(dataFiles(table)).toHaveLength(1);
});

test('NOT NULL is upheld', async () => {
  const table = await tableWith({ nullable: false });
  for (const record of [{ v: 'b' }, { id: null }])
    await fails(write(table, [record], append), 'TYPE_MISMATCH', "'id' is null");
  await write(table, [{ id: 2 }], append);
  expect(await idsOf(table)).toEqual([1, 2]);
});

test('a folder with other files does not become a table', async () => {
  const folder = scratch({ 'd=1/old.parquet': 'x' });
  await fails(write(folder, [{ id: 1 }], append), 'ALREADY_EXISTS', 'old.parquet');
  expect(readdirSync(folder)).toEqual(['d=1']);
  const table = scratch();
  await write(table, [{ id: 1, d: 1 }], { partitionBy: 'd' });
  await fails(write(join(table, 'd=1'), [{ id: 2 }], append), 'UNSUPPORTED', 'is a Delta table');
});

describe('a save that loses a race', () => {
  const partitioned = { ...append, partitionBy: 'day' };

  test('commits the same files if nothing conflicts', async () => {
    const table = scratch();
    const first = await staged(table, [{ id: 1, day: 'a' }], partitioned);
    await write(table, [{ id: 2, day: 'b' }], partitioned);
    await first();
    const replace = await staged(table, [{ id: 3, day: 'a', x: 1 }], {
      mode: 'overwritePartitions',
      mergeSchema: true,
    });
    await write(table, [{ id: 4, day: 'b', y: 2 }], { ...append, mergeSchema: true });
    const files = dataFiles(table);
    await replace();
    expect(dataFiles(table)).toEqual(files);
    expect(await rowsOf(table, { columns: ['id', 'x', 'y'] })).toEqual([
      { id: 2, x: null, y: null },
      { id: 3, x: 1, y: null },
      { id: 4, x: null, y: 2 },
    ]);
  });

  test.each([
    ['an overwrite, to an append', { mode: 'overwrite' }, append],
    ['new partitions, to an append to one', { mode: 'overwritePartitions' }, append],
    ['a new column, to one of another type', { ...append, mergeSchema: true }, { ...append, mergeSchema: true }],
  ])('fails and leaves nothing: %s', async (_, options, rival) => {
    const table = scratch();
    await write(table, [{ id: 1, day: 'a' }], partitioned);
    const commit = await staged(table, [{ id: 2, day: 'a', ...(options.mergeSchema && { x: 1 }) }], options);
    await write(table, [{ id: 3, day: 'a', ...(rival.mergeSchema && { x: 'one' }) }], rival);
    await fails(commit(), 'CONFLICT');
    expect([await idsOf(table), dataFiles(table).length]).toEqual([[1, 3], 2]);
  });

  test('does not write into a table that has taken the place of its own', async () => {
    const table = scratch();
    await write(table, [{ id: 1 }]);
    const commit = await staged(table, [{ id: 2 }], append);
    rmSync(join(table, '_delta_log'), { recursive: true });
    await write(table, [{ id: 3 }]);
    await fails(commit(), 'CONFLICT', 'replaced');
    expect(existsSync(join(table, commitName(1)))).toBe(false);
  });
});

test('a table with no partitions is replaced only by the mode overwrite, and then whole', async () => {
  const table = scratch();
  await write(table, [{ id: 1 }]);
  await fails(write(table, [{ id: 2 }], { mode: 'overwritePartitions' }), 'INVALID_ARGUMENT', 'has no partitions');
  expect(await idsOf(table)).toEqual([1]);
  await write(table, [], { mode: 'overwrite', conf: { 'spark.sql.sources.partitionOverwriteMode': 'dynamic' } });
  expect(await idsOf(table)).toEqual([]);
});
