import { join } from 'node:path';
import { writeBatches } from 'howdah/connectors';
import { expect, it } from 'vitest';
import { saving, sparkSql } from '../../../judge/sql.js';
import { lacks } from '../../../services/index.js';
import { readAll } from '../../../support/reading.js';
import { scratch } from '../../../support/scratch.js';
import { COMMON, expectRecords, table } from '../../schema/support.js';

const COLUMNS = `flag boolean, int int, long bigint, float float, double double, text string, bytes binary,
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

it.skipIf(lacks('spark'))(
  "Hive's own code in Spark reads what we write, and we read what it writes",
  async () => {
    const folder = scratch();
    const at = (name: string) => join(folder, name);
    const cases = [
      { name: 'plain', clause: '', options: {}, records: rowsWith(['', 'é象😀', 'a,"b"\t\\']) },
      {
        name: 'escaped',
        clause: ESCAPED,
        options: { delimiter: '|', collectionDelimiter: ',', mapKeyDelimiter: '=', escape: '\\', nullValue: 'NA' },
        records: rowsWith(['a|b,c=d\x04', 'one\r\ntwo', '\\n\\', '\\N']),
      },
    ];
    for (const { name, options, records } of cases)
      await writeBatches('hive', at(name), [records], { ...options, schema: COLUMNS });
    await sparkSql(
      folder,
      cases.flatMap(({ name, clause }) => [
        `CREATE TABLE ${name} (${COLUMNS}) ${clause} STORED AS TEXTFILE LOCATION '${at(name)}'`,
        saving(`SELECT * FROM ${name}`, 'parquet', at(`${name}-read`)),
        `CREATE TABLE ${name}_copy ${clause} STORED AS TEXTFILE LOCATION '${at(`${name}-copy`)}' AS SELECT * FROM ${name}`,
      ]),
    );
    for (const { name, options, records } of cases) {
      expect(records).toHaveLength(30);
      expectRecords(await readAll('parquet', at(`${name}-read`), { types: { micros: 'timestamp' } }), records);
      expectRecords(await readAll('hive', at(`${name}-copy`), { ...options, schema: COLUMNS }), records);
    }
  },
  600_000,
);
