import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync, gunzipSync, gzipSync } from 'node:zlib';
import { codecs, writeBatches } from 'howdah/connectors';
import { describe, expect, it } from 'vitest';
import { lacksTools } from '../../../services/index.js';
import { failure } from '../../../support/failures.js';
import { readAll, readSplits } from '../../../support/reading.js';
import { fileOf, scratch } from '../../../support/scratch.js';
import { asText, hex, numberedLines, piped, toArray } from '../../../support/text-samples.js';

const lines = (content, options?, name?) => readAll('text', fileOf(content, name), options);

async function written(format: string, records: unknown[], options = {}) {
  const path = join(scratch(), 'out');
  await writeBatches(format, path, [records.slice(0, 1), [], records.slice(1)], { ...options, singleFile: true });
  return readFileSync(path);
}

describe('splits', () => {
  it('fall as they do in Spark', async () => {
    const path = fileOf('jack be nimble\njack be quick\njack jumped over the candlestick');
    const { splits } = await readSplits('text', path, { minPartitions: 3 });
    expect(splits).toEqual([['jack be nimble', 'jack be quick'], ['jack jumped over the candlestick'], []]);
  });

  it('give a long line to the first', async () => {
    const { splits } = await readSplits('text', fileOf('x'.repeat(5000)), { splitSize: 1000 });
    expect(splits).toEqual([['x'.repeat(5000)], [], [], [], []]);
  });

  it('are not made with a delimiter that overlaps itself, or in a gzip file', async () => {
    expect((await readSplits('text', fileOf('a###b'), { splitSize: 1, delimiter: '##' })).splits).toEqual([
      ['a', '#b'],
    ]);
    expect((await readSplits('text', fileOf(gzipSync('a\nb')), { splitSize: 1 })).splits).toEqual([['a', 'b']]);
  });

  it("follow Hadoop's key for the delimiter", async () => {
    const conf = { 'textinputformat.record.delimiter': '==>' };
    expect(await lines('a===>b\nc', { conf, splitSize: 2 })).toEqual(['a=', 'b\nc']);
  });

  it("are made in a file of a user's splittable codec", async () => {
    // Pages of 8 bytes, each stored backwards.
    async function* decompressFrom(input, start) {
      const bytes = Buffer.concat(await toArray(input));
      for (let offset = Math.ceil(start / 8) * 8; offset < start + bytes.length; offset += 8) {
        yield { offset, data: bytes.subarray(offset - start, offset - start + 8).reverse() };
      }
    }
    async function* decompress(input) {
      for await (const { data } of decompressFrom(input, 0)) yield data;
    }
    codecs.register('pages', { extensions: ['.pages'], decompress, decompressFrom });
    const text = 'seven..\nsix...\r\nseven..\r\n\na line of several pages\nend';
    const path = fileOf(
      text.replace(/.{1,8}/gs, (page) => [...page].reverse().join('')),
      'a.pages',
    );
    for (let splitSize = 1; splitSize <= text.length; splitSize++) {
      expect(await readAll('text', path, { splitSize })).toEqual(text.split(/\r?\n/));
      expect(await readAll('text', path, { splitSize, delimiter: '.\r\n' })).toEqual(text.split('.\r\n'));
    }
    const { splits } = await readSplits('text', path, { splitSize: 16 });
    expect(splits.map((split) => split.length)).toEqual([3, 2, 0, 1]);
  });

  describe.skipIf(lacksTools('bzip2'))('of bzip2', () => {
    const numbers = numberedLines(12_000);
    const streams = () => [
      piped('bzip2 -1', asText(numbers.slice(0, 10_000))),
      piped('bzip2', asText(numbers.slice(10_000))),
    ];

    it('give every line once, from every stream', async () => {
      const [first, second] = streams();
      const path = fileOf(Buffer.concat([first, second]), 'a.bz2');
      for (const splitSize of [20_000, first.length - 5, first.length + 4, first.length + 5]) {
        const { splits } = await readSplits('text', path, { splitSize });
        expect(splits.flat()).toEqual(numbers);
        expect(splits[0].length).toBeLessThan(numbers.length + (splitSize > first.length + 4 ? 1 : 0));
      }
    });

    it('fail on a damaged block, also when it is the first of a split', async () => {
      const [first, second] = streams();
      second[500] ^= 1;
      const path = fileOf(Buffer.concat([first, second]), 'a.bz2');
      const place = { uri: `file://${path}`, offset: first.length + 4 };
      await expect(readAll('text', path, { splitSize: first.length })).rejects.toMatchObject(place);
    });
  });
});

describe('files as people save them', () => {
  it('lose one byte-order mark, at the start of each decompressed file', async () => {
    const text = '\ufeff5,pear\n\ufeff6,plum\n';
    for (let splitSize = 1; splitSize < 20; splitSize++) {
      expect(await lines(text, { splitSize })).toEqual(['5,pear', '\ufeff6,plum']);
    }
    expect(await lines(gzipSync(text))).toEqual(['5,pear', '\ufeff6,plum']);
    expect(await lines('\ufeff\ufeffa')).toEqual(['\ufeffa']);
    expect(await lines('\ufeff')).toEqual([]);
  });

  it('are read by their mark, whatever the option and the split size', async () => {
    const text = '\ufeffcafé\r\n象\r\n';
    for (const content of [text, Buffer.from(text, 'utf16le'), Buffer.from(text, 'utf16le').swap16()]) {
      expect(await lines(content, { splitSize: 3 })).toEqual(['café', '象']);
      expect(await lines(content, { splitSize: 3, encoding: 'windows-1252' })).toEqual(['café', '象']);
    }
  });

  it('are not misread when they are UTF-16 with no mark', async () => {
    const content = Buffer.from('name\nAda\n', 'utf16le');
    await expect(lines(content)).rejects.toThrow(/encoding to 'utf-16le'/);
    expect(await lines(content, { encoding: 'utf-16le', splitSize: 3 })).toEqual(['name', 'Ada']);
    await expect(lines(content.swap16(), { encoding: 'utf-16' })).rejects.toThrow(/encoding to 'utf-16be'/);
  });

  it.each([
    ['windows-1252', '80 93 e9 94 0d0a 78', ['€“é”', 'x']],
    ['latin1', '80 e9 0d 78', ['\x80é', 'x']],
    ['GBK', 'b4f3 cff3 0a 78', ['大象', 'x']],
    ['Shift_JIS', '955c 8fdb 0d0a b1', ['表象', 'ｱ']],
  ])('are read and written in %s', async (encoding, digits, expected) => {
    expect(await lines(hex(digits), { encoding, splitSize: 1 })).toEqual(expected);
    const first = await written('text', expected.slice(0, 1), { encoding });
    expect(first.subarray(0, -1)).toEqual(hex(digits).subarray(0, first.length - 1));
    await expect(lines(hex(digits))).rejects.toMatchObject(failure('BAD_RECORD', /option encoding/));
  });

  it.each([
    ['utf-8', '6f6b0a 61 ff 0a 656e64', 4],
    ['utf-8', '6f6b0a 61 eda080 0a 656e64', 4],
    ['gbk', '6f6b0a b4f3 b4 0a 656e64', 5],
    ['windows-1252', '6f6b0a e9 81 0a 656e64', 4],
    ['ascii', '6f6b0a 61 e9 0a 656e64', 4],
    ['utf-16le', '6f006b000a00 6100 00d8 0a00 65006e006400', 8],
  ])('never have bad %s replaced', async (encoding, digits, offset) => {
    const path = fileOf(hex(digits));
    const error = failure('BAD_RECORD', /option encoding/, { uri: `file://${path}`, offset });
    await expect(readAll('text', path, { encoding })).rejects.toMatchObject(error);
    await expect(readAll('whole', path, { encoding })).rejects.toMatchObject(error);
    const { splits, skippedRecords } = await readSplits('text', path, { encoding, skipBad: 'records', splitSize: 2 });
    expect([splits.flat(), skippedRecords]).toEqual([['ok', 'end'], 1]);
  });

  it('are decompressed by their content first, then by their name in any case', async () => {
    expect(await lines(gzipSync('a\nb'), {}, 'a.txt')).toEqual(['a', 'b']);
    expect(await lines(gzipSync('a\nb'), {}, 'a.bz2')).toEqual(['a', 'b']);
    expect(await lines(deflateSync('a\nb'), {}, 'a')).toEqual(['a', 'b']);
    expect(await lines(hex('00000003 00000005 03086f6b0a'), {}, 'A.SNAPPY')).toEqual(['ok']);
    expect(await lines(hex('00000003 00000004 306f6b0a'), { codec: 'lz4' }, 'a')).toEqual(['ok']);
    expect(await lines('BZh9 is how it starts')).toEqual(['BZh9 is how it starts']);
  });

  it('name the option when they are plain under a compressed name', async () => {
    await expect(lines('plain\n', {}, 'a.gz')).rejects.toMatchObject(failure('CORRUPT_DATA', /a\.gz, at byte \d/));
    await expect(lines('plain\n', {}, 'a.gz')).rejects.toThrow(/option codec/);
    expect(await lines('plain\n', { codec: 'none' }, 'a.gz')).toEqual(['plain']);
  });

  it.each(['gzip', 'deflate', 'bzip2', 'snappy', 'lz4', 'zstd'])(
    'name the file and the offset when %s is cut',
    async (codec) => {
      const whole = await written('text', numberedLines(50), { codec });
      const path = fileOf(Buffer.concat([whole, whole.subarray(0, -5)]), `a${codecs.get(codec).extensions[0]}`);
      const { code, message, offset } = await readAll('text', path).catch((error) => error);
      expect([code, message.split(' (').at(-1)]).toEqual(['CORRUPT_DATA', `in file://${path}, at byte ${offset})`]);
      expect(offset).toBeGreaterThanOrEqual(whole.length);
    },
  );

  it('are refused with a wrong option', async () => {
    for (const options of [{ encoding: 'klingon' }, { encoding: 'base64' }, { delimiter: '' }, { codec: 'rar' }]) {
      await expect(lines('a', options)).rejects.toMatchObject({ code: 'INVALID_ARGUMENT' });
    }
    await expect(lines(hex('837c'), { encoding: 'shift_jis', delimiter: '|' })).rejects.toThrow(/another character/);
  });
});

describe('writing text', () => {
  it('gives every kind of record a form', async () => {
    const records = ['as "is"', 1.5, 2n ** 60n, null, true, ['a', 1], { a: [1n] }, new Date(0), Buffer.from('hi')];
    expect(String(await written('text', records)).split('\n')).toEqual([
      ...['as "is"', '1.5', '1152921504606846976', 'null', 'true', '["a",1]', '{"a":[1]}'],
      ...['1970-01-01T00:00:00.000Z', 'aGk=', ''],
    ]);
    await expect(written('text', [() => 1])).rejects.toMatchObject({ code: 'TYPE_MISMATCH' });
  });

  it('follows the delimiter and the encoding, and marks the byte order once', async () => {
    expect(String(await written('text', ['a', '', 'b'], { delimiter: '\r\n' }))).toBe('a\r\n\r\nb\r\n');
    expect(await written('text', ['a', 'b'], { encoding: 'utf-16be' })).toEqual(hex('feff 0061 000a 0062 000a'));
    expect(await lines(await written('text', ['\ufeffa', '\ufeffb']))).toEqual(['\ufeffa', '\ufeffb']);
  });

  it('keeps rare characters among many plain ones', async () => {
    const records = Array.from({ length: 5000 }, (_, i) => `${i} ${['é', '象', '😀', '\ufffd'][i % 701] ?? 'plain'}`);
    expect((await written('text', records)).equals(asText(records))).toBe(true);
  });

  it('never replaces a character', async () => {
    await expect(written('text', ['ok', '象'], { encoding: 'windows-1252' })).rejects.toThrow(/U\+8C61.*encoding/);
    await expect(written('text', ['ok', '€'], { encoding: 'latin1' })).rejects.toThrow(/U\+20AC/);
    await expect(written('text', ['😀', '😀'.slice(0, 1)])).rejects.toThrow(/U\+D83D, in .*\\ud83d.*half/);
  });

  it('names parts after their codec, and refuses one that it can only read', async () => {
    const folder = scratch();
    await writeBatches('text', `${folder}/gz`, [['a']], { codec: 'gzip' });
    expect(String(gunzipSync(readFileSync(`${folder}/gz/part-00000.gz`)))).toBe('a\n');
    await expect(writeBatches('text', `${folder}/xz`, [['a']], { codec: 'xz' })).rejects.toThrow(/only be read/);
    expect(readdirSync(folder)).toEqual(['gz']);
  });
});

describe('whole and binary', () => {
  const members = Buffer.concat([gzipSync('monday\n'), gzipSync('tue\n')]);

  it('give a record for each file, and only the first decompresses', async () => {
    const folder = scratch({ 'a.gz': members, 'b.txt': '\ufeffé\r\n', 'c.gz': '' });
    const uris = ['a.gz', 'b.txt', 'c.gz'].map((name) => `file://${folder}/${name}`);
    const pairs = (contents) => contents.map((content, i) => [uris[i], content]);
    expect(await readAll('whole', folder, { splitSize: 1 })).toEqual(pairs(['monday\ntue\n', 'é\r\n', '']));
    expect(await readAll('binary', folder)).toEqual(pairs([members, Buffer.from('\ufeffé\r\n'), Buffer.alloc(0)]));
  });

  it('refuse a text over the limit, and point to a binary read', async () => {
    const conf = { 'howdah.limit.record': 1000 };
    const path = fileOf('x'.repeat(1001));
    await expect(readAll('whole', path, { conf })).rejects.toThrow(/data \(1001 bytes\).*binaryFiles/);
    await expect(readAll('whole', fileOf(gzipSync('x'.repeat(1001))), { conf })).rejects.toThrow(/binaryFiles/);
    expect((await readAll('binary', path, { conf }))[0][1]).toHaveLength(1001);
  });
});

describe('fixed', () => {
  // It starts as a gzip file does.
  const content = hex('1f8b08 000102 0a0d0a ffffff 030405');
  const records = [0, 3, 6, 9, 12].map((at) => content.subarray(at, at + 3));

  it('gives the same records at every split size', async () => {
    for (let splitSize = 1; splitSize <= content.length; splitSize++) {
      expect(await readAll('fixed', fileOf(content), { recordLength: 3, splitSize })).toEqual(records);
    }
    expect(await readAll('fixed', fileOf(gzipSync(content), 'a.gz'), { recordLength: 3, splitSize: 4 })).toEqual(
      records,
    );
  });

  it('refuses a partial record and a missing length', async () => {
    const error = failure('BAD_RECORD', /3 bytes, not 4/, { offset: 12 });
    await expect(readAll('fixed', fileOf(content), { recordLength: 4, splitSize: 4 })).rejects.toMatchObject(error);
    await expect(readAll('fixed', fileOf(content))).rejects.toThrow(/option recordLength/);
  });
});

describe('keyvalue', () => {
  it('cuts at the first separator', async () => {
    const path = fileOf('a\t1\t2\nalone\n\tv\nk::v');
    expect(await readAll('keyvalue', path, { splitSize: 3 })).toEqual([
      ['a', '1\t2'],
      ['alone', ''],
      ['', 'v'],
      ['k::v', ''],
    ]);
    expect((await readAll('keyvalue', path, { separator: '::' })).at(-1)).toEqual(['k', 'v']);
  });

  it('writes pairs as Hadoop does, and refuses what would read back otherwise', async () => {
    expect(
      String(
        await written('keyvalue', [
          ['a', 1],
          [null, 'v'],
          [2n, { b: 1 }],
        ]),
      ),
    ).toBe('a\t1\nv\n2\t{"b":1}\n');
    await expect(written('keyvalue', [['a\tb', 1]])).rejects.toThrow(/option separator/);
    await expect(written('keyvalue', [['a:', 1]], { separator: '::' })).rejects.toThrow(/option separator/);
    await expect(written('keyvalue', ['a'])).rejects.toMatchObject({ code: 'TYPE_MISMATCH' });
  });
});

describe('nline', () => {
  it('gives each task that many lines', async () => {
    const path = fileOf('\n\ufeffb\r\nc\rd\n\nf\ng');
    const splitsOf = async (linesPerSplit) => (await readSplits('nline', path, { linesPerSplit })).splits;
    expect(await splitsOf(undefined)).toEqual([[''], ['\ufeffb'], ['c'], ['d'], [''], ['f'], ['g']]);
    expect(await splitsOf(3)).toEqual([['', '\ufeffb', 'c'], ['d', '', 'f'], ['g']]);
    const { splits } = await readSplits('nline', fileOf(asText(numberedLines(10_000))), { linesPerSplit: 4000 });
    expect(splits.map((split) => split.length)).toEqual([4000, 4000, 2000]);
  });

  it('says so when a file cannot be cut', async () => {
    const { splits, warnings } = await readSplits('nline', fileOf(gzipSync('a\nb\n')));
    expect([splits, warnings]).toEqual([[['a', 'b']], [expect.stringContaining('linesPerSplit')]]);
  });
});
