import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { writeBatches } from 'howdah/connectors';
import { expect, test } from 'vitest';
import { parseTypesFlag, parseWhereFlag } from '../../../connectors/datasets/typed/flags.js';
import { fails } from '../../support/failures.js';
import { readAll, readSplits } from '../../support/reading.js';
import { scratch } from '../../support/scratch.js';
import { decimal, folderOf, optional, record, time } from './support.js';

const RUNS = Number(process.env.WHERE_RUNS ?? 20);
const WORDS = ['', 'a', 'ab', 'b', 'é', '\uffff', '😀'];
const day = (n: number) => new Date(n * 86_400_000).toISOString().slice(0, 10);

/** For each column: its type, its value at a rank, and operands at ranks, which may lie between values. */
const COLUMNS = {
  int: ['int', (n) => n - 3, (n) => n - 3],
  long: ['long', (n) => 2n ** 60n + BigInt(n), (n) => `${2n ** 60n + BigInt(Math.floor(n))}${n % 1 ? '.5' : ''}`],
  double: ['double', (n) => n / 10, (n) => n / 10],
  money: [decimal(9, 2), (n) => ((n - 3) / 100).toFixed(2), (n) => ((n - 3) / 100).toFixed(3)],
  day: [time('date'), (n) => day(n - 3), (n) => new Date((n - 3) * 86_400_000)],
  at: [
    time('timestamp-millis'),
    (n) => new Date(n).toISOString(),
    (n) => `1970-01-01 00:00:00.00${(n * 10).toFixed().padStart(2, '0')}`,
  ],
  word: ['string', (n) => WORDS[n], (n) => WORDS[Math.floor(n)] + (n % 1 ? '\0' : '')],
  part: ['int', (n) => n * 4, (n) => n * 4],
};
const PLAIN = {
  gt: (a, b) => a > b,
  gte: (a, b) => a >= b,
  lt: (a, b) => a < b,
  lte: (a, b) => a <= b,
  ne: (a, b) => a !== b,
  in: (a, b) => a === b,
};

test('where gives what a plain filter does, in every format, with pruning', async () => {
  const rank = (row: number, at: number) => ((row * (at + 3)) % 11 === 0 ? null : Math.floor(row / (at * 5 + 3)) % 7);
  const names = Object.keys(COLUMNS);
  const ranks = Array.from({ length: 300 }, (_, row) =>
    Object.fromEntries(names.map((name, at) => [name, rank(row, at)])),
  );
  const valuesOf = (row) => names.map((name) => [name, row[name] === null ? null : COLUMNS[name][1](row[name])]);
  const records = ranks.map((row, id) => ({ id, ...Object.fromEntries(valuesOf(row)) }));
  const schema = record({ id: 'int', ...Object.fromEntries(names.map((name) => [name, optional(COLUMNS[name][0])])) });
  const types = { long: 'bigint', money: 'decimal(9,2)', day: 'date', at: 'timestamp', id: 'int' };
  const formats = { parquet: [{ schema, rowGroupSize: 200 }, {}], avro: [{ schema }, {}], jsonl: [{}, { types }] };
  const folder = scratch();
  for (const [format, [options]] of Object.entries(formats)) {
    const batches = records.map((each) => [each]);
    await writeBatches(format, join(folder, format), batches, { ...options, partitionBy: 'part' });
  }

  const clause = fc.tuple(fc.constantFrom(...names), fc.constantFrom(...Object.keys(PLAIN)), fc.option(fc.nat(12)));
  const property = fc.asyncProperty(fc.array(clause, { minLength: 1, maxLength: 2 }), async (drawn) => {
    const clauses = drawn.map(([name, operator, half]) =>
      half === null ? [name, operator === 'ne' ? 'ne' : 'in', null] : [name, operator, half / 2],
    );
    const where = {};
    for (const [name, operator, at] of clauses) {
      const operand = at === null ? null : COLUMNS[name][2](at);
      where[name] = [...(where[name] ?? []), { [operator]: operator === 'in' ? [operand] : operand }];
    }
    const passes = (row) =>
      clauses.every(([name, operator, at]) => (row[name] !== null || at === null) && PLAIN[operator](row[name], at));
    const expected = ranks.flatMap((row, id) => (passes(row) ? id : []));
    for (const [format, [, options]] of Object.entries(formats)) {
      const found = await readAll(format, join(folder, format), { ...options, where, columns: ['id'] });
      expect(
        found.map(({ id }) => id).sort((a, b) => a - b),
        format,
      ).toEqual(expected);
    }
  });
  await fc.assert(property, { seed: 18, numRuns: RUNS });
});

test('a folder that cannot match is not even listed', async () => {
  const folder = scratch({ 'n=5/a.csv': 'v\nx\n', 'n=10/a.csv': 'v\ny\n', 'n=2/not/data': '' });
  await fails(readAll('csv', folder), 'INVALID_ARGUMENT', 'folder inside the input');
  expect(await readAll('csv', folder, { where: { n: 5n } })).toEqual([{ v: 'x', n: '5' }]);
  expect(await readAll('csv', folder, { where: { n: { gt: 5 } }, types: { n: 'int' } })).toEqual([{ v: 'y', n: 10 }]);
  expect(await readAll('csv', folder, { where: { n: 7 } })).toEqual([]);
});

test('basePath says where partition folders start', async () => {
  const basePath = scratch({ 'y=2026/m=01/a.jsonl': '{"v":1}\n' });
  const path = join(basePath, 'y=2026/m=01');
  expect(await readAll('jsonl', path)).toEqual([{ v: 1 }]);
  expect(await readAll('jsonl', path, { basePath, types: { m: 'int' } })).toEqual([{ v: 1, y: '2026', m: 1 }]);
  expect(await readAll('jsonl', join(path, 'a.jsonl'), { basePath, where: { y: 2025 } })).toEqual([]);
  await fails(readAll('jsonl', basePath, { basePath: path }), 'INVALID_ARGUMENT', 'basePath');
});

test.each(['parquet', 'avro'])(
  'where reaches nested fields, and takes a column that a file lacks for null: %s',
  async (format) => {
    const address = optional(record({ city: 'string', zip: 'int' }, 'Address'));
    const folder = await folderOf({
      [`a.${format}`]: [{ id: 'int' }, [{ id: 1 }]],
      [`b.${format}`]: [
        { id: 'int', address },
        [
          { id: 2, address: { city: 'Oslo', zip: 7 } },
          { id: 3, address: null },
        ],
      ],
    });
    const read = (where, columns = ['id']) => readAll(format, folder, { where, columns, mergeSchema: true });
    expect(await read({ 'address.city': null })).toEqual([{ id: 1 }, { id: 3 }]);
    expect(await read({ 'address.city': 'Oslo' }, ['address.zip'])).toEqual([{ address: { zip: 7 } }]);
    expect(await readAll(format, folder, { where: { address: { ne: null } }, columns: ['id'] })).toEqual([{ id: 2 }]);
  },
);

test('JSON values are compared each as its own kind', async () => {
  const path = join(scratch(), 'a.jsonl');
  writeFileSync(path, '{"v":5}\n{"v":"5"}\n{"v":"x"}\n{"v":9007199254740993}\n{}\n{"v":[5]}\n');
  const values = async (v) => (await readAll('jsonl', path, { where: { v } })).map((each) => each.v);
  expect(await values(5)).toEqual([5, '5']);
  expect(await values({ gt: 9007199254740992n })).toEqual([9007199254740993n]);
  expect(await values(null)).toEqual([undefined]);
  expect((await readSplits('jsonl', path, { where: { w: 1 } })).warnings).toEqual([expect.stringContaining("'w'")]);
});

test.each([
  [{ di: 1 }, "column 'di'"],
  [{ id: 'one' }, "'id' is int"],
  [{ day: 20260131 }, "'day' is date"],
  [{ id: { ge: 1 } }, "no comparison 'ge'"],
  [{ id: undefined }, "compare 'id'"],
  [{ id: [1, 2] }, 'in: [...]'],
  [{ id: { gt: null } }, "compare 'id'"],
  [{ id: {} }, 'where.id'],
  ['id > 1', 'where must be an object'],
])('%j is refused', async (where, message) => {
  const folder = await folderOf({ 'a.parquet': [{ id: 'int', day: time('date') }, [{ id: 1, day: 0 }]] });
  await fails(readAll('parquet', folder, { where }), 'INVALID_ARGUMENT', message);
});

test.each(['parquet', 'orc'])(
  'ne tells text from its UTF-8 read as Latin-1, in the statistics of %s',
  async (format) => {
    const folder = await folderOf({ [`a.${format}`]: [{ city: 'string' }, [{ city: 'Zürich' }]] });
    expect(await readAll(format, folder, { where: { city: { ne: 'ZÃ¼rich' } } })).toEqual([{ city: 'Zürich' }]);
    expect(await readAll(format, folder, { where: { city: { ne: 'Zürich' } } })).toEqual([]);
  },
);

test('a bound on the command line is a number in any spelling, and keeps every digit', async () => {
  const passing = async (format, path, text) =>
    (await readAll(format, path, { where: parseWhereFlag(text, undefined) })).map(({ x }) => x);
  const csv = scratch({ 'a.csv': 'x\n0.25\n9\n11.5\n200000\n' });
  expect(await passing('csv', csv, 'x>1e5')).toEqual(['200000']);
  expect(await passing('csv', csv, 'x<.5')).toEqual(['0.25']);
  expect(await passing('csv', csv, 'x>+10.12345678901234')).toEqual(['11.5', '200000']);
  expect(await passing('csv', csv, "x>'1e5'")).toEqual(['9', '200000']);

  const values = ['1.00000000000000000001', '1.00000000000000000002'];
  const rows = values.map((x) => ({ x, day: 0 }));
  const exact = await folderOf({ 'a.parquet': [{ x: decimal(30, 20), day: time('date') }, rows] });
  expect(await passing('parquet', exact, `x>${values[0]}`)).toEqual([values[1]]);
  await fails(passing('parquet', exact, 'day>1e5'), 'INVALID_ARGUMENT', 'compare it with 1e5');
});

test('the flags are parsed', () => {
  const where = [
    'id>=5',
    'id < 9',
    'zip=01234',
    "kind in (a, 'b, c')",
    'note is not null',
    "`a=b` != 'null'",
    'gone=null',
  ];
  expect(where.reduce((earlier, text) => parseWhereFlag(text, earlier), undefined)).toEqual({
    id: [{ gte: 5 }, { lt: 9 }],
    zip: [{ in: ['01234'] }],
    kind: [{ in: ['a', 'b, c'] }],
    note: [{ ne: null }],
    'a=b': [{ ne: 'null' }],
    gone: [{ in: [null] }],
  });
  for (const text of ['id', 'id=', 'a=1 and b=2', 'a=>1', 'a is 5', 'a in (1) or b in (2)', 'a not in (1)']) {
    expect(() => parseWhereFlag(text, undefined), text).toThrow('not one condition');
  }
  expect(parseTypesFlag('a:decimal(10,2), b:map<string,struct<x:int>>', { c: 'int' })).toEqual({
    a: 'decimal(10,2)',
    b: 'map<string,struct<x:int>>',
    c: 'int',
  });
});
