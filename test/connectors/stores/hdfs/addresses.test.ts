import { expect, test } from 'vitest';
import { Conf } from '../../../../connectors/base/conf/conf.js';
import { namenodesOf, rpcAddressesBehind, webAddressesOf } from '../../../../connectors/stores/hdfs/addresses.js';

const lake = {
  'dfs.nameservices': 'lake',
  'dfs.ha.namenodes.lake': 'a, b',
  'dfs.namenode.rpc-address.lake.a': 'one:8020',
  'dfs.namenode.rpc-address.lake.b': 'two:8020',
  'dfs.namenode.http-address.lake.a': '0.0.0.0:50070',
  'dfs.namenode.http-address.lake.b': 'two:50070',
};
const names = (addresses) => addresses?.map(({ host, port }) => `${host}:${port}`).join();

test.each([
  ['nn', 'rpc', 'nn:8020'],
  ['nn', 'http', 'nn:9870'],
  ['nn', 'https', 'nn:9871'],
  ['[::1]:9000', 'rpc', '::1:9000'],
  ['lake', 'rpc', 'one:8020,two:8020'],
  ['lake:8020', 'rpc', 'one:8020,two:8020'],
  ['lake', 'http', 'one:50070,two:50070'],
])('the namenodes of %s for %s are %s', (authority, kind, expected) => {
  expect(names(namenodesOf(authority, kind, new Conf(lake)))).toBe(expected);
});

test.each([
  ['', 'rpc', /names no namenode/],
  ['nn:99999', 'rpc', /host:port/],
  ['lake', 'https', /needs dfs.namenode.https-address.lake.a/],
])("the authority '%s' is refused for %s", (authority, kind, reason) => {
  expect(() => namenodesOf(authority, kind, new Conf(lake))).toThrow(reason);
});

test.each([
  ['lake', lake, 'one:50070,two:50070'],
  ['two:8020', lake, 'two:50070'],
  ['elsewhere', lake, undefined],
  ['nn', {}, undefined],
  ['nn', { 'dfs.namenode.http-address': '0.0.0.0:1' }, 'nn:1'],
  ['nn', { 'fs.defaultFS': 'hdfs://nn:8020', 'dfs.namenode.http-address': 'web:1' }, 'web:1'],
  ['nn', { 'fs.defaultFS': 'hdfs://other', 'dfs.namenode.http-address': '0.0.0.0:1' }, undefined],
  [
    'nn',
    { 'dfs.http.policy': 'HTTPS_ONLY', 'dfs.namenode.http-address': 'nn:1', 'dfs.namenode.https-address': 'nn:2' },
    'nn:2',
  ],
])("hdfs://%s never falls back on another cluster's WebHDFS (%#)", (authority, settings, expected) => {
  expect(names(webAddressesOf(authority, new Conf(settings))?.addresses)).toBe(expected);
});

test("a namenode's web address leads to its RPC address", () => {
  expect(names(rpcAddressesBehind([{ host: 'two', port: 50070 }], 'http', new Conf(lake)))).toBe('two:8020');
});
