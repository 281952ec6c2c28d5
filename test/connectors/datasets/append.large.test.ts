import { copyFileSync, readdirSync, readFileSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { writeBatches } from 'howdah/connectors';
import { expect, test } from 'vitest';
import { eventsOf, localContext } from '../../support/contexts.js';
import { fails } from '../../support/failures.js';
import { readAll } from '../../support/reading.js';
import { scratch } from '../../support/scratch.js';
import { folderOf } from './support.js';

/** Makes 1,200 files, of which `odd` is the second oldest: no sample has it. */
function grow(folder: string, format: string): string {
  for (let n = 0; n < 1198; n++) copyFileSync(join(folder, `a.${format}`), join(folder, `copy-${n}.${format}`));
  for (const [at, name] of ['a', 'odd'].entries()) utimesSync(join(folder, `${name}.${format}`), at + 1, at + 1);
  return folder;
}

test('a new field is compared with every file of a large folder', async () => {
  const folder = await folderOf({
    'a.parquet': [{ id: 'int' }, [{ id: 1 }]],
    'odd.parquet': [{ id: 'int', open: 'boolean' }, [{ id: 2, open: true }]],
  });
  grow(folder, 'parquet');
  const append = (record) => writeBatches('parquet', folder, [[record]], { mode: 'append' });
  await append({ id: 3 });
  await fails(append({ id: 3, open: 'at noon' }), 'TYPE_MISMATCH', "'open' is boolean");
  await fails(append({ id: 3, Open: true }), 'TYPE_MISMATCH', "spelt 'open'");
  expect(await readAll('parquet', folder)).toHaveLength(1201);
});

test('a new CSV column comes after those of every file of a large folder', async () => {
  const folder = grow(scratch({ 'a.csv': 'id,n\n1,1\n', 'odd.csv': 'id,n,zip\n2,2,0150\n' }), 'csv');
  await writeBatches('csv', folder, [[{ id: 3, n: 3, city: 'Oslo' }]], { mode: 'append' });
  const added = readdirSync(folder).find((name) => name.startsWith('part-'));
  expect(readFileSync(join(folder, added), 'utf8')).toBe('id,n,zip,city\n3,3,,Oslo\n');
});

test("an append warns if the folder's own files clash", async () => {
  const folder = await folderOf({ 'a.avro': [{ v: 'string' }, [{ v: 'x' }]], 'b.avro': [{ v: 'int' }, [{ v: 1 }]] });
  utimesSync(join(folder, 'a.avro'), 1, 1);
  const sc = localContext();
  const append = () => sc.parallelize([{ v: 2 }]).saveAsAvroFile(folder, { mode: 'append' });
  expect(await eventsOf(sc, 'warning', append)).toEqual([expect.stringMatching(/'v' is string in .*a\.avro and int/)]);
});
