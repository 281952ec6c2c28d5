import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { outputOf, runCommand } from '../support/command.js';
import { project, root } from '../support/programs.js';

const example = (name, ...args) => ['run', `${root}docs/examples/${name}.ts`, ...args];

test('log ETL', async () => {
  const folder = project();
  const printed = await outputOf(folder, example('log-etl', 'fixtures/logs', 'pages.csv'));
  expect(printed).toMatch(/'\/search'.*2 lines were not requests/s);
  const [header, ...rows] = readFileSync(`${folder}/pages.csv`, 'utf8').trim().split('\n');
  expect([header, rows.reduce((hits, row) => hits + Number(row.split(',')[1]), 0)]).toEqual([
    'page,hits,errors,bytes',
    240,
  ]);
});

test('lake ingestion', async () => {
  const folder = project();
  const command = example('lake-ingestion', 'fixtures/orders.jsonl', 'fixtures/customers.csv', 'lake');
  const days = "[ [ '2026-01-30', 12 ], [ '2026-01-31', 12 ] ]\n";
  const { stdout, stderr } = await runCommand(folder, command);
  expect(stdout).toBe(`{ files: 1, records: 24 }\n${days}`);
  expect(await outputOf(folder, command)).toBe(`{ files: 0, records: 0 }\n${days}`);
  expect(stderr).toMatch(/skipped 1 bad record/);
  expect(readdirSync(`${folder}/lake/orders`)).toEqual(['_delta_log', '_ingested', 'day=2026-01-30', 'day=2026-01-31']);
});

test('format conversion', async () => {
  expect(await outputOf(project(), example('format-conversion', 'fixtures/customers.csv', 'out'))).toBe(
    "{ id: '001', name: 'Shop 1' }\n",
  );
});

test('plug-ins work in the workers', async () => {
  const folder = project();
  expect(await outputOf(folder, example('plug-ins', 'teams'))).toBe('5050 5050 [ { x: 7, y: -7 } ]\n');
  expect(readdirSync(`${folder}/teams/maps/text`)).toEqual(['_SUCCESS', 'part-00000.br', 'part-00001.br']);
});
