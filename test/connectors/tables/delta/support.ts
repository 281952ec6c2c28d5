import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { tablesOf } from '../lake-support.js';

export const { idsOf, rowsOf, staged, write } = tablesOf('delta');

export const commitName = (version: number) => `_delta_log/${String(version).padStart(20, '0')}.json`;

export const actionsOf = (table: string, version: number) =>
  readFileSync(join(table, commitName(version)), 'utf8')
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));

export const dataFiles = (table: string) =>
  readdirSync(table, { recursive: true, encoding: 'utf8' }).filter((name) => /^[^_].*\.parquet$/.test(name));
