import { cpSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { localContext } from '../../../support/contexts.js';
import { fails } from '../../../support/failures.js';
import { scratch } from '../../../support/scratch.js';
import {
  alter,
  alterColumns,
  append,
  filesIn,
  filesRead,
  idsOf,
  metadataOf,
  rowsOf,
  staged,
  write,
} from './support.js';

test('modes, and earlier snapshots', async () => {
  const table = scratch();
  await write(
    table,
    [
      { id: 1, p: 'a' },
      { id: 2, p: 'b' },
      { id: 3, p: null },
    ],
    { partitionBy: 'p' },
  );
  await fails(write(table, [{ id: 9, p: 'a' }]), 'ALREADY_EXISTS');
  await write(table, [{ id: 9, p: 'a' }], { mode: 'ignore' });
  await write(table, [{ id: 4, p: 'a' }], append);
  await write(
    table,
    [
      { id: 5, p: 'a' },
      { id: 6, p: null },
    ],
    { mode: 'overwritePartitions' },
  );
  expect(await idsOf(table)).toEqual([2, 5, 6]);
  await write(table, [{ id: 7, p: 'c' }], { mode: 'overwrite' });
  expect(await idsOf(table)).toEqual([7]);

  const { snapshots } = metadataOf(table);
  expect(snapshots.map(({ summary }) => `${summary.operation} ${summary['total-records']}`)).toEqual([
    'append 3',
    'append 4',
    'overwrite 3',
    'overwrite 1',
  ]);
  expect(await idsOf(table, { snapshot: snapshots[0]['snapshot-id'] })).toEqual([1, 2, 3]);
  expect(await idsOf(table, { asOf: new Date(snapshots[1]['timestamp-ms']) })).toEqual([1, 2, 3, 4]);
  expect(await idsOf(join(table, 'metadata/v3.metadata.json'))).toEqual([2, 5, 6]);
  await fails(rowsOf(table, { snapshot: Number(snapshots[0]['snapshot-id']) }), 'INVALID_ARGUMENT', /would round/);
  await fails(rowsOf(table, { snapshot: 'toString' }), 'NOT_FOUND', /no snapshot, branch or tag/);
  await fails(rowsOf(table, { asOf: '2001-01-01' }), 'NOT_FOUND', /history starts at/);
  await fails(
    write(table, [{ id: 1, p: 'a' }], { ...append, partitionBy: 'id' }),
    'INVALID_ARGUMENT',
    /by p, not by id/,
  );
});

test('where opens only the manifests and files that may match', async () => {
  const table = scratch();
  const day = (n) =>
    [0, 1, 2, 3].map((id) => ({
      id: n * 10 + id,
      at: new Date(Date.UTC(2026, 0, n, id)),
      name: `n${id}${'x'.repeat(20)}`,
    }));
  await write(table, day(1), { partitionBy: ['days(at)', 'bucket(64', 'name)'] });
  const [firstManifest] = filesIn(table, /-m0\.avro$/);
  await write(table, day(2), append);
  expect(await filesRead(table)).toBe(8);
  expect(await filesRead(table, { where: { id: { gte: 22 } } })).toBe(2);
  expect(await filesRead(table, { where: { name: null } })).toBe(0);
  expect(await idsOf(table, { where: { name: day(1)[2].name } })).toEqual([12, 22]);
  rmSync(firstManifest);
  expect(await idsOf(table, { where: { at: { gte: '2026-01-02T00:00Z', lt: '2026-01-02T02:00Z' } } })).toEqual([
    20, 21,
  ]);
  await fails(rowsOf(table), 'NOT_FOUND');
});

test('a table that keeps no bounds gets none, and is still pruned by its transforms', async () => {
  const table = scratch();
  await write(table, [{ id: 0, s: 'zz' }], { partitionBy: ['bucket(1000, id)', 'truncate(1, s)'] });
  await alter(table, ({ properties }) => Object.assign(properties, { 'write.metadata.metrics.default': 'counts' }));
  await write(
    table,
    [
      { id: 1, s: 'ab' },
      { id: 2, s: 'bc' },
    ],
    { mode: 'overwrite' },
  );
  const counts = [{ id: { gt: 5 } }, { id: '2' }, { s: { gte: 'b' } }, { s: 'az' }, { s: 5 }].map((where) =>
    filesRead(table, { where }),
  );
  expect(await Promise.all(counts)).toEqual([2, 1, 1, 1, 2]);
});

test('columns are found by id, and mergeSchema adds and widens them', async () => {
  const table = scratch();
  await write(table, [{ id: 1, old: 'a', gone: 'x', s: { n: 1 } }], { types: { id: 'int' } });
  await alterColumns(table, (fields) => {
    fields[1].name = 'renamed';
    fields[2] = {
      id: 9,
      name: 'gone',
      type: 'decimal(4, 1)',
      required: false,
      'initial-default': '1.5',
      'write-default': '2.5',
    };
  });
  const next = { id: 2n ** 40n, renamed: 'b', s: { n: 2, m: true }, tags: ['t'] };
  await fails(write(table, [next], append), 'TYPE_MISMATCH', /mergeSchema/);
  await write(table, [next], { ...append, mergeSchema: true });
  expect(await rowsOf(table)).toEqual([
    { id: 1n, renamed: 'a', gone: '1.5', s: { n: 1n, m: null }, tags: null },
    { ...next, gone: '2.5', s: { n: 2n, m: true } },
  ]);
  expect(await idsOf(table, { where: { gone: 1.5, id: { lt: 2 } } })).toEqual([1]);
  const first = metadataOf(table).snapshots[0]['snapshot-id'];
  expect(await rowsOf(table, { snapshot: first })).toEqual([{ id: 1, old: 'a', gone: 'x', s: { n: 1n } }]);
});

test('a lost race is tried again with the same data files, unless it conflicts', async () => {
  const table = scratch();
  const commits = await Promise.all([1, 2, 3].map((id) => staged(table, [{ id }], append)));
  const files = filesIn(table, /\.parquet$/);
  await Promise.all(commits.map((commit) => commit()));
  expect(await idsOf(table)).toEqual([1, 2, 3]);
  expect(filesIn(table, /\.avro$/)).toHaveLength(6);
  const overwrite = await staged(table, [{ id: 5 }], { mode: 'overwrite' });
  await write(table, [{ id: 4 }], append);
  await fails(overwrite(), 'CONFLICT');
  expect(await idsOf(table)).toEqual([1, 2, 3, 4]);
  expect(filesIn(table, /\.parquet$/)).toEqual(expect.arrayContaining(files));
});

test('a merge rewrites only the files with its keys, and not from an outdated read', async () => {
  const [sc, table] = [localContext({ master: 'local[1]' }), scratch()];
  await write(
    table,
    [
      { id: 1, n: 0 },
      { id: 2, n: 0 },
    ],
    { partitionBy: 'id' },
  );
  const counted = () => sc.icebergTable(table, { where: { id: 1 } }).map(({ id, n }) => ({ id, n: n + 1n }));
  const outdated = counted();
  await outdated.count();
  await write(table, [{ id: 1, n: 10 }], { mode: 'overwritePartitions' });
  await fails(outdated.saveToIceberg(table, { mergeOn: 'id' }), 'CONFLICT');
  await counted().saveToIceberg(table, { mergeOn: 'id' });
  expect(await rowsOf(table)).toEqual([
    { id: 1n, n: 11n },
    { id: 2n, n: 0n },
  ]);
  expect(metadataOf(table).snapshots.at(-1).summary).toMatchObject({
    'added-data-files': '1',
    'deleted-data-files': '1',
  });
});

test('an outdated read is known also if the table was empty, or has its data in another folder', async () => {
  const [sc, table] = [localContext({ master: 'local[1]' }), scratch()];
  await write(table, [], { schema: { type: 'record', name: 'Row', fields: [{ name: 'id', type: 'int' }] } });
  await alter(table, ({ properties }) => Object.assign(properties, { 'write.data.path': scratch() }));
  for (const id of [1, 2]) {
    const outdated = sc.icebergTable(table);
    await outdated.count();
    await write(table, [{ id }], append);
    await fails(outdated.saveToIceberg(table, { mode: 'overwrite' }), 'CONFLICT');
  }
  expect(await idsOf(table)).toEqual([1, 2]);
});

test('the branch main is there even if the metadata does not list it', async () => {
  const table = scratch();
  await write(table, [{ id: 1 }]);
  await alter(table, (metadata) => Object.assign(metadata, { refs: undefined }));
  expect(await idsOf(table, { snapshot: 'main' })).toEqual([1]);
});

test('small manifests are joined', async () => {
  const table = scratch();
  await write(table, [{ id: 0 }]);
  await alter(table, ({ properties }) => Object.assign(properties, { 'commit.manifest.min-count-to-merge': '2' }));
  await write(table, [{ id: 1 }], append);
  const small = filesIn(table, /-m\d\.avro$/);
  await write(table, [{ id: 2 }], append);
  for (const file of small) rmSync(file);
  expect(await idsOf(table)).toEqual([0, 1, 2]);
});

test.each([
  [/format version 4/, false, (table) => Object.assign(table, { 'format-version': 4 })],
  [/encryption/, false, (table) => Object.assign(table.properties, { 'encryption.key-id': 'k' })],
  [/type variant/, false, (table) => table.schemas[0].fields.push({ id: 5, name: 'v', type: 'variant' })],
  [/type geometry/, true, (table) => table.schemas[0].fields.push({ id: 5, name: 'g', type: 'geometry' })],
  [/transform zorder/, true, (table) => Object.assign(table['partition-specs'][0].fields[0], { transform: 'zorder' })],
])('%s is refused before anything is written', async (message, isReadable, change) => {
  const table = scratch();
  await write(table, [{ id: 1 }], { partitionBy: 'id' });
  await alter(table, change);
  const before = filesIn(table, /./);
  await fails(write(table, [{ id: 2 }], append), 'UNSUPPORTED', message);
  expect(filesIn(table, /./)).toEqual(before);
  if (isReadable) expect(await idsOf(table, { where: { id: 1 } })).toEqual([1]);
  else await fails(rowsOf(table), 'UNSUPPORTED', message);
  if (/variant/.test(message.source)) expect(await idsOf(table, { columns: ['id'] })).toEqual([1]);
});

test.each([
  [{ partitionBy: 'day(s)' }, /of the type string/],
  [{ partitionBy: 'bucket(0, s)' }, /cannot have/],
  [{ partitionBy: 'nope' }, /no such column/],
  [{ partitionBy: ['day(at)', 'year(at)'] }, /two periods/],
  [{ partitionBy: 'truncate(1, s)' }, /'s_trunc' has the name of a partition field/],
  [{ catalog: 'glue' }, /must start with/],
])('%j is refused', (options, message) =>
  fails(write(scratch(), [{ s: 'a', s_trunc: 1, at: new Date(0) }], options), 'INVALID_ARGUMENT', message),
);

test("a copy is read where it is, and neither it nor a catalog's folder is written", async () => {
  const [table, copy] = [scratch(), scratch()];
  await write(table, [{ id: 1 }]);
  cpSync(table, copy, { recursive: true });
  rmSync(join(table, 'data'), { recursive: true });
  expect(await idsOf(copy)).toEqual([1]);
  await fails(write(copy, [{ id: 2 }], append), 'UNSUPPORTED', /moved or copied/);
  renameSync(join(table, 'metadata/v1.metadata.json'), join(table, 'metadata/00001-a.metadata.json'));
  await fails(write(table, [{ id: 2 }], append), 'UNSUPPORTED', /belongs to a catalog/);
  cpSync(join(table, 'metadata/00001-a.metadata.json'), join(table, 'metadata/00001-b.metadata.json'));
  await fails(rowsOf(table), 'UNSUPPORTED', /several metadata files/);
});
