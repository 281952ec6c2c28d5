import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { readContent, readSplits, writtenText } from '../../../support/reading.js';
import { scratch } from '../../../support/scratch.js';

/** The rows, which are the same whole and in splits, and the warnings. */
async function read(content, options = {}, format = 'csv') {
  const { records, warnings } = await readContent(format, content, options);
  const splitSize = Math.ceil(content.length / 4);
  expect((await readContent(format, content, { ...options, splitSize })).records).toEqual(records);
  return { rows: records.map(Object.values), names: Object.keys(records[0] ?? {}), said: warnings.join('\n') };
}

function folderOf(files) {
  const folder = scratch();
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}

/** Enough ordinary rows that what follows them is not among those that a file is judged by. */
const filler = (row) => row.repeat(Math.ceil(140_000 / row.length));
const long = 'x'.repeat(1000);

describe('nulls', () => {
  const hive = '1\x01a\x012.5\n2\x01\\N\x01\\N\n3\x01\x017\n';

  it.each([undefined, '\x01', '\\x01', '\\001', '\\u0001'])(
    "reads Hive's text with the delimiter %j",
    async (delimiter) => {
      expect(await read(hive, { header: false, delimiter, nullValue: '\\N', inferTypes: true })).toMatchObject({
        rows: [
          [1, 'a', 2.5],
          [2, null, null],
          [3, '', 7],
        ],
        said: '',
      });
    },
  );

  it('names nullValue where it may be wanted', async () => {
    expect((await read(hive, { header: false })).said).toMatch(/\\N.*nullValue/);
    const content = 'id,w\n1,2.5\n2,NA\n3,NaN\n4,"NA"\n';
    expect(await read(content, { inferTypes: true })).toMatchObject({
      rows: [
        [1, '2.5'],
        [2, 'NA'],
        [3, 'NaN'],
        [4, 'NA'],
      ],
      said: expect.stringMatching(/'w'.*'NA'.*nullValue/),
    });
    expect((await read(content, { inferTypes: true, nullValue: ['-', 'NA'] })).rows).toEqual([
      [1, 2.5],
      [2, null],
      [3, NaN],
      [4, null],
    ]);
  });

  it('writes nullValue, and quotes text that spells it', async () => {
    const records = [{ NA: null, b: 'NA', c: '' }, { c: null }];
    const text = await writtenText('csv', [records], { nullValue: 'NA' });
    expect(text).toBe('"NA",b,c\nNA,"NA",""\nNA,NA,NA\n');
    expect((await read(text, { nullValue: 'NA' })).rows).toEqual([
      [null, 'NA', ''],
      [null, null, null],
    ]);
    await expect(writtenText('csv', [records], { nullValue: 'a,b' })).rejects.toThrow(/nullValue/);
  });

  it.each([
    [
      'n,s\n42,x\n,\n\n88,a\n',
      [
        ['42', 'x'],
        [null, null],
        ['88', 'a'],
      ],
    ],
    ['n\n1\n\n3\n', [['1'], [null], ['3']]],
  ])('keeps the rows of nulls in %j on request', async (content, rows) => {
    expect(await read(content)).toMatchObject({
      rows: [rows[0], rows[2]],
      said: expect.stringMatching(/keepEmptyRows/),
    });
    expect(await read(content, { keepEmptyRows: true })).toMatchObject({ rows, said: '' });
    expect((await read(content, { keepEmptyRows: false })).said).toBe('');
  });
});

describe('escapes', () => {
  it.each([
    ['id,note\n1,"said \\"hi\\" twice"\n2,C:\\new\n', ['said "hi" twice', 'C:\\new']],
    ['id;note\n1;"\\"a\\";b"\n2;"c:\\\\d \\""\n', ['"a";b', 'c:\\d "']],
    ['id,note\n1,"C:\\"\n2,"a ""b"""\n', ['C:\\', 'a "b"']],
  ])('finds the only reading of %j', async (content, notes) => {
    expect((await read(content)).rows.map(([, note]) => note)).toEqual(notes);
  });

  it('names escape for a backslash that comes late', async () => {
    await expect(readContent('csv', `a,b\n${filler(`1,${long}\n`)}2,"\\"x\\" y"\n`)).rejects.toThrow(/set escape/);
  });

  it('reads the exports of Redshift and PostgreSQL', async () => {
    const redshift = '1|north\\|south|5\n2|two\\\nlines|6\n3|back\\\\slash|7\n';
    expect(await read(redshift, { header: false, escape: '\\' })).toMatchObject({
      rows: [
        ['1', 'north|south', '5'],
        ['2', 'two\nlines', '6'],
        ['3', 'back\\slash', '7'],
      ],
      said: '',
    });
    const options = { header: false, escape: '\\', quote: '', nullValue: '\\N' };
    expect((await read('a\\tb\\n\t\\N\t\\\\N\t"x\n', options, 'tsv')).rows).toEqual([['a\tb\n', null, '\\N', '"x']]);
  });

  it("leaves Spark's backslashes outside quotes, and says when it cannot tell", async () => {
    const options = { header: false, escape: '\\' };
    expect((await read('1,C:\\new\\,x\n2,b,y\n3,c,z\n', options)).rows[0]).toEqual(['1', 'C:\\new\\', 'x']);
    expect((await read('1,\\\\host\n2,"a,b"\n', options)).rows[0]).toEqual(['1', '\\\\host']);
    expect(await read('1,\\\\host\n', options)).toMatchObject({
      rows: [['1', '\\host']],
      said: expect.stringMatching(/escapeUnquoted/),
    });
    expect((await read('1,\\\\host\n', { ...options, escapeUnquoted: false })).rows).toEqual([['1', '\\\\host']]);
  });

  it('takes a quote and a delimiter of several bytes', async () => {
    expect((await read('þaþ¶b\nþx¶þþé\nþ¶µ\n', { quote: 'þ', delimiter: '¶' })).rows).toEqual([['x¶þé\n', 'µ']]);
  });
});

describe('comments', () => {
  it.each([
    ['# exported\n# station 12, north\nday,temp\n1,3\n# swapped, again\n#x\n2,7\n', ['day', 'temp']],
    ['# exported, today\n#\nday;temp\r\n1;3\r\n2;7\r\n', ['day', 'temp']],
    ['day,temp\n1,3\n# a "sensor\n2,7\n', ['day', 'temp']],
    ['##version=4\n#day\ttemp\n1\t3\n2\t7\n', ['#day', 'temp']],
    ['# by NumPy\n# day,temp\n1,3\n2,7\n', ['# day', 'temp']],
  ])('skips those of %j', async (content, names) => {
    expect(await read(content)).toEqual({
      names,
      rows: [
        ['1', '3'],
        ['2', '7'],
      ],
      said: expect.stringMatching(/comment/),
    });
  });

  it('keeps rows that start with #', async () => {
    expect(await read('#hex,name\n#f00,red\nnone,clear\n')).toMatchObject({
      rows: [
        ['#f00', 'red'],
        ['none', 'clear'],
      ],
      said: '',
    });
    expect((await read('# colours\nhex,name\nnone,clear\n#f00,red\n')).rows).toHaveLength(2);
    expect((await read('a,b\n# x\n1,2\n', { comment: '' })).rows).toEqual([
      ['# x', null],
      ['1', '2'],
    ]);
  });
});

describe('quotes in TSV', () => {
  const titles = async (content, options?) => {
    const { rows, said } = await read(`id\ttitle\n${content}`, options, 'tsv');
    return [...rows.slice(-3).map(([, title]) => title), said];
  };
  const told = expect.stringMatching(/cannot be quoting/);

  it('are text where they cannot be quoting', async () => {
    expect(await titles('1\t"Hello" again\n2\t"Heroes"\n3\t"Open\n')).toEqual([
      '"Hello" again',
      '"Heroes"',
      '"Open',
      told,
    ]);
    expect(await titles('1\t"a\tb"\n2\t"Hello" again\n')).toEqual(['a\tb', '"Hello" again', told]);
    expect(await titles(`${filler(`0\t${long}\n`)}1\t"Open\n2\t"Hello" again\n3\tz\n`)).toEqual([
      '"Open',
      '"Hello" again',
      'z',
      told,
    ]);
  });

  it('still quote, with a warning if they may have swallowed rows', async () => {
    expect(await titles('1\t"a\nb ""c"""\n')).toEqual(['a\nb "c"', '']);
    expect(await titles('1\t"Open\n2\t12"\n')).toEqual(['Open\n2\t12', expect.stringMatching(/whole rows/)]);
    await expect(titles('1\t"Hello" again\n', { quote: '"' })).rejects.toThrow(/closing quote/);
  });
});

describe('several files', () => {
  it.each(['2024-01-05,north\n2024-01-06,south\n', 'ann,north\nbob,north\n'])(
    'warns that %j may have no header',
    async (content) => {
      expect((await read(content)).said).toMatch(/set header to false/);
    },
  );

  it('refuses parts that cannot share a header', async () => {
    const parts = folderOf({ 'part-00000.csv': '1,x,ann\n2,x,bob\n', 'part-00001.csv': '3,x,cy\n4,y,di\n' });
    await expect(readSplits('csv', parts)).rejects.toThrow(/set header to false/);
    expect((await readSplits('csv', parts, { header: false })).records).toHaveLength(4);
    expect((await readSplits('csv', parts, { header: true })).records).toHaveLength(2);
    const tables = await readSplits('csv', folderOf({ 'a.csv': 'x\n1\n', 'b.csv': 'y\n2\n' }));
    expect(tables).toMatchObject({ records: [{ x: '1' }, { y: '2' }], warnings: [expect.stringMatching(/header/)] });
  });

  it('gives a column one type in all of them', async () => {
    const folder = folderOf({ 'a.csv': 'zip,n,ok\n10001,1,\n', 'b.csv': 'n,ok,zip\n0.15310000000000001,true,08123\n' });
    expect((await readSplits('csv', folder, { inferTypes: true })).records).toEqual([
      { zip: '10001', n: 1, ok: null },
      { zip: '08123', n: 0.1531, ok: true },
    ]);
  });
});

it('reads the columns of types from their exact text', async () => {
  const types = { zip: 'string', amount: 'decimal(20,2)', n: 'bigint' };
  const { rows } = await read('zip,amount,n\n1.10,123456789012345678.10,9007199254740993\n7,,\n', {
    inferTypes: true,
    types,
  });
  expect(rows).toEqual([
    ['1.10', '123456789012345678.10', 9007199254740993n],
    ['7', null, null],
  ]);
});

it('opens gzip inside gzip', async () => {
  expect((await read(gzipSync(gzipSync('a,b\n1,2\n')))).rows).toEqual([['1', '2']]);
});
