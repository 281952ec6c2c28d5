import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { fails } from '../../support/failures.js';
import { describeInput, readAll, readSplits } from '../../support/reading.js';
import { scratch } from '../../support/scratch.js';
import { decimal, folderOf, optional, record, time } from './support.js';

const list = (items) => ({ type: 'array', items });

describe.each(['parquet', 'avro'])('%s', (format) => {
  const two = ([a, x], [b, y]) =>
    folderOf({ [`a.${format}`]: [{ v: a }, [{ v: x }]], [`b.${format}`]: [{ v: b }, [{ v: y }]] });

  test.each([
    ['int and long', ['int', 1], ['long', 2n ** 40n], [1n, 2n ** 40n]],
    ['float and double', ['float', 1.5], ['double', 0.1], [1.5, 0.1]],
    ['int and float', ['int', 16777217], ['float', 0.5], [16777217, 0.5]],
    ['decimals', [decimal(4, 3), '1.234'], [decimal(5, 1), '1234.5'], ['1.234', '1234.500']],
    ['int and decimal', ['int', 2 ** 30], [decimal(3, 2), '1.25'], ['1073741824.00', '1.25']],
    [
      'times',
      [time('timestamp-millis'), 1],
      [time('timestamp-micros'), 1],
      ['1970-01-01T00:00:00.001000Z', '1970-01-01T00:00:00.000001Z'],
    ],
    ['null and string', ['null', null], ['string', '1.10'], [null, '1.10']],
    ['required and optional', ['int', 1], [optional('int'), null], [1, null]],
    [
      'fields inside lists',
      [list(record({ x: 'int' }, 'P')), [{ x: 1 }]],
      [list(record({ y: 'string', x: 'long' }, 'P')), [{ y: 'b', x: 2 }]],
      [[{ x: 1n, y: null }], [{ x: 2n, y: 'b' }]],
    ],
  ])('mergeSchema unites %s', async (_, a, b, expected) => {
    expect(await readAll(format, await two(a, b), { mergeSchema: true })).toEqual(expected.map((v) => ({ v })));
  });

  test('a clash names both files and both types, and types settles it', async () => {
    const folder = await folderOf({
      [`a.${format}`]: [{ id: 'int' }, [{ id: 0 }]],
      [`b.${format}`]: [{ id: 'int', v: 'double' }, [{ id: 1, v: 1.5 }]],
      [`c.${format}`]: [{ id: 'int', v: 'string' }, [{ id: 2, v: '1.10' }]],
    });
    const read = (options) => readAll(format, folder, { mergeSchema: true, ...options });
    await fails(read({}), 'TYPE_MISMATCH', /'v' is double in \S+\/b\.\w+ and string in \S+\/c\./);
    expect((await read({ types: { v: 'string' } })).map(({ v }) => v)).toEqual([null, '1.5', '1.10']);
    expect(await read({ columns: ['id'] })).toHaveLength(3);
  });

  test('a long that no double holds is not rounded', async () => {
    const folder = await two(['long', 2n ** 53n + 1n], ['double', 0.5]);
    await fails(readAll(format, folder, { mergeSchema: true }), 'TYPE_MISMATCH', '9007199254740993');
  });

  test('a plain read warns where a field has two JavaScript types', async () => {
    const folder = await two(['int', 1], ['long', 2]);
    const { records, warnings } = await readSplits(format, folder);
    expect(records).toEqual([{ v: 1 }, { v: 2n }]);
    expect([...new Set(warnings)]).toEqual([expect.stringMatching(/'v' is .*mergeSchema/)]);
    expect((await readSplits(format, folder, { longs: 'number' })).warnings).toEqual([]);
  });

  test('types reads binary as text, and never changes a value', async () => {
    const folder = await two(['bytes', Buffer.from('Oslo')], ['string', '1.25']);
    expect(await readAll(format, folder, { types: { v: 'string' } })).toEqual([{ v: 'Oslo' }, { v: '1.25' }]);
    expect((await readAll(format, folder, { types: { v: 'binary' } }))[1].v).toEqual(Buffer.from('1.25'));
    const numbers = join(folder, `b.${format}`);
    expect(await readAll(format, numbers, { types: { v: 'DECIMAL(4, 3)' } })).toEqual([{ v: '1.250' }]);
    await fails(readAll(format, numbers, { types: { v: 'decimal(4,1)' } }), 'TYPE_MISMATCH', '1.25');
    await fails(readAll(format, folder, { types: { w: 'int' } }), 'INVALID_ARGUMENT', "'w'");
    await fails(readAll(format, folder, { types: { v: 'array<int' } }), 'INVALID_ARGUMENT', 'types.v');
  });
});

test('a description counts the rows of all files, and has the fields of all', async () => {
  const folder = await folderOf({
    'd=1/a.parquet': [{ x: 'int' }, [{ x: 1 }, { x: 2 }]],
    'd=2/a.parquet': [{ y: 'int' }, [{ y: 3 }]],
  });
  const { details, types } = await describeInput('parquet', folder);
  expect([details.rows, types.schema.fields.map(({ name }) => name)]).toEqual([3, ['x', 'y', 'd']]);
});

test('a damaged file that is skipped has no say in the schema', async () => {
  const folder = await folderOf({ 'a.parquet': [{ x: 'int' }, [{ x: 1 }]] });
  const paths = [folder, scratch({ 'b.parquet': 'PAR1 cut short' })];
  await fails(readAll('parquet', paths, { mergeSchema: true }), 'CORRUPT_DATA', 'b.parquet');
  expect(await readSplits('parquet', paths, { mergeSchema: true, skipBad: 'files' })).toMatchObject({
    records: [{ x: 1 }],
    skippedFiles: 1,
  });
});

test('a CSV column has one type in all files', async () => {
  const folder = scratch({ 'a.csv': 'zip,n\n10001,1\n', 'b.csv': 'zip,n,new\n08123,1.5,true\n' });
  expect(await readAll('csv', folder, { inferTypes: true, mergeSchema: true })).toEqual([
    { zip: '10001', n: 1, new: null },
    { zip: '08123', n: 1.5, new: true },
  ]);
  expect((await readAll('csv', folder, { inferTypes: true }))[0]).toEqual({ zip: '10001', n: 1 });
});

test('a value that does not fit its given type can be skipped', async () => {
  const folder = scratch({ 'a.csv': 'n\n1\nx\n3\n' });
  await fails(readAll('csv', folder, { types: { n: 'int' } }), 'TYPE_MISMATCH', 'a.csv');
  expect(await readSplits('csv', folder, { types: { n: 'int' }, skipBad: 'records' })).toMatchObject({
    records: [{ n: 1 }, { n: 3 }],
    skippedRecords: 1,
  });
});
