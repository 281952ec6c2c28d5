import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readBatches, writeBatches } from 'howdah/connectors';
import { toArray } from '../../../support/text-samples.js';

export const commitName = (version: number) => `_delta_log/${String(version).padStart(20, '0')}.json`;

export const actionsOf = (table: string, version: number) =>
  readFileSync(join(table, commitName(version)), 'utf8')
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));

export const byId = (rows) => rows.toSorted((a, b) => Number(a.id) - Number(b.id));
export const rowsOf = async (table: string, options = {}) =>
  byId((await toArray(readBatches('delta', table, options))).flat());
export const idsOf = async (table: string, options = {}) => (await rowsOf(table, options)).map(({ id }) => Number(id));
export const write = (table: string, records: unknown[], options = {}) =>
  writeBatches('delta', table, [records], options);

export const dataFiles = (table: string) =>
  readdirSync(table, { recursive: true, encoding: 'utf8' }).filter((name) => /^[^_].*\.parquet$/.test(name));
