import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeBatches } from 'howdah/connectors';
import { describe, expect, test } from 'vitest';
import { fails } from '../../support/failures.js';
import { readAll, readSplits } from '../../support/reading.js';
import { scratch } from '../../support/scratch.js';
import { decimal, folderOf, record, time } from './support.js';

const append = (format: string, folder: string, records: unknown[], options = {}) =>
  writeBatches(format, folder, [records], { mode: 'append', conf: { 'howdah.local.fsync': false }, ...options });

describe.each(['parquet', 'avro'])('an append to %s', (format) => {
  const fields = { id: 'int', total: decimal(9, 2), on: time('date'), to: record({ city: 'string' }, 'To') };
  const old = { id: 1, total: '1.50', on: '2026-01-31', to: { city: 'Oslo' } };
  const lake = () => folderOf({ [`day=1/a.${format}`]: [fields, [old]] });

  test('takes the types and the partition columns of the folder, and may add fields', async () => {
    const folder = await lake();
    await append(format, folder, [{ note: 'x', day: 2, total: 2.5, id: '2', to: { city: 'Lima', zip: 7 } }]);
    const { records, warnings } = await readSplits(format, folder);
    expect(records[1]).toEqual({ id: 2, total: '2.50', on: null, to: { city: 'Lima', zip: 7 }, note: 'x', day: '2' });
    expect(Object.keys(records[1])).toEqual(['id', 'total', 'on', 'to', 'note', 'day']);
    expect(warnings).toEqual([]);
  });

  test.each([
    [
      { id: 'x', to: { city: 5 } },
      {},
      'TYPE_MISMATCH',
      /'id' is int there and string here; 'to.city' is string there and long/,
    ],
    [{ ID: 2 }, {}, 'TYPE_MISMATCH', /'ID' is spelt 'id' there/],
    [{ id: 2 ** 40 }, {}, 'TYPE_MISMATCH', /'id' is int there and long here.*mergeSchema/],
    [{ id: 2 }, { schema: record({ id: 'long' }) }, 'TYPE_MISMATCH', /mergeSchema/],
    [{ id: 'x' }, { mergeSchema: true }, 'TYPE_MISMATCH', /'id' is int/],
    [{ id: 2 }, { partitionBy: 'id' }, 'INVALID_ARGUMENT', /partitioned by day, and this save is partitioned by id/],
  ])('refuses %j with %j, and writes nothing', async (added, options, code, message) => {
    const folder = await lake();
    await fails(append(format, folder, [{ day: 2, ...added }], options), code, message);
    expect(readdirSync(folder, { recursive: true })).toHaveLength(2);
  });

  test('widens only with mergeSchema, also for a value that comes late', async () => {
    const folder = await lake();
    const batches = [[{ day: 2, id: 2 }], [{ day: 2, id: 2.5 }]];
    await fails(writeBatches(format, folder, batches, { mode: 'append' }), 'TYPE_MISMATCH', '2.5');
    await writeBatches(format, folder, batches, { mode: 'append', mergeSchema: true });
    expect((await readAll(format, folder, { mergeSchema: true })).map(({ id }) => id)).toEqual([1, 2, 2.5]);
  });

  test('refuses records that lack a partition column', async () => {
    await fails(append(format, await lake(), [{ id: 2 }]), 'INVALID_ARGUMENT', 'no such field');
  });

  test('refuses another format', async () => {
    await fails(append('jsonl', await lake(), [{ day: 2 }]), 'INVALID_ARGUMENT', `holds ${format} files`);
    await fails(
      append(format, scratch({ 'part-00000': 'line\n' }), [{ a: 1 }]),
      'INVALID_ARGUMENT',
      'holds text files',
    );
  });
});

test("an append to CSV keeps the folder's delimiter and the order of its columns", async () => {
  const folder = scratch({ 'a.csv': 'id;name\n1;x\n' });
  await append('csv', folder, [{ extra: true, name: 'y', id: 2 }]);
  const part = readdirSync(folder).find((name) => name.startsWith('part'));
  expect(readFileSync(join(folder, part), 'utf8')).toBe('id;name;extra\n2;y;true\n');
  await fails(append('csv', folder, [{ other: 1 }]), 'INVALID_ARGUMENT', 'none of those fields');
  await fails(append('csv', folder, [{ id: 3 }], { partitionBy: 'id' }), 'INVALID_ARGUMENT', 'not partitioned');
});

test.each(['parquet', 'delta'])('a dynamic overwrite of %s is never taken for a whole one', async (format) => {
  const folder = join(scratch(), 'out');
  const save = (setting, ...records) => {
    const conf = { 'spark.sql.sources.partitionOverwriteMode': setting, 'howdah.local.fsync': false };
    return writeBatches(format, folder, [records], { mode: 'overwrite', partitionBy: 'k', conf });
  };
  await save('static', { k: 'a', v: 1 }, { k: 'b', v: 2 });
  // A site file may have a value on a line of its own.
  await save('\n  Dynamic\n', { k: 'b', v: 3 });
  await fails(save('dynamc', { k: 'b', v: 4 }), 'INVALID_ARGUMENT', 'static or dynamic');
  expect((await readAll(format, folder)).map(({ v }) => v).sort()).toEqual([1, 3]);
});
