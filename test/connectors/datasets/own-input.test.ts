import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { sharedContext } from '../../support/contexts.js';
import { fails } from '../../support/failures.js';
import { readAll } from '../../support/reading.js';
import { scratch } from '../../support/scratch.js';
import { folderOf } from './support.js';

const sc = sharedContext({ conf: { 'howdah.local.fsync': false } });
const days = (...ids: number[]) => ids.map((id, at) => ({ id, day: String(at + 1) }));
const lake = () =>
  folderOf({ 'day=1/a.parquet': [{ id: 'int' }, [{ id: 1 }]], 'day=2/a.parquet': [{ id: 'int' }, [{ id: 2 }]] });

describe('a job with `where`', () => {
  test.each([
    ['', { day: 1 }, ''],
    ['', { day: 9 }, ''],
    ['', { id: 9 }, ''],
    ['', { id: 1 }, 'day=2'],
    ['day=*', { day: 9 }, ''],
    ['*/*.parquet', { day: 9 }, ''],
    ['day=1/a.parquet', { id: 9 }, 'day=1/a.parquet'],
  ])('that reads /%s where %j may not overwrite /%s', async (source, where, target) => {
    const folder = await lake();
    const [from, to] = [join(folder, source), join(folder, target)];
    const options = { mode: 'overwrite', singleFile: target.endsWith('.parquet') };
    await fails(sc.parquetFile(from, { where }).saveAsParquetFile(to, options), 'INVALID_ARGUMENT', 'this job reads');
    await fails(sc.convert(from, to, { where, mode: 'overwrite' }), 'INVALID_ARGUMENT', 'this job reads');
    expect(await readAll('parquet', folder)).toEqual(days(1, 2));
  });

  test.each(['', 'day=*'])('that reads one day of /%s may overwrite the folder of another', async (source) => {
    const folder = await lake();
    const first = sc.parquetFile(join(folder, source), { where: { day: 1 }, columns: ['id'] });
    await first.saveAsParquetFile(join(folder, 'day=2'), { mode: 'overwrite' });
    expect(await readAll('parquet', folder)).toEqual(days(1, 1));
  });

  test.each([
    [1, days(10, 2)],
    [9, days(1, 2)],
  ])('that reads day %i replaces no other with overwritePartitions', async (day, expected) => {
    const folder = await lake();
    const changed = sc.parquetFile(folder, { where: { day } }).map((row) => ({ ...row, id: row.id * 10 }));
    const save = (mode) => changed.saveAsParquetFile(folder, { mode, partitionBy: 'day' });
    await fails(save('overwrite'), 'INVALID_ARGUMENT', 'overwritePartitions');
    await save('overwritePartitions');
    expect(await readAll('parquet', folder)).toEqual(expected);
  });

  test('may not overwrite a folder that holds the table of which it reads nothing', async () => {
    const folder = scratch();
    await sc.parallelize(days(1, 2), 1).saveToDelta(join(folder, 'table'));
    const none = sc.deltaTable(join(folder, 'table'), { where: { id: 9 } });
    await fails(none.saveAsParquetFile(folder, { mode: 'overwrite' }), 'INVALID_ARGUMENT', 'this job reads');
  });
});
