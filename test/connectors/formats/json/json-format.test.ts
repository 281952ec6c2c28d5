import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { writeBatches } from 'howdah/connectors';
import { describe, expect, it } from 'vitest';
import { lacksCorpus, publicFiles } from '../../../support/corpus.js';
import { readAll, readContent, writtenText } from '../../../support/reading.js';
import { scratch } from '../../../support/scratch.js';

const read = async (content, options?) => (await readContent('jsonl', content, options)).records;
const two = [{ a: 1 }, { a: 2 }];

describe('JSON Lines', () => {
  it('keeps a raw U+2028 inside its record, at every split size', async () => {
    for (let splitSize = 1; splitSize < 30; splitSize += 2) {
      expect(await read('{"a":1}\n{"a":"x\u2028y"}\n[3]\n', { splitSize })).toEqual([{ a: 1 }, { a: 'x\u2028y' }, [3]]);
    }
  });

  it.each([
    ['CRLF and blank lines', '\r\n{"a":1}\r\n  \r\n{"a":2}'],
    ['two files with byte-order marks, joined', '\ufeff{"a":1}\n\ufeff{"a":2}\n'],
    ['UTF-16', Buffer.from('\ufeff{"a":1}\n{"a":2}\n', 'utf16le')],
    ['gzip under a plain name', gzipSync('{"a":1}\n{"a":2}\n')],
    ['gzip inside gzip', gzipSync(Buffer.concat([gzipSync('{"a":1}'), gzipSync('{"a":2}')]))],
    ['objects with nothing between them', '{"a":1}{"a":2}'],
    ['such objects on a later line', '\n\n{"a":1} {"a":2}\n\n'],
    ['one array on one line', '[{"a":1},{"a":2}]\n'],
    ['one array, an item to a line', '[{"a":1},\n{"a":2}\n]'],
    ['a pretty-printed array', JSON.stringify(two, null, 2)],
    ['pretty-printed values, one after another', two.map((value) => JSON.stringify(value, null, 1)).join('\n')],
  ])('reads %s', async (_, content) => {
    expect(await read(content)).toEqual(two);
    expect(await read(content, { splitSize: 5 })).toEqual(two);
  });

  it('tells arrays that are records from an array that is the file', async () => {
    expect(await read('[1,2]\n[3,4]\n', { name: 'a.json' })).toEqual([
      [1, 2],
      [3, 4],
    ]);
    expect(await read('[1,2]\n', { name: 'a.json' })).toEqual([1, 2]);
    expect(await read('[1,2]\n', { name: 'a.json', multiLine: false })).toEqual([[1, 2]]);
    expect(await read('[1,2][3]{"a":4}', { multiLine: true })).toEqual([1, 2, 3, { a: 4 }]);
    await expect(read('[\n1\n]\n[\n2\n]\n')).rejects.toThrow(/Set multiLine/);
    const path = join(scratch(), 'out');
    await writeBatches('jsonl', path, [[two]]);
    expect(await readAll('jsonl', path)).toEqual([two]);
  });

  it('streams an array that is longer than the record limit', async () => {
    const items = Array.from({ length: 50_000 }, (_, id) => ({ id, pad: 'x'.repeat(80) }));
    const records = await read(JSON.stringify(items), { conf: { 'howdah.limit.record': 1000 } });
    expect(JSON.stringify(records)).toBe(JSON.stringify(items));
  });

  it('never takes a cut array for a short one', async () => {
    const text = JSON.stringify(two, null, 1);
    for (let length = 1; length < text.length; length++) {
      await expect(read(text.slice(0, length), { name: 'a.json' })).rejects.toThrow(/a\.json/);
    }
  });

  it('names the file and offset of a bad line, or skips it', async () => {
    const text = '{"a":1}\n{"a":}\n{"a":2}\n';
    await expect(read(text)).rejects.toMatchObject({
      code: 'BAD_RECORD',
      offset: 8,
      uri: expect.stringMatching(/data.jsonl$/),
    });
    expect(await readContent('jsonl', text, { skipBad: 'records' })).toMatchObject({ records: two, skippedRecords: 1 });
    expect(await read('{"a":0,\n{"a":1}\n{"a":2}\n', { skipBad: 'records' })).toEqual(two);
  });

  it('stays exact when a long run of like lines meets others', async () => {
    const lines = Array.from({ length: 20_000 }, (_, n) => `{"id":${n},"s":"v${n}"}`);
    lines.push('{"id":9007199254740993,"s":"a\\nb"}', '{"s":1,"id":[]}', 'null');
    const records = await read(lines.join('\n'));
    expect(records.slice(-4)).toEqual([
      { id: 19_999, s: 'v19999' },
      { id: 9007199254740993n, s: 'a\nb' },
      { s: 1, id: [] },
      null,
    ]);
    await expect(read(`${lines.join('\n')}\n{"id":01,"s":""}`)).rejects.toThrow(/Invalid JSON/);
  });

  it('reads lines of several objects among others, unless each line must be one record', async () => {
    const text = '{"a":1}\n{"a":"}{"}{"a":2}\n{"a":3}{"a":\n';
    const { records, skippedRecords } = await readContent('jsonl', text, { skipBad: 'records', splitSize: 9 });
    expect([records, skippedRecords]).toEqual([[{ a: 1 }, { a: '}{' }, { a: 2 }], 1]);
    await expect(read(text, { multiLine: false })).rejects.toMatchObject({ offset: 8 });
  });

  it('gives every digit to a decimal or a string', async () => {
    const text = '{"a":1234567.123456789012345678,"b":{"c":[1.10]},"d":1.10,"e":1.10}\n';
    const types = { a: 'decimal(38,18)', 'b.c': 'array<decimal(3,2)>', d: 'string' };
    expect(await read(text, { types })).toEqual([
      { a: '1234567.123456789012345678', b: { c: ['1.10'] }, d: '1.10', e: 1.1 },
    ]);
  });

  it('writes fields that are named by numbers in the order of columns', async () => {
    const records = [{ 2019: 4, 2020: 3, name: 'x', more: 1 }];
    expect(await writtenText('jsonl', [records], { columns: ['name', '2020', '2019', '2018'] })).toBe(
      '{"name":"x","2020":3,"2019":4,"more":1}\n',
    );
  });

  it('writes a line for each record', async () => {
    expect(await writtenText('jsonl', [[{ n: 1n, b: Buffer.from('hi') }], ['a\nb']])).toBe(
      '{"n":1,"b":"aGk="}\n"a\\nb"\n',
    );
  });
});

describe.skipIf(lacksCorpus())('JSON Lines from other programs', () => {
  it.each(publicFiles('jsonl'))('$file', async ({ path, expect: expected }) => {
    const values = readFileSync(path, 'utf8')
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(values).toHaveLength(expected.records);
    for (const splitSize of [50, 4096, 1e6].filter((size) => size * 100 > expected.bytes)) {
      expect(await readAll('jsonl', path, { splitSize })).toEqual(values);
    }
  });
});
