import { appendFileSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { commitName, idsOf, rowsOf, write } from '../../connectors/tables/delta/support.js';
import { eventsOf, sharedContext } from '../../support/contexts.js';
import { fails } from '../../support/failures.js';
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
