import { join } from 'node:path';
import { writeBatches } from 'howdah/connectors';
import { describe, expect, it } from 'vitest';
import { describeInput, readAll } from '../../support/reading.js';
import { scratch } from '../../support/scratch.js';
import { COMMON, convert, decimal, FORMATS, logical, RARE, record, roundTrip, table, write } from './support.js';

const { schema, records } = table({ ...COMMON, ...RARE });

describe.each(FORMATS)('%s with a schema', (format) => {
  const through = async (type: unknown, value: unknown) =>
    (await roundTrip(format, [{ field: value }], { schema: record({ field: type }) }))[0].field;

  it('keeps every type, in a form that can be cloned', async () => {
    const found = await roundTrip(format, structuredClone(records), { schema });
    expect(found).toStrictEqual(records);
  });

  it('keeps the schema and the values through the other format and back', async () => {
    const other = format === 'avro' ? 'parquet' : 'avro';
    const documented = { ...schema, namespace: 'shop', doc: 'All types' };
    const first = await write(format, [records], { schema: JSON.stringify(documented) });
    const last = await convert(other, await convert(format, first, other), format);
    expect((await describeInput(format, last)).types).toEqual({ schema: documented });
    expect(await readAll(format, last)).toStrictEqual(records);
  });

  it.each(['csv', 'jsonl'])('takes back its own values from %s', async (text) => {
    const path = await write(text, [await roundTrip(format, records, { schema })]);
    const header = text === 'csv' ? { header: true } : {};
    expect(await roundTrip(format, await readAll(text, path, header), { schema })).toStrictEqual(records);
  });

  it.each([
    ['long', 7, 7n],
    ['long', '9223372036854775807', 2n ** 63n - 1n],
    ['int', '3.0', 3],
    ['double', 2n ** 60n, 2 ** 60],
    ['float', '1.1', Math.fround(1.1)],
    ['string', 10n ** 30n, `1${'0'.repeat(30)}`],
    [['null', 'long'], '', null],
    [['null', 'string'], '', ''],
    [['null', 'long'], undefined, null],
    [['long', 'string'], '42', '42'],
    [['null', 'long', 'double'], 3, 3],
    [['null', 'long', 'double'], 3n, 3n],
    [['null', 'long', 'double'], '3.5', 3.5],
    [['int', 'long'], 2 ** 40, 2n ** 40n],
    [['float', 'double'], 0.1, { double: 0.1 }],
    [decimal(5, 2), 1.5, '1.50'],
    [decimal(20, 10), 1e-7, '0.0000001000'],
    [decimal(5, 2), '1.2300', '1.23'],
    [logical('int', 'date'), new Date('2024-02-29'), '2024-02-29'],
    [logical('long', 'timestamp-micros'), new Date(-1), '1969-12-31T23:59:59.999000Z'],
    [logical('long', 'timestamp-millis'), 1e12, '2001-09-09T01:46:40.000Z'],
    [logical('long', 'timestamp-millis'), '2024-01-01 00:30+01:00', '2023-12-31T23:30:00.000Z'],
    [{ type: 'map', values: 'int' }, { a: 1 }, new Map([['a', 1]])],
    [{ type: 'array', items: 'int' }, new Set([1, 2]), [1, 2]],
    [record({ a: 'int', b: 'string' }, 'Tuple'), [1, 'x'], { a: 1, b: 'x' }],
  ])('as %j takes %o', async (type, value, expected) => {
    expect(await through(type, value)).toStrictEqual(expected);
  });

  it.each([
    ['int', 2 ** 31],
    ['int', 1.5],
    ['int', null],
    ['int', ''],
    ['long', 2n ** 63n],
    ['long', '0042'],
    ['long', '1.0000000000000000001'],
    ['double', 2n ** 53n + 1n],
    ['double', '9007199254740993'],
    ['double', '1e999'],
    ['float', 16777217],
    ['boolean', 'yes'],
    ['string', 4],
    ['string', '\ud800'],
    ['bytes', 'not base64'],
    [{ type: 'fixed', name: 'Two', size: 2 }, Buffer.alloc(3)],
    [{ type: 'enum', name: 'Letter', symbols: ['A'] }, 'B'],
    [decimal(5, 2), '1.234'],
    [decimal(5, 2), '1000'],
    [logical('bytes', 'decimal'), '1234'],
    [logical('int', 'date'), '2023-02-29'],
    [logical('int', 'date'), '20240101'],
    [logical('int', 'date'), new Date(1)],
    [logical('int', 'time-millis'), '24:00:01'],
    [logical('long', 'timestamp-millis'), '2024-01-01T00:00:00.0001Z'],
    [logical('long', 'timestamp-millis'), new Date(NaN)],
    [logical('long', 'timestamp-nanos'), '2263-01-01T00:00:00Z'],
    [logical('long', 'local-timestamp-millis'), '2024-01-01T00:00:00Z'],
    [logical('string', 'uuid'), 'abc'],
    [record({ a: ['null', 'int'] }, 'Inner'), new Date(0)],
    [record({ a: ['null', 'int'] }, 'Inner'), new Map([['a', 1]])],
  ])('as %j refuses %o', async (type, value) => {
    const error = { code: 'TYPE_MISMATCH', message: expect.stringMatching(/^Record 1 .*'field'.*schema option/) };
    await expect(through(type, value)).rejects.toMatchObject(error);
  });

  it('names the way to a nested misfit', async () => {
    const type = { type: 'array', items: ['null', record({ tags: { type: 'map', values: 'int' } }, 'Item')] };
    await expect(through(type, [null, { tags: { a: 'x' } }])).rejects.toThrow("'field[1].tags['a']' is 'x', which int");
  });

  it('fills a missing field from its default, and refuses one without', async () => {
    const fields = `[{"name":"a","type":"int"},{"name":"b","type":"long","default":9223372036854775807}]`;
    const options = { schema: `{"type":"record","name":"Row","fields":${fields}}` };
    expect(await roundTrip(format, [{ a: 1 }], options)).toEqual([{ a: 1, b: 2n ** 63n - 1n }]);
    await expect(roundTrip(format, [{ b: 1 }], options)).rejects.toThrow("'a' is missing");
  });

  it.each(['{"type":', 'Unknown', { type: 'record', name: 'R' }, ['int', 'int'], record({ a: { type: 'array' } })])(
    'refuses the schema %j',
    async (schema) => {
      await expect(write(format, [[]], { schema })).rejects.toMatchObject({ code: 'INVALID_ARGUMENT' });
    },
  );

  it('gives longs as numbers only where that is exact', async () => {
    const path = await write(format, [[{ small: -(2n ** 53n) + 1n, big: 2n ** 53n }]]);
    expect(await readAll(format, path, { longs: 'number', columns: ['small'] })).toEqual([{ small: 1 - 2 ** 53 }]);
    await expect(readAll(format, path, { longs: 'number' })).rejects.toThrow(/9007199254740992 is not exact/);
  });

  it('reads chosen columns, nested ones too', async () => {
    const path = await write(format, [records], { schema });
    const columns = ['text', 'nested.points', 'int'];
    const expected = records.map(({ text, nested, int }) => ({
      text,
      nested: nested && { points: nested.points },
      int,
    }));
    const found = await readAll(format, path, { columns });
    expect(found).toStrictEqual(expected);
    expect(Object.keys(found[0])).toEqual(['text', 'nested', 'int']);
    expect(await roundTrip(format, found, (await describeInput(format, path, { columns })).types)).toEqual(expected);
    expect(await readAll(format, path, { columns: [] })).toEqual(records.map(() => ({})));
    await expect(readAll(format, path, { columns: ['txt'] })).rejects.toThrow(/'txt'.*It has: flag, int/);
  });

  it('has the fields of partition folders in the schema, and not in the files', async () => {
    const path = join(scratch(), 'out');
    const rows = [
      { n: 1, day: 'mon' },
      { n: 2, day: 'tue' },
    ];
    await writeBatches(format, path, [rows], { schema: record({ n: 'int', day: 'string' }), partitionBy: 'day' });
    expect(await readAll(format, path, { columns: ['day'] })).toEqual([{ day: 'mon' }, { day: 'tue' }]);
    expect(await readAll(format, await convert(format, path, format))).toEqual(rows);
    expect(await readAll(format, join(path, 'day=mon'), { partitionFields: false })).toEqual([{ n: 1 }]);
  });

  it('never shares bytes between records', async () => {
    const found = await roundTrip(format, Array(100).fill({ bytes: Buffer.from('same') }));
    found[0].bytes.fill(0);
    expect(String(found[1].bytes)).toBe('same');
  });
});
