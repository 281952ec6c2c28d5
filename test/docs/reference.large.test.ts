import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { SETTINGS } from '../../connectors/base/conf/settings/index.js';
import { formats, optionsOf } from '../../connectors/catalog.js';
import { apiOf } from '../../scripts/api/declarations.mjs';
import { apiPages, membersByName, optionsPage, partsOf, settingsPage } from '../../scripts/api/reference.mjs';
import { emitDeclarations, typeErrorsIn } from '../support/declarations.js';
import { root } from '../support/programs.js';
import { scratch } from '../support/scratch.js';

const descriptors = formats.entries().map(([, descriptor]) => descriptor);

const AREAS = {
  engine: 'Jobs',
  files: 'Files and formats',
  commit: 'Saves',
  hdfs: 'HDFS',
  security: 'Authentication',
  s3: 'S3',
  spark: 'Spark',
  databases: 'Cassandra and HBase',
  hive: 'Hive',
  iceberg: 'Iceberg',
};

async function settingGroups() {
  const groups = {};
  for (const [file, heading] of Object.entries(AREAS)) {
    groups[heading] = Object.assign(
      {},
      ...Object.values(await import(`../../connectors/base/conf/settings/${file}.ts`)),
    );
  }
  expect(Object.assign({}, ...Object.values(groups))).toEqual(SETTINGS);
  return groups;
}

test('the reference pages are those that the code gives: `npm run docs` writes them', async () => {
  const pages = {
    ...apiPages(await emitDeclarations(scratch())),
    'options.md': optionsPage(descriptors, optionsOf),
    'settings.md': settingsPage(await settingGroups()),
  };
  for (const [name, text] of Object.entries(pages))
    await expect.soft(text).toMatchFileSnapshot(`${root}docs/reference/${name}`);
});

// What an example may use without declaring it.
const PRELUDE = `
import * as howdah from 'howdah';
import { formatChecks, storeChecks } from 'howdah/testing';
import type { DataInput, DataOutput, InputFile, OutputPart } from 'howdah';
import { test } from 'node:test';
const { NAMES } = howdah;
declare const sc: howdah.Context;
declare const numbers: howdah.RDD<number>;
declare const words: howdah.RDD<string>;
declare const pairs: howdah.RDD<[string, number]>;
declare const rows: howdah.RDD<{ id: number; day: string }>;
`;

test('every public call has an example, and it fits the types', async () => {
  const types = await emitDeclarations(scratch());
  const api = ['core', 'connectors/testing'].flatMap((entry) => apiOf(`${types}/${entry}/index.d.ts`));
  const methods = api
    .filter(({ name }) => ['Context', 'RDD', 'Broadcast'].includes(name))
    .flatMap(membersByName)
    .filter(({ name, signatures }) => name !== 'constructor' && /^\w+(<.*>)?\(|^get .*: this\[/.test(signatures[0]));
  const values = await import('howdah');
  const exported = api.filter(({ kind }) => ['Function', 'Variable', 'Class'].includes(kind));
  const calls = [...methods, ...exported].map(({ name, doc }) => ({ name, ...partsOf(doc) }));
  expect(calls.length).toBeGreaterThan(100);
  expect(calls.filter(({ example }) => !example).map(({ name }) => name)).toEqual([]);
  const examples = calls.map(({ name, example }) => `// ${name}\n{\n${example}\n}`).join('\n');
  expect(
    await typeErrorsIn({ 'examples.ts': PRELUDE.replace('NAMES', Object.keys(values).join(', ')) + examples }, types),
  ).toBe('');
});

test('every format is among the names that an editor completes', () => {
  const listed = /type FormatName =([^;]*);/.exec(readFileSync(`${root}connectors/datasets/format.ts`, 'utf8'))[1];
  expect(listed.match(/(?<=')\w+(?=')/g).sort()).toEqual(descriptors.map(({ name }) => name).sort());
});

test('no setting is read by a key that is not declared', () => {
  const files = ['connectors', 'core', 'cli'].flatMap((folder) =>
    readdirSync(root + folder, { recursive: true })
      .filter((name) => name.endsWith('.ts'))
      .map((name) => `${root}${folder}/${name}`),
  );
  const keys = files.flatMap(
    (file) => readFileSync(file, 'utf8').match(/(?<=conf\.get(?:Number|Boolean|Bytes|List)?\(')[\w.-]+(?=')/g) ?? [],
  );
  expect(keys.filter((key) => !(key in SETTINGS))).toEqual([]);
});
