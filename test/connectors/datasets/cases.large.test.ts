// Each folder of fixtures/datasets has a command in `cmd`, and says in `expected` what is right.
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { commandPath } from '../../support/command.js';
import { root, startProgram } from '../../support/programs.js';
import { describeInput } from '../../support/reading.js';
import { scratch } from '../../support/scratch.js';

const CASES = `${root}fixtures/datasets`;

const prints =
  (...lines: (object | string | number)[]) =>
  ({ status, stdout, stderr }) => {
    expect(status, stderr).toBe(0);
    expect(stdout.trimEnd().split('\n')).toEqual(
      lines.map((line) => (typeof line === 'object' ? JSON.stringify(line) : `${line}`)),
    );
  };
const warns =
  (pattern: RegExp) =>
  ({ status, stderr }) =>
    expect({ status, stderr }).toEqual({ status: 0, stderr: expect.stringMatching(pattern) });
const refuses =
  (pattern: RegExp) =>
  ({ status, stdout, stderr, isUnchanged }) => {
    expect({ stdout, stderr, isUnchanged }).toEqual({
      stdout: '',
      stderr: expect.stringMatching(pattern),
      isUnchanged: true,
    });
    expect(status).toBeGreaterThan(0);
  };
const cells = (...rows: unknown[][]) =>
  prints(...rows.map((row) => Object.fromEntries(row.map((cell, at) => [`_c${at}`, cell]))));

const CHECKS = {
  'added-fields': prints({ id: 1, c: { x: 'p', y: null }, extra: null }, { id: 2, c: { x: 'q', y: 'r' }, extra: 'e' }),
  'append-other-types': refuses(/'zip' is long there and string here; 'amt' is long there and double here/),
  'append-to-delta': refuses(/_delta_log.*format 'delta'/s),
  async 'arrow-metadata'({ folder, status }) {
    const metadataOf = async (name) => (await describeInput('parquet', join(folder, name))).details.metadata;
    expect([status, await metadataOf('out.parquet')]).toEqual([
      0,
      { 'ARROW:schema': (await metadataOf('dur.parquet'))['ARROW:schema'] },
    ]);
  },
  'athena-results': prints({ id: '1', name: 'ann' }, { id: '2', name: '' }),
  'bigquery-timestamps': prints(
    { id: 1, at: '2024-05-01T10:00:00.123456Z' },
    { id: 2, at: '2024-05-01T10:00:00.000000Z' },
  ),
  'delta-folder': ({ stdout }) =>
    expect(stdout.trimEnd().split('\n').sort()).toEqual(['{"id":1,"bal":10}', '{"id":3,"bal":99}']),
  'double-then-string': prints({ id: 1, note: null }, { id: 2, note: '1.10' }),
  firehose: prints(...[1, 2, 3].map((id) => ({ id, kind: 'click' }))),
  'header-only': ({ stdout }) => expect(stdout).toMatch(/rows +0\n.*id +string.*name +string.*amount +string/s),
  'headerless-parts': refuses(/--no-header/),
  'hive-nulls': cells([1, 'ann', 10], [2, null, null], [3, 'cy, jr', 30]),
  'hive-transactional': refuses(/^(?!.*recursive).*Hive transactional table/s),
  'iceberg-folder': refuses(/Iceberg table's metadata is damaged/),
  'impala-strings': prints({ id: 1, city: 'Oslo' }, { id: 2, city: 'Lima' }),
  'int-then-long': prints({ id: 1 }, { id: 2 }, { id: 5000000000 }),
  'json-decimals': prints(
    { id: 1, amt: '1234567.123456789012345678' },
    { id: 2, amt: '99999999999999.990000000000000000' },
  ),
  'late-fraction': prints(60001),
  'legacy-calendar': prints(
    { id: 1, valid_from: '0001-01-01', ts: '0001-01-01T00:00:00.000000000Z' },
    { id: 2, valid_from: '2024-02-29', ts: '2024-02-29T10:00:00.000000000Z' },
  ),
  'names-differ-in-case': warns(/'userId' and 'userid'/),
  'number-or-string': warns(/'zip'.*struct/),
  'one-column-nulls': warns(/blank lines.*--keep-empty-rows/s),
  'overwrite-one-day': prints({ v: 1, day: '2024-01-01' }, { v: 20, day: '2024-01-02' }),
  'redshift-escapes': cells(['1', 'north|south', '5'], ['2', 'two\nlines', '6'], ['3', 'back\\slash', '7']),
  'streaming-sink': prints(2),
  'typed-control-a': cells(['1', 'ann', '10'], ['2', '\\N', '\\N'], ['3', 'cy, jr', '30']),
};

test.each(readdirSync(CASES))('%s', async (name) => {
  const folder = scratch();
  cpSync(join(CASES, name), folder, { recursive: true });
  const names = () => readdirSync(folder, { recursive: true }).sort().join();
  const before = names();
  const script = `howdah() { "$NODE" "$HOWDAH" "$@"; }\n${readFileSync(join(folder, 'cmd'), 'utf8')}`;
  const result = await startProgram(folder, ['bash', '-c', script], { NODE: process.execPath, HOWDAH: commandPath })
    .ended;
  await CHECKS[name]({ ...result, folder, isUnchanged: names() === before });
});
