import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readSplits } from '../../../support/reading.js';
import { scratch } from '../../../support/scratch.js';
import { actionsOf, commitName, write } from './support.js';

/** A table of one row, whose log spells the value of its partition column `p` as `text`. */
async function partitionedBy(type: string, value: unknown, text: string) {
  const table = scratch();
  await write(table, [{ id: 1, p: value }], { partitionBy: 'p', types: { p: type } });
  const actions = actionsOf(table, 0);
  actions.find(({ add }) => add).add.partitionValues.p = text;
  writeFileSync(join(table, commitName(0)), actions.map((action) => JSON.stringify(action)).join('\n'));
  return table;
}

test.each([
  ['2026-01-31 12:00:00', '2026-01-31T20:00:00.000000Z'],
  // The clocks show this time twice.
  ['2026-11-01 01:30:00', '2026-11-01T08:30:00.000000Z'],
])('the timestamp partition %s is in the zone of the setting, or else in UTC with a warning', async (text, instant) => {
  const table = await partitionedBy('timestamp', new Date(0), text);
  const zoned = await readSplits('delta', table, { conf: { 'spark.sql.session.timeZone': 'America/Los_Angeles' } });
  expect([zoned.records[0].p, zoned.warnings]).toEqual([instant, []]);
  const { records, warnings } = await readSplits('delta', table);
  expect([records[0].p, warnings]).toEqual([`${text.replace(' ', 'T')}.000000Z`, [expect.stringContaining('as UTC')]]);
});

test.each([
  ['double', '1.0E10', 1e10],
  ['double', '-inf', -Infinity],
  ['float', '1.1', Math.fround(1.1)],
])('a %s partition may be spelled %s', async (type, text, value) => {
  expect((await readSplits('delta', await partitionedBy(type, 0.5, text))).records[0].p).toBe(value);
});
