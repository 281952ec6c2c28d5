import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { writeBatches } from 'howdah/connectors';
import { expect } from 'vitest';
import { describeInput, readAll } from '../../support/reading.js';
import { scratch } from '../../support/scratch.js';

export const FORMATS = ['avro', 'parquet'];

/** Writes one file, which lasts as long as the test. Any schema is inferred from the first of the `batches`. */
export async function write(format: string, batches: unknown[][], options = {}) {
  const path = join(scratch(), `data.${format}`);
  await writeBatches(format, path, batches, { singleFile: true, ...options });
  return path;
}

export const bytesOf = async (format: string, records: unknown[], options = {}) =>
  readFileSync(await write(format, [records], options));

export const roundTrip = async (format: string, records: unknown[], options = {}) =>
  readAll(format, await write(format, [records], options));

/** Converts as the command does, keeping the source's schema. */
export async function convert(from: string, path: string, to: string) {
  return write(to, [await readAll(from, path)], (await describeInput(from, path)).types);
}

/** Like `toEqual`, but quick on many records that are equal. */
export function expectRecords(found: unknown, expected: unknown) {
  if (!isDeepStrictEqual(found, expected)) expect(found).toEqual(expected);
}

export const record = (fields: Record<string, unknown>, name = 'Row') => ({
  type: 'record',
  name,
  fields: Object.entries(fields).map(([name, type]) => ({ name, type })),
});

export const logical = (type: string, logicalType: string, more = {}) => ({ type, logicalType, ...more });
export const decimal = (precision: number, scale: number) => logical('bytes', 'decimal', { precision, scale });

type Columns = Record<string, [type: unknown, values: unknown[]]>;

/** Types that Spark, DuckDB and fastavro all have, each with its awkward values. */
export const COMMON: Columns = {
  flag: [
    ['null', 'boolean'],
    [true, false, null],
  ],
  int: ['int', [0, -1, 2 ** 31 - 1, -(2 ** 31), 64]],
  long: [
    'long',
    [
      2n ** 60n + 1n,
      -6000000000000001n,
      2n ** 63n - 2n,
      2n ** 63n - 1n,
      1n - 2n ** 63n,
      -(2n ** 63n),
      0n,
      -(2n ** 52n) - 1n,
      -5n,
    ],
  ],
  float: ['float', [1.5, Math.fround(0.1), -Infinity]],
  double: [
    ['double', 'null'],
    [0.1, NaN, Infinity, null, 5e-324, -1.7976931348623157e308, 3],
  ],
  text: ['string', ['', 'plain', 'é象😀', 'a,"b"\n', '\ufffd\ufffd', '\ufffd\ufffd!', 'long '.repeat(30), '0042']],
  bytes: ['bytes', [Buffer.from([0, 255, 128]), Buffer.alloc(0), Buffer.from('abc')]],
  small: [decimal(5, 2), ['-12.34', '0.00', '999.99', '-0.01', '1.28']],
  medium: [
    ['null', decimal(18, 4)],
    ['99999999999999.9999', null, '-0.0001'],
  ],
  large: [
    logical('fixed', 'decimal', { name: 'Large', size: 16, precision: 38, scale: 10 }),
    ['-9999999999999999999999999999.9999999999', '1234567890123456789012345678.0123456789', '0.0000000000'],
  ],
  date: [logical('int', 'date'), ['1970-01-01', '1969-12-31', '2024-02-29', '1224-05-19', '9999-12-31']],
  millis: [logical('long', 'timestamp-millis'), ['1969-12-31T23:59:59.999Z', '2026-01-31T08:15:00.120Z']],
  micros: [
    ['null', logical('long', 'timestamp-micros')],
    ['1969-12-31T23:59:59.999999Z', null, '9999-12-31T00:00:00.000001Z', '2026-01-31T08:15:00.123456Z'],
  ],
  local: [logical('long', 'local-timestamp-micros'), ['2026-03-29T02:30:00.000001']],
  list: [
    ['null', { type: 'array', items: ['null', 'int'] }],
    [[1, null, 3], [], null, [null]],
  ],
  grid: [{ type: 'array', items: { type: 'array', items: 'string' } }, [[['a'], [], ['b', 'c']], [], [[]]]],
  map: [
    { type: 'map', values: ['null', 'long'] },
    [
      new Map([
        ['a', 1n],
        ['__proto__', null],
      ]),
      new Map(),
    ],
  ],
  nested: [
    [
      'null',
      record({ name: ['null', 'string'], points: { type: 'array', items: record({ x: 'double' }, 'Point') } }, 'Shape'),
    ],
    [{ name: 'line', points: [{ x: 1 }, { x: 2.5 }] }, null, { name: null, points: [] }],
  ],
};

/** Types that Spark lacks, or shows in another form. */
export const RARE: Columns = {
  zero: ['double', [-0, 0]],
  nothing: ['null', [null]],
  suit: [{ type: 'enum', name: 'Suit', symbols: ['HEARTS', 'CLUBS'] }, ['CLUBS', 'HEARTS']],
  hash: [{ type: 'fixed', name: 'Hash', size: 2 }, [Buffer.from([1, 2]), Buffer.from([255, 0])]],
  huge: [decimal(60, 0), ['-128', '128', '9'.repeat(60)]],
  far: [logical('int', 'date'), ['-5877641-06-23', '+5881580-07-11', '0000-01-01', '-000001-12-31']],
  farther: [logical('long', 'timestamp-millis'), ['+292278994-08-17T07:12:55.807Z', '-292275055-05-16T16:47:04.192Z']],
  nanos: [logical('long', 'timestamp-nanos'), ['2262-04-11T23:47:16.854775807Z', '1969-12-31T23:59:59.999999999Z']],
  clock: [logical('int', 'time-millis'), ['00:00:00.000', '23:59:59.999']],
  fine: [logical('long', 'time-micros'), ['12:34:56.000789']],
  id: [logical('string', 'uuid'), ['FE7BC30B-4ce8-4c5e-b67c-2234a2d38e66']],
  key: [logical('fixed', 'uuid', { name: 'Key', size: 16 }), ['0826cc06-d2e3-4599-b4ad-af5fa6905cdb']],
  span: [
    logical('fixed', 'duration', { name: 'Span', size: 12 }),
    [{ months: 1, days: 15, milliseconds: 2 ** 32 - 1 }],
  ],
  either: [
    ['null', 'boolean', 'double'],
    [null, false, 3.5],
  ],
  alike: [
    ['null', 'int', 'double', 'boolean'],
    [{ double: 3 }, { int: 3 }, null, { boolean: true }],
  ],
  byNumber: [
    { type: 'array', logicalType: 'map', items: record({ key: 'int', value: 'string' }, 'Entry') },
    [
      new Map([
        [1, 'one'],
        [-2, ''],
      ]),
      new Map(),
    ],
  ],
};

/** A schema of these columns, and records that cycle through their values. */
export function table(columns: Columns, count = 30) {
  const entries = Object.entries(columns);
  return {
    schema: record(Object.fromEntries(entries.map(([name, [type]]) => [name, type]))),
    records: Array.from({ length: count }, (_, i) =>
      Object.fromEntries(entries.map(([name, [, values]]) => [name, values[i % values.length]])),
    ),
  };
}

/** Ordinary rows. `user` outgrows a dictionary after a while, and `page` is too varied for one. */
export const events = (count: number) =>
  Array.from({ length: count }, (_, i) => ({
    id: BigInt(i - 100),
    kind: ['view', 'click', 'buy'][(i * i) % 3],
    user: `${'a-long-name-'.repeat(8)}${i < 11_000 ? i % 500 : i}`,
    page: `/${(i * 2654435761).toString(36)}`,
    price: i % 11 === 0 ? null : ((i * 7919) % 10_000) / 4 - 100,
  }));
