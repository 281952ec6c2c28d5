import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ioContext } from '../../../connectors/base/io-context.js';
import { Ledger } from '../../../connectors/tables/lake/ledger.js';
import { outputOf } from '../../support/command.js';
import { localContext } from '../../support/contexts.js';
import { scratch } from '../../support/scratch.js';

test('a merge whose keys outgrow the memory budget is exact', async () => {
  const [sc, table] = [localContext({ memory: '1m' }), scratch()];
  await sc
    .range(0, 60_000, 1, 3)
    .map((n) => ({ key: `k${n}`, v: 1 }))
    .saveToDelta(table);
  await sc
    .range(0, 80_000, 2)
    .map((n) => ({ key: `k${n}`, v: 2 }))
    .saveToDelta(table, { mergeOn: 'key' });
  const counts = await sc
    .deltaTable(table)
    .map(({ key, v }) => `${key.slice(1) % 2} ${v}`)
    .countByValue();
  expect(Object.fromEntries(counts)).toEqual({ '0 2': 40_000, '1 1': 30_000 });
});

test('after 100,000 files, a run records only its own', async () => {
  const [table, io] = [scratch(), ioContext()];
  const files = (from, count) => Array.from({ length: count }, (_, at) => [`s3://raw/${from + at}.csv`, 5, 'etag']);
  const first = await (await Ledger.open(table, undefined, io)).extend(files(0, 100_000));
  let head = first;
  for (let run = 0; run < 5; run++) head = await (await Ledger.open(table, head, io)).extend(files(100_000 + run, 1));
  expect((await Ledger.open(table, head, io)).files().size).toBe(100_005);
  const later = readdirSync(join(table, '_ingested')).filter((name) => !name.startsWith(`${first}`));
  expect(later.map((name) => statSync(join(table, '_ingested', name)).size < 200)).toEqual(Array(5).fill(true));
});

test('the commands take a table', async () => {
  const folder = scratch({ 'in/a.csv': 'id,v\n1,a\n2,b\n', 'fix.csv': 'id,v\n2,c\n' });
  const ingest = 'ingest in t --to delta --infer-types';
  expect(await outputOf(folder, `${ingest} --dry-run`)).toBe(`file://${folder}/in/a.csv\n`);
  expect(await outputOf(folder, ingest)).toBe('Loaded 2 records from 1 file.\n');
  await outputOf(folder, 'convert fix.csv t --merge-on id');
  expect(await outputOf(folder, 'cat t --where id=2')).toBe('{"id":2,"v":"c"}\n');
  expect(await outputOf(folder, 'count t --version 0 --where v=b')).toBe('1\n');
  expect(await outputOf(folder, 'inspect t')).toMatch(/rows +2\n.*history +0 = \S+ WRITE.*1 = \S+ MERGE/s);
});
