import { expect, test } from 'vitest';
import { parseAddress } from '../../../connectors/net/address.js';
import { parseTableUri } from '../../../connectors/tables/table-uri.js';

const parse = (path) => parseTableUri(path, 'cassandra://host:port/keyspace/table');

test('a URI gives its hosts and names', () => {
  expect(parse('cassandra://a:1,[::1]/shop/My%20table/')).toEqual({
    hosts: ['a:1', '[::1]'],
    names: ['shop', 'My table'],
  });
  expect(parse(['cassandra:///shop/t'])).toEqual({ hosts: [], names: ['shop', 't'] });
  expect(parse('')).toEqual({ hosts: [], names: [] });
});

test.for([
  'cassandra://me:hunter2@host/shop/t',
  'cassandra://host/shop/t?password=hunter2',
  'cassandra://host/shop',
  'cassandra://host//t',
  'cassandra://host/shop/%',
  'hbase://host/shop/t',
  ['cassandra://host/shop/a', 'cassandra://host/shop/b'],
])('%s is refused without being repeated', (path) => {
  expect(() => parse(path)).toThrow(/^Name one table as cassandra:\/\/host:port\/keyspace\/table\. [^/]*$/);
});

test('an address may leave out its port', () => {
  expect(['db-1.local', 'db:7', '::1', '[::1]:7'].map((text) => parseAddress(text, 9))).toEqual([
    { host: 'db-1.local', port: 9 },
    { host: 'db', port: 7 },
    { host: '::1', port: 9 },
    { host: '::1', port: 7 },
  ]);
  for (const text of ['db:', 'db:70000', 'a b'])
    expect(() => parseAddress(text, 9)).toThrow(/must be a host or host:port/);
});
