import fc from 'fast-check';
import { ioContext } from 'howdah/connectors';
import { describe, expect, it } from 'vitest';
import { limitsOf } from '../../../connectors/base/conf/limits.js';
import { extremesOf } from '../../../connectors/schema/columns/bounds.js';
import { BatchBuilder, columnOf, constantColumn } from '../../../connectors/schema/columns/builders.js';
import { cast, castBatch } from '../../../connectors/schema/columns/cast.js';
import { concat, concatBatches } from '../../../connectors/schema/columns/concat.js';
import { DistinctValues } from '../../../connectors/schema/columns/distinct.js';
import { rowsThatPass } from '../../../connectors/schema/columns/filter.js';
import { recordsOf, valuesOf } from '../../../connectors/schema/columns/records.js';
import { sliceBatch, takeBatch } from '../../../connectors/schema/columns/select.js';
import { storedAt } from '../../../connectors/schema/columns/stored.js';
import { Conformer } from '../../../connectors/schema/conform.js';
import { compareKeys } from '../../../connectors/schema/ordering.js';
import { parseSchema } from '../../../connectors/schema/parse.js';
import { clausesOf, conditionOf } from '../../../connectors/schema/where.js';
import { COMMON, decimal, expectRecords, logical, record } from './support.js';
import { runs, tables } from './tables.js';

const limits = limitsOf(ioContext().conf);
const typeOf = (schema) => parseSchema(schema, 'parquet');

function batchOf(schema, records) {
  const builder = new BatchBuilder(typeOf(schema));
  const conformer = new Conformer(builder.type, 'given', limits);
  for (const each of records) builder.add(conformer.conform(each));
  return builder.finish();
}

const columnWith = (type, values) =>
  batchOf(
    record({ a: type }),
    values.map((a) => ({ a })),
  ).columns[0];

describe('column batches of any type', () => {
  it('give back their records, also when they are cut, joined, picked from or cast', () => {
    const property = fc.property(tables, fc.array(fc.nat()), fc.nat(), ({ schema, records }, picks, at) => {
      const batch = batchOf(schema, records);
      expectRecords(recordsOf(batch), records);

      const cut = at % (records.length + 1);
      const [head, tail] = [sliceBatch(batch, 0, cut), sliceBatch(batch, cut, records.length)];
      expectRecords(recordsOf(concatBatches([tail, head])), [...records.slice(cut), ...records.slice(0, cut)]);

      const rows = Int32Array.from(tail.length > 0 ? picks : [], (pick) => pick % tail.length);
      expectRecords(
        recordsOf(takeBatch(tail, rows)),
        Array.from(rows, (row) => records[cut + row]),
      );
      expectRecords(recordsOf(castBatch(tail, typeOf(schema))), records.slice(cut));

      const rebuilt = new BatchBuilder(batch.type);
      const struct = { layout: 'struct', length: batch.length, fields: batch.columns };
      for (const row of records.keys()) rebuilt.add(storedAt(batch.type, struct, row));
      expectRecords(recordsOf(rebuilt.finish()), records);
    });
    fc.assert(property, runs(60));
  });

  it('hold a record that contains itself', () => {
    const records = [{ next: { next: null } }, { next: null }, { next: { next: { next: null } } }];
    expect(recordsOf(batchOf(record({ next: ['null', 'Row'] }), records))).toEqual(records);
  });

  it('give longs as numbers only where that is exact', () => {
    const type = typeOf(['null', 'long']);
    expect(valuesOf(type, columnOf(type, [-5, null, 2 ** 53 - 1]), 'number')).toEqual([-5, null, 2 ** 53 - 1]);
    expect(() => valuesOf(type, columnOf(type, [2n ** 53n]), 'number')).toThrow('9007199254740992 is not exact');
  });

  it('cut long runs of text at the right characters', () => {
    const words = Array.from({ length: 3000 }, (_, i) => ['plain ', 'é', '象', '😀', '\ufeff'][i % 5].repeat(i % 7));
    expectRecords(valuesOf(typeOf('string'), columnWith('string', words)), words);
  });

  it('never share bytes between records', () => {
    const type = typeOf('bytes');
    const [first, second] = valuesOf(type, constantColumn(type, Buffer.of(1), 2));
    first[0] = 9;
    expect(second).toEqual(Buffer.of(1));
  });

  it('join dictionaries, plain values and nulls', () => {
    const type = typeOf(['null', 'string']);
    const parts = [constantColumn(type, 'a', 2), constantColumn(type, null, 1), columnOf(type, ['b', null])];
    expect(valuesOf(type, concat(type, parts))).toEqual(['a', 'a', null, 'b', null]);
  });

  it('make a dictionary of their distinct values', () => {
    const type = typeOf('string');
    const distinct = new DistinctValues();
    expect([...distinct.indicesOf(columnOf(type, ['b', '', 'b', 'a']))]).toEqual([0, 1, 0, 2]);
    expect([...distinct.indicesOf(constantColumn(type, 'a', 2))]).toEqual([2, 2]);
    expect(valuesOf(type, distinct.values())).toEqual(['b', '', 'a']);
  });
});

describe('the bounds of a column', () => {
  const bytes = fc.array(fc.constantFrom(0, 1, 255), { maxLength: 20 }).map((tail) => Buffer.from(tail));
  const prefixed = bytes.map((tail) => Buffer.concat([Buffer.alloc(15, 1), tail]));

  it.each([
    ['int', fc.integer()],
    ['long', fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)],
    ['float', fc.float({ noNaN: true })],
    ['double', fc.double({ noNaN: true })],
    ['bytes', fc.oneof(bytes, prefixed)],
    [decimal(38, 0), fc.bigInt(-(10n ** 37n), 10n ** 37n)],
  ])('of %j are its least and greatest values', (schema, value) => {
    const property = fc.property(fc.array(value, { minLength: 1 }), (values) => {
      const [least, greatest] = extremesOf(columnOf(typeOf(schema), values)).map((at) => values[at]);
      expect(values.filter((each) => compareKeys(each, least) < 0 || compareKeys(each, greatest) > 0)).toEqual([]);
    });
    fc.assert(property, runs(100));
  });
});

describe('a cast', () => {
  const [millis, micros, nanos] = ['millis', 'micros', 'nanos'].map((unit) => logical('long', `timestamp-${unit}`));
  const int96 = { ...micros, parquetType: 'INT96' };
  const castOne = (from, value, to) =>
    valuesOf(typeOf(to), cast(columnWith(from, [value]), typeOf(from), typeOf(to)))[0];

  it.each([
    ['int', -5, 'long', -5n],
    ['int', 5, ['null', 'double'], 5],
    ['float', 1.5, 'double', 1.5],
    ['long', 5n, decimal(22, 2), '5.00'],
    [decimal(5, 2), '-1.10', decimal(30, 3), '-1.100'],
    [decimal(5, 2), '-1.10', decimal(9, 4), '-1.1000'],
    [millis, '1969-12-31T23:59:59.999Z', micros, '1969-12-31T23:59:59.999000Z'],
    [int96, '0001-01-01T00:00:00.000001Z', micros, '0001-01-01T00:00:00.000001Z'],
    [micros, '0001-01-01T00:00:00.000001Z', int96, '0001-01-01T00:00:00.000001000Z'],
    ['bytes', Buffer.from('Oslo'), 'string', 'Oslo'],
    ['string', 'a', ['long', 'string'], 'a'],
    [record({ a: 'int' }), { a: 1 }, record({ b: ['null', 'int'], a: 'long' }), { b: null, a: 1n }].map((part) =>
      part.name ? { ...part, name: 'Inner' } : part,
    ),
  ])('turns %j into a wider type', (from, value, to, expected) => {
    expect(castOne(from, value, to)).toEqual(expected);
  });

  it.each([
    ['long', 2n ** 53n + 1n, 'double'],
    ['long', 2n ** 31n, 'int'],
    ['int', 128, { type: 'int', parquetType: 'INT_8' }],
    [decimal(5, 2), '1.15', decimal(5, 1)],
    [micros, '2026-01-31T00:00:00.000001Z', millis],
    [micros, '9999-01-31T00:00:00.000000Z', nanos],
    [int96, '2026-01-31T00:00:00.000000001Z', micros],
    ['bytes', Buffer.of(0xff), 'string'],
    [['null', 'int'], null, 'int'],
    [{ type: 'array', items: 'int' }, [], 'int'],
  ])('refuses to change a value of %j', (from, value, to) => {
    expect(() => castOne(from, value, to)).toThrow(expect.objectContaining({ code: 'TYPE_MISMATCH' }));
  });
});

describe('a filter on columns', () => {
  const scalars = Object.entries(COMMON).filter(([name]) => !['list', 'grid', 'map', 'nested'].includes(name));

  it.each(scalars)('passes the rows of %s that its condition does', (_, [schema, values]) => {
    const type = typeOf(schema);
    const plain = columnWith(schema, values);
    const stored = values.map((_, row) => storedAt(type, plain, row));
    const indices = Int32Array.from(values.keys());
    const indexed = {
      layout: 'dictionary',
      length: plain.length,
      validity: plain.validity,
      indices,
      dictionary: plain,
    };
    const operands = values.filter((value) => value !== null);
    const comparisons = operands.flatMap((value) => [value, { ne: value }, { gt: value }, { lte: value }]);
    for (const comparison of [null, ...comparisons]) {
      const condition = conditionOf(clausesOf({ a: comparison })[0], type);
      const passes = (row: number) => (stored[row] === null ? condition.matchesNull : condition.test(stored[row]));
      for (const column of [plain, indexed]) {
        const rows = rowsThatPass({ length: column.length, columns: [column, column] }, [condition, condition]);
        expect(rows).toEqual(indices.filter(passes));
      }
    }
  });
});
