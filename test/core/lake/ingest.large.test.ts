import { appendFileSync, cpSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ioContext } from '../../../connectors/base/io-context.js';
import { DeltaOutputFormat } from '../../../connectors/tables/delta/output.js';
import { Ledger } from '../../../connectors/tables/lake/ledger.js';
import { commitName, idsOf, rowsOf, write } from '../../connectors/tables/delta/support.js';
import { eventsOf, sharedContext } from '../../support/contexts.js';
import { fails } from '../../support/failures.js';
import { root } from '../../support/programs.js';
import { scratch } from '../../support/scratch.js';

const sc = sharedContext();
const to = 'delta';

test('each file is loaded once, with the fields of its folders', async () => {
  const inbox = scratch({ 'day=1/a.csv': 'id\n1\n2\n', 'day=1/empty.csv': '' });
  const table = join(scratch(), 'table');
  const options = { types: { id: 'int' } };
  await fails(sc.ingest(inbox, table), 'INVALID_ARGUMENT', '`to`');
  expect(await sc.ingest(inbox, table, { ...options, to })).toEqual({ files: 1, records: 2 });

  mkdirSync(join(inbox, 'day=2'));
  writeFileSync(join(inbox, 'day=2/[b].csv'), 'id\n3\n');
  appendFileSync(join(inbox, 'day=1/a.csv'), '9\n');
  const warnings = await eventsOf(sc, 'warning', async () => {
    expect(await sc.ingest(inbox, table, { dryRun: true })).toEqual({
      files: 1,
      records: 0,
      paths: [`file://${inbox}/day=2/[b].csv`],
    });
  });
  expect(warnings).toEqual([expect.stringMatching(/changed since.*day=1\/a\.csv/)]);
  expect(await sc.ingest(inbox, table)).toEqual({ files: 1, records: 1 });
  const link = join(scratch(), 'link');
  symlinkSync(inbox, link);
  expect(await sc.ingest(link, table)).toEqual({ files: 0, records: 0 });
  expect(await rowsOf(table)).toEqual([
    { id: 1, day: '1' },
    { id: 2, day: '1' },
    { id: 3, day: '2' },
  ]);
});

test('the record outlives the commits that made it, and its loss is an error', async () => {
  const [inbox, table] = [scratch({ 'a.jsonl': '{"id":0}\n' }), scratch()];
  await sc.ingest(inbox, table, { to });
  for (let id = 1; id <= 10; id++) await write(table, [{ id }], { mode: 'append' });
  for (let version = 0; version < 10; version++) rmSync(join(table, commitName(version)));
  expect(await sc.ingest(inbox, table)).toEqual({ files: 0, records: 0 });
  rmSync(join(table, '_ingested'), { recursive: true });
  await fails(sc.ingest(inbox, table), 'CORRUPT_DATA', 'is missing');
});

test('a run that a rival overtakes loads only what is left', async () => {
  const [inbox, table] = [scratch({ 'a.jsonl': '{"id":1}\n', 'b.jsonl': '{"id":2}\n' }), scratch()];
  let rival: Promise<unknown> | undefined;
  async function transform(records) {
    rival ??= sc.ingest(join(inbox, 'a.jsonl'), table, { to });
    await rival;
    return records.map(({ id }) => ({ id: id * 10 }));
  }
  expect(await sc.ingest(inbox, table, { to, transform })).toEqual({ files: 1, records: 1 });
  expect(await idsOf(table)).toEqual([1, 20]);
});

test("text is read in the table's types, and not in those that it suggests", async () => {
  const amount = '12345678901234567.89';
  const inbox = scratch({
    'a.csv': `id,code,amount\n1,1.10,${amount}\n`,
    'b.jsonl': `{"id":2,"amount":${amount},"s":{"n":${amount}}}\n`,
  });
  const table = scratch();
  await write(table, [{ id: 0, code: '', amount: 0, s: { n: 0 } }], {
    types: { amount: 'decimal(20,2)', 's.n': 'decimal(20,2)' },
  });
  await sc.ingest(join(inbox, 'a.csv'), table, { inferTypes: true });
  await sc.ingest(join(inbox, 'b.jsonl'), table);
  expect((await rowsOf(table)).slice(1)).toEqual([
    { id: 1, code: '1.10', amount, s: null },
    { id: 2, code: null, amount, s: { n: amount } },
  ]);
});

test('a stored record of files opens, and is carried on', async () => {
  const [inbox, table] = [scratch({ 'a.csv': 'id\n5\n' }), scratch()];
  cpSync(`${root}fixtures/compatibility/0.2/ingested`, table, { recursive: true });
  await sc.ingest(inbox, table);
  const io = ioContext();
  const { ingested } = await new DeltaOutputFormat().load({ ...io, path: table, options: {} });
  expect([...(await Ledger.open(table, ingested, io)).files().values()].sort()).toEqual([
    ...[0, 1, 2, 3, 4].map((id) => [`file:///inbox/${id}.csv`, 5, 1769860800000]),
    [`file://${inbox}/a.csv`, 5, expect.any(Number)],
  ]);
  expect(await idsOf(table)).toEqual([0, 1, 2, 3, 4, 5]);
});
