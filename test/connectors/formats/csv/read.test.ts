import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { corpus, lacksCorpus, publicFiles } from '../../../support/corpus.js';
import { readAll, readContent, writtenText } from '../../../support/reading.js';

const read = async (content, options?) => (await readContent('csv', content, options)).records;
const rows = async (content, options?) => (await read(content, options)).map(Object.values);

describe('CSV as people save it', () => {
  const clean = 'id,name,price\n1,Zoë,2.5\n2,"a, b",3\n';
  const semicolons = 'id;name;price\n1;Zoë;2.5\n2;a, b;3\n';
  it.each([
    ['a byte-order mark before a quote', `\ufeff"id"${clean.slice(2)}`],
    ['UTF-16', Buffer.from(`\ufeff${clean}`, 'utf16le')],
    ['mixed line ends', 'id,name,price\r\n1,Zoë,2.5\r2,"a, b",3\n\x1a'],
    ['semicolons', semicolons],
    ['tabs', semicolons.replaceAll(';', '\t')],
    ['a sep= line', `sep=:\n${semicolons.replaceAll(';', ':')}`],
    ['a title', `Prices\n${clean}`],
    ['a title as a spreadsheet saves it', `Prices, 2026;;\n;;\n${semicolons}`],
    ['blank rows', `\n${clean.replace('\n2', '\n\n,,\n \n2')}\n\n`],
    ['a delimiter that ends each line', clean.replaceAll('\n', ',\n')],
    ['a space after each delimiter', 'id, name, price\n1, Zoë, 2.5\n2, "a, b", 3\n'],
    ['gzip under a plain name', gzipSync(clean)],
  ])('reads %s', async (_, content) => {
    const expected = [
      { id: '1', name: 'Zoë', price: '2.5' },
      { id: '2', name: 'a, b', price: '3' },
    ];
    expect(await read(content)).toEqual(expected);
    expect(await read(content, { splitSize: 7 })).toEqual(expected);
  });

  it.each([
    ['a,b;c\n1,2;3\n', /Say which with delimiter/],
    ['name\nSmith, Jo\nDoe, Al\n', /2 fields.*skipLines.*line 2/],
    ['Prices,,\na,b,\nx,y,z\n', /Line 1 looks like a title/],
    ['a,b\n"x\ny",1\n2,3,4\n', /3 fields.*line 4/],
    ['a,b\n1,"cut', /never closed.*line 2/],
    ['a,b\n1,"say "hi" twice"\n', /set escape/],
    ["id|t\n1|'a|b'\n2|c\n", /set quote to "'".*line 2/],
    ['a|b\n1|x\\|y\n2|z\n', /set escape to a backslash.*line 2/],
    [Buffer.from('a,b\n1,caf\xe9\n', 'latin1'), /encoding.*at byte 9/],
  ])('refuses %j', (content, message) => expect(read(content)).rejects.toThrow(message));

  it.each([
    ['a,b\n1\n', [{ a: '1', b: null }], /short/],
    ['a,a,a_2\n1,2,3\n', [{ a: '1', a_3: '2', a_2: '3' }], /'a' is repeated/],
    ['a,,b\n1,2,3\n', [{ a: '1', _c1: '2', b: '3' }], /no name/],
    ['a\nkg\n1\n2\n3\n', [{ a: 'kg' }, { a: '1' }, { a: '2' }, { a: '3' }], /units/],
    ['a,b\nTotal,2\n', [{ a: 'Total', b: '2' }], /a total/],
    ['1,x\n2,y\n', [{ 1: '2', x: 'y' }], /set header to false/],
    ['a,b\na,b\n', [{ a: 'a', b: 'b' }], /header is repeated/],
    ['tags\nx|y\n', [{ tags: 'x|y' }], /one column/],
  ])('warns of %j', async (content, records, warning) => {
    expect(await readContent('csv', content)).toMatchObject({ records, warnings: [expect.stringMatching(warning)] });
  });

  it('takes options', async () => {
    expect(await read('1,2\n', { header: false })).toEqual([{ _c0: '1', _c1: '2' }]);
    expect(await read('"x\n1::2\n', { header: ['a', 'b'], delimiter: '::', skipLines: 1 })).toEqual([
      { a: '1', b: '2' },
    ]);
    expect(await rows('a,b\n"\\"x\\\\","C:\\d"\n', { escape: '\\' })).toEqual([['"x\\', 'C:\\d']]);
    expect(await rows('a,b\n"x,5" tall\n', { quote: '' })).toEqual([['"x', '5" tall']]);
    expect(await rows('a, b\n1, 2\n', { trim: false })).toEqual([['1', ' 2']]);
    expect(await rows(Buffer.from('a\n\x80\n', 'latin1'), { encoding: 'windows-1252' })).toEqual([['€']]);
    expect((await readContent('tsv', 'a,b\tc\n1,2\t3\n')).records).toEqual([{ 'a,b': '1,2', c: '3' }]);
  });

  it('says of bytes that do not decode whether they look like text at all', async () => {
    await expect(read(Buffer.from('PAR1\x15\x00\x15\xa0\n', 'latin1'))).rejects.toThrow(/may not be text/);
    await expect(read(Buffer.from('a\ncaf\xe9\n', 'latin1'))).rejects.toThrow(/'shift_jis'\.(?! It also)/);
  });

  it('takes any column name as data', async () => {
    const [record] = await read('__proto__,constructor,"""});throw 1//"\n1,2,3\n');
    expect(Object.entries(record)).toEqual([
      ['__proto__', '1'],
      ['constructor', '2'],
      ['"});throw 1//', '3'],
    ]);
  });

  it('skips and counts bad rows on request', async () => {
    const content = Buffer.from('a,b\n1,2,3\n"x"y,1\n\xff,1\n4,5\n', 'latin1');
    for (const splitSize of [3, 100]) {
      expect(await readContent('csv', content, { skipBad: 'records', splitSize })).toMatchObject({
        records: [{ a: '4', b: '5' }],
        skippedRecords: 3,
      });
    }
  });

  it('limits the length of a row', async () => {
    const content = `a,b\n1,"${'x\n'.repeat(200_000)}`;
    await expect(read(content, { conf: { 'howdah.limit.record': 200_000 } })).rejects.toThrow(
      /howdah.limit.record.*line 2/,
    );
  });
});

describe('inferTypes', () => {
  it.each([
    [
      ['1', '-2.50', '1e-7', '', '700.0409999999999'],
      [1, -2.5, 1e-7, null, 700.0409999999999],
    ],
    [
      ['true', 'FALSE'],
      [true, false],
    ],
    [['10001', '007'], undefined],
    [['1', '9007199254740993'], undefined],
    [['0.12345678901234567890'], undefined],
    [['2026-01-31'], undefined],
    [['+4915112345678'], undefined],
    [['12E3'], undefined],
    [['1e-999'], undefined],
  ])('reads %j', async (fields, values = fields) => {
    const records = await read(`a,b\n${fields.map((field) => `${field},x\n`).join('')}`, { inferTypes: true });
    expect(records.map(({ a }) => a)).toEqual(values);
  });

  it.each(['1.234', '2,5', '1,234.5', '１２'])('leaves %s as text between semicolons, and says why', async (field) => {
    expect(await readContent('csv', `a;b\n${field};1.5\n`, { inferTypes: true })).toMatchObject({
      records: [{ a: field, b: 1.5 }],
      warnings: [expect.stringMatching(/column 'a' stays text/)],
    });
  });

  it('keeps a late misfit as text, and says so', async () => {
    const { records, warnings } = await readContent('csv', `a,b\n${'4,x\n'.repeat(50_000)}0042,x\n`, {
      inferTypes: true,
      splitSize: 90_000,
    });
    expect(records.slice(-2).map(({ a }) => a)).toEqual([4, '0042']);
    expect(warnings).toEqual([expect.stringMatching(/column 'a'/)]);
  });
});

describe('CSV in splits', () => {
  it('keeps a quoted line break in its row, at every split size', async () => {
    for (let splitSize = 1; splitSize < 22; splitSize++) {
      expect(await rows('1,"top\n2,fake"\n3,end\n', { header: false, splitSize })).toEqual([
        ['1', 'top\n2,fake'],
        ['3', 'end'],
      ]);
    }
  });

  it('reads back any table, at any split size', async () => {
    const field = fc.string({ unit: fc.constantFrom(...'",;\n\r \t€a1\ufeff'), maxLength: 5 });
    const table = fc
      .integer({ min: 1, max: 3 })
      .chain((width) => fc.array(fc.array(field, { minLength: width, maxLength: width }), { minLength: 1 }));
    const check = async (cells, splitSize) => {
      const text = await writtenText('csv', [cells]);
      expect(await rows(text, { header: false, splitSize })).toEqual(cells);
    };
    await fc.assert(fc.asyncProperty(table, fc.integer({ min: 2, max: 40 }), check), { seed: 3, numRuns: 80 });
  });

  it('proves boundaries far from the start, inside long fields that look like rows', async () => {
    const fake = '7,fake\r\n'.repeat(20_000);
    const notes = ['5" nail', fake, 'plain', fake, '', fake];
    const lines = notes.map(
      (note, id) => `${id},${note === fake ? `"${fake}"` : note}\r\n${'8,real\r\n'.repeat(9000)}`,
    );
    const { records, splits } = await readContent('csv', `id,note\r\n${lines.join('')}`, { splitSize: 50_001 });
    expect(splits.length).toBeGreaterThan(10);
    expect(records).toHaveLength(6 * 9001);
    expect(records.filter(({ id }) => id !== '8').map(({ note }) => note)).toEqual(notes);
  });

  it('refuses a boundary that it cannot prove', async () => {
    const content = `id,note\n1,"${'7,fake\n'.repeat(900_000)}"\n`;
    await expect(read(content, { splitSize: 5e6 })).rejects.toThrow(/Set multiLine/);
    expect(await read(content, { splitSize: 5e6, multiLine: true })).toHaveLength(1);
  });

  it('gives the byte of a bad row in a later split', async () => {
    await expect(read('a,b\n€,1\n€,2\n1,2,3\n', { splitSize: 6 })).rejects.toMatchObject({ offset: 16 });
  });
});

describe.skipIf(lacksCorpus())('CSV from other programs', () => {
  it.each(publicFiles('csv').filter((entry) => entry.expect))('$file', async ({ path, expect: expected }) => {
    for (const splitSize of [5, 33, 1e6]) {
      const records = await readAll('csv', path, { ...expected.options, splitSize });
      expect(records).toHaveLength(expected.records ?? expected.lines - 1);
      if (expected.valuesFile)
        expect(records).toEqual(JSON.parse(readFileSync(join(corpus, 'public', expected.valuesFile), 'utf8')));
      if (expected.columns) expect(Object.keys(records[0])).toEqual(expected.columns);
      if (expected.year) expect(records.map(({ year }) => year)).toEqual(expected.year);
      if (expected.rows) expect(records.map(Object.values)).toEqual(expected.rows);
      if (expected.lines) {
        const lines = gunzipSync(readFileSync(path)).toString().trimEnd().split('\n');
        expect(records.map((record) => Object.values(record).join())).toEqual(lines.slice(1));
      }
    }
  });
});
