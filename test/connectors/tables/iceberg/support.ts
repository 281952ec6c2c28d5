import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inputFormats, ioContext, loadFormat, outputFormats, readBatches, writeBatches } from 'howdah/connectors';
import { parseJson } from '../../../../connectors/base/json/parse.js';
import { stringifyJson } from '../../../../connectors/base/json/stringify.js';
import { toArray } from '../../../support/text-samples.js';

export const append = { mode: 'append' };
export const byId = (rows) => rows.toSorted((a, b) => Number(a.id) - Number(b.id));
export const rowsOf = async (table: string, options = {}) =>
  byId((await toArray(readBatches('iceberg', table, options))).flat());
export const idsOf = async (table: string, options = {}) => (await rowsOf(table, options)).map(({ id }) => Number(id));
export const write = (table: string, records: unknown[], options = {}) =>
  writeBatches('iceberg', table, [records], options);

export const filesIn = (table: string, pattern: RegExp) =>
  readdirSync(table, { recursive: true, encoding: 'utf8' })
    .filter((name) => pattern.test(name))
    .map((name) => join(table, name));

/** How many data files a read would open. */
export async function filesRead(path: string, options = {}) {
  const splits = await (await loadFormat(inputFormats, 'iceberg')).getSplits({ ...ioContext(), path, options });
  return new Set(splits.flatMap(({ ranges }) => ranges.map(({ uri }) => uri))).size;
}

const versionOf = (table: string) => filesIn(table, /v\d+\.metadata\.json$/).length;

export function metadataOf(table: string) {
  const text = readFileSync(join(table, `metadata/v${versionOf(table)}.metadata.json`), 'utf8');
  return parseJson(text, { record: Infinity, block: Infinity, depth: 100, braces: Infinity });
}

/** Commits a change of the metadata, as another program would. */
export async function alter(table: string, change: (metadata) => unknown) {
  const metadata = metadataOf(table);
  await change(metadata);
  writeFileSync(join(table, `metadata/v${versionOf(table) + 1}.metadata.json`), stringifyJson(metadata));
}

/** Makes a new current schema of a copy of the fields. */
export const alterColumns = (table: string, change: (fields) => unknown) =>
  alter(table, (metadata) => {
    const schema = { ...structuredClone(metadata.schemas.at(-1)), 'schema-id': metadata.schemas.length };
    change(schema.fields);
    metadata.schemas.push(schema);
    metadata['current-schema-id'] = schema['schema-id'];
    metadata['last-column-id'] = Math.max(metadata['last-column-id'], ...schema.fields.map(({ id }) => id));
  });

/** Does all of a save but its commit, and gives a function that does that. */
export async function staged(path: string, records: unknown[], options: object, settings = {}) {
  const output = await loadFormat(outputFormats, 'iceberg');
  const job = { ...ioContext(settings), path, options, jobId: crypto.randomUUID() };
  const state = await output.setUp(job, { partitions: 1, inputs: [], sample: async () => records });
  const writer = await output.open(job, { partition: 0, attempt: 0 }, state);
  await writer.write(records);
  const receipt = await writer.close();
  return () =>
    output.commit(job, [receipt], state).catch(async (error) => {
      await output.abort(job, state);
      throw error;
    });
}
