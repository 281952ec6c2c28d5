import { COMMON, table } from '../../schema/support.js';

export const TEXT_COLUMNS = `flag boolean, int int, long bigint, float float, double double, text string, bytes binary,
  small decimal(5,2), large decimal(38,10), date date, micros timestamp, list array<int>, grid array<array<string>>,
  map map<string,bigint>, nested struct<name:string,points:array<struct<x:double>>>`.replaceAll('\n', '');

const ESCAPED = `ROW FORMAT SERDE 'org.apache.hadoop.hive.serde2.lazy.LazySimpleSerDe' WITH SERDEPROPERTIES (
  'field.delim' = '|', 'colelction.delim' = ',', 'mapkey.delim' = '=', 'escape.delim' = '\\\\',
  'serialization.escape.crlf' = 'true', 'serialization.null.format' = 'NA')`;

function rowsWith(texts: string[]) {
  const { medium: _medium, millis: _millis, local: _local, ...common } = COMMON;
  const list = [COMMON.list[0], [[1, null, 3], [], null]];
  const grid = [COMMON.grid[0], [[['a', ...texts], [], ['b', 'c']], []]];
  return table({ ...common, list, grid, text: ['string', texts] }).records;
}

/** Rows of every type that Hive's text holds, with the clause and the options that describe their files. */
export const TEXT_TABLES = [
  { name: 'plain', clause: '', options: {}, records: rowsWith(['', 'é象😀', 'a,"b"\t\\']) },
  {
    name: 'escaped',
    clause: ESCAPED,
    options: { delimiter: '|', collectionDelimiter: ',', mapKeyDelimiter: '=', escape: '\\', nullValue: 'NA' },
    records: rowsWith(['a|b,c=d\x04', 'one\r\ntwo', '\\n\\', '\\N']),
  },
];
