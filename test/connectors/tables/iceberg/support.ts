import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inputFormats, ioContext, loadFormat } from 'howdah/connectors';
import { parseJson } from '../../../../connectors/base/json/parse.js';
import { stringifyJson } from '../../../../connectors/base/json/stringify.js';
import { tablesOf } from '../lake-support.js';

export const { idsOf, rowsOf, staged, write } = tablesOf('iceberg');
export const append = { mode: 'append' };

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
