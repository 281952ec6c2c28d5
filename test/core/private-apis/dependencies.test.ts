// Each test fails when a private API that Howdah relies on has moved. docs/internals/process.md lists them.
import { pathToFileURL } from 'node:url';
import { Client } from 'cassandra-driver';
import { describe, expect, test } from 'vitest';
import { isValidName, loadAvscType, Tap } from '../../../connectors/formats/avro/avsc-internals.js';
import { onReconnection, shutDownHost } from '../../../connectors/tables/cassandra/driver-internals.js';
import {
  isVitest,
  originalSpecifier,
  VITE_IMPORT,
  VITE_META,
  vitestModules,
  withoutImportAlias,
} from '../../../core/private-apis/vitest.js';
import { root } from '../../support/programs.js';

describe('vitest', () => {
  test('lists the modules that it has run', () => {
    expect(isVitest()).toBe(true);
    expect(vitestModules().find(({ file }) => file.endsWith('/support/programs.ts'))?.exports.root).toBe(root);
  });

  test('rewrites imports as Howdah expects', () => {
    const load = String(() => import('../../support/scratch.js'));
    expect(load).toContain(`${VITE_IMPORT}(`);
    expect(String(() => import.meta.url)).toContain(`${VITE_META}.url`);
    expect(withoutImportAlias(String(() => root).replace('() => ', ''))).toBe('root');
    const [, specifier] = /["'](.+)["']/.exec(load);
    expect(originalSpecifier(specifier, import.meta.filename)).toBe(
      pathToFileURL(`${root}test/support/scratch.ts`).href,
    );
  });
});

test("avsc's Tap, names and types are where they were", async () => {
  const bytes = Buffer.alloc(2);
  new Tap(bytes).writeLong(-65);
  expect([...bytes]).toEqual([0x81, 0x01]);
  const short = new Tap(bytes);
  short.readDouble();
  expect(short.pos).toBeGreaterThan(bytes.length);
  expect(['a_1', '1a'].map(isValidName)).toEqual([true, false]);
  const type = await loadAvscType();
  expect(() => type.forSchema({ type: 'nothing' }, { registry: {} })).toThrow(/nothing/);
});

test("cassandra-driver's control connection and hosts are where they were", async () => {
  const client = new Client({ contactPoints: ['127.0.0.1'], localDataCenter: 'none' });
  let calls = 0;
  onReconnection(client, () => calls++);
  client.controlConnection.shutdown();
  expect(calls).toBe(1);

  const { Host } = await import('cassandra-driver/lib/host.js');
  const host = new Host('127.0.0.1:9042', 4, client.options, client.metadata);
  await shutDownHost(host);
  expect(host.pool.isClosing()).toBe(true);
});
