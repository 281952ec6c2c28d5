import { describe, expect, it } from 'vitest';
import { readAll, readContent, writtenText } from '../../../support/reading.js';
import { scratch } from '../../../support/scratch.js';
import { upTo } from '../../../support/text-samples.js';
import { COMMON, expectRecords, RARE, table, write } from '../../schema/support.js';

/** Text with `|`, `,`, `:` and `;` for the first four delimiters. */
const ctrl = (text: string) => text.replace(/[|,:;]/g, (mark) => String.fromCharCode(1 + '|,:;'.indexOf(mark)));
const read = async (text: string, options = {}) => (await readContent('hive', ctrl(text), options)).records;

const schema = 'id bigint, tags array<string>, scores map<string,array<int>>, place struct<city:string,zip:int>';
const TEXT = '1|a,\\N,|x:1;2,y:,z:\\N|Oslo,150\n\\N|\\N|\\N|\\N\n3|||,\\N\n';
const ROWS = [
  {
    id: 1n,
    tags: ['a', null, ''],
    scores: new Map(Object.entries({ x: [1, 2], y: [], z: null })),
    place: { city: 'Oslo', zip: 150 },
  },
  { id: null, tags: null, scores: null, place: null },
  { id: 3n, tags: [], scores: new Map(), place: { city: '', zip: null } },
];

it('reads and writes nested values by a schema', async () => {
  expect(await read(TEXT, { schema })).toEqual(ROWS);
  expect(await writtenText('hive', [ROWS], { schema })).toBe(ctrl(TEXT));
});

it('keeps every type', async () => {
  const { span: _, ...rare } = RARE;
  const list = [COMMON.list[0], [[1, null, 3], [], null]];
  const grid = [COMMON.grid[0], [[['a'], [], ['b', 'c']], []]];
  const { schema, records } = table({ ...COMMON, ...rare, list, grid });
  const options = { schema, escape: '\\' };
  expectRecords(await readAll('hive', await write('hive', [records], { ...options, codec: 'gzip' }), options), records);
});

describe('reading', () => {
  it('names the columns by their places, or by the option types', async () => {
    expect(await read('a|007\n\\N|\n')).toEqual([
      { _c0: 'a', _c1: '007' },
      { _c0: null, _c1: '' },
    ]);
    expect(await read('a|1,2', { types: { _c1: 'array<int>' } })).toEqual([{ _c0: 'a', _c1: [1, 2] }]);
    expect(await read('a|007', { types: { name: 'string', n: 'int' } })).toEqual([{ name: 'a', n: 7 }]);
  });

  it('takes columns, where, partition folders and a header', async () => {
    const folder = scratch({ 'day=1/000000_0': ctrl(`id\n${TEXT}`) });
    const options = { schema: `${schema}, day string`, skipLines: 1, columns: ['place.zip', 'day'], where: { id: 1 } };
    const found = await readAll('hive', folder, options);
    expect(found).toEqual([{ place: { zip: 150 }, day: '1' }]);
  });

  it("takes Java's spellings, and an empty number as null", async () => {
    const text = 'TRUE\t+5\t1.0E10\t-.50\t2026-01-31 08:15:00\t0.1\nfalse\t\t-Infinity\t007\t\t\n';
    const schema = 'a boolean, b tinyint, c double, d decimal(3,1), e timestamp, f float';
    expect((await readContent('hive', text, { schema, delimiter: '\t' })).records).toEqual([
      { a: true, b: 5, c: 1e10, d: '-0.5', e: '2026-01-31T08:15:00.000000Z', f: Math.fround(0.1) },
      { a: false, b: null, c: -Infinity, d: '7.0', e: null, f: null },
    ]);
  });

  it('takes a delimiter that is not ASCII', async () => {
    const { records } = await readContent('hive', Buffer.from('éþü', 'latin1'), { delimiter: 'þ', encoding: 'latin1' });
    expect(records).toEqual([{ _c0: 'é', _c1: 'ü' }]);
  });

  it.each([
    ['b', 'A row has 1 field, not 2', { a: 'b', n: null }],
    ['b|2|3', 'A row has 3 fields, not 2', { a: 'b', n: 2 }],
    ['b|2x', "The field 'n' is '2x'", { a: 'b', n: null }],
    ['b|2147483648', 'int cannot hold', { a: 'b', n: null }],
  ])('refuses the row %s, unless it is to skip it or read as Hive does', async (row, problem, lenient) => {
    const [text, schema] = [`a|1\n${row}\nc|3\n`, 'a string, n int'];
    const message = expect.stringContaining(problem);
    await expect(read(text, { schema })).rejects.toMatchObject({ code: 'BAD_RECORD', offset: 4, message });
    const skipped = await readContent('hive', ctrl(text), { schema, skipBad: 'records' });
    expect([skipped.records.map(({ n }) => n), skipped.skippedRecords]).toEqual([[1, 3], 1]);
    expect((await read(text, { schema, lenient: true }))[1]).toEqual(lenient);
  });

  it('gives each row to one split', async () => {
    const text = upTo(200)
      .map((i) => `${i}|x\n`)
      .join('');
    const { splits, records } = await readContent('hive', ctrl(text), { splitSize: 300 });
    expect([splits.length > 3, records.map((row) => Number(row._c0))]).toEqual([true, upTo(200)]);
  });
});

describe('writing', () => {
  it.each([
    [{ a: 'x\ny' }, 'a line break'],
    [{ a: 'x\ry' }, 'a line break'],
    [{ a: 'x\x01y' }, 'the delimiter'],
    [{ a: ['x\x02y'] }, 'the delimiter'],
    [{ a: '\\N' }, 'read as null'],
  ])('refuses %j, or escapes it', async (row, problem) => {
    await expect(writtenText('hive', [[row]])).rejects.toThrow(problem);
    const options = { schema: Array.isArray(row.a) ? 'a array<string>' : 'a string', escape: '\\' };
    expect(await readAll('hive', await write('hive', [[row]], options), options)).toEqual([row]);
  });

  it.each([
    [{ a: [''] }, { schema: 'a array<string>' }, 'one empty item'],
    [{ a: [null] }, { schema: 'a array<int>' }, 'read as null'],
    [{ a: '' }, { nullValue: '' }, 'read as null'],
    [{ a: 1.5 }, { delimiter: '.', escape: '\\' }, 'Choose other delimiters'],
    [{ a: [1] }, { delimiter: '\x02' }, 'must all differ'],
    [{ a: 1 }, { delimiter: '||' }, 'one character'],
  ])('refuses %j with %j', (row, options, problem) =>
    expect(writtenText('hive', [[row]], options)).rejects.toThrow(problem),
  );
});
