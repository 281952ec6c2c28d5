import { readdirSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { describe, expect, test } from 'vitest';
import { failureOf } from '../../../support/failures.js';
import { describeInput, readAll, readSplits } from '../../../support/reading.js';
import { fileOf } from '../../../support/scratch.js';
import { IO, layouts, numbered, SMALL_BLOCKS, save, savedBytes } from './support.js';

const small = { syncInterval: 60, conf: SMALL_BLOCKS };
const text = (value: string) => Buffer.from(String.fromCharCode(value.length) + value, 'latin1');
const int = (value: number) => Buffer.from((value >>> 0).toString(16).padStart(8, '0'), 'hex');
const sync = Buffer.from('sixteen-byte-tag');
const marker = Buffer.concat([int(-1), sync]);
const header = (key = `${IO}Text`, value = `${IO}Text`) =>
  Buffer.concat([Buffer.from('SEQ\x06'), text(key), text(value), Buffer.alloc(6), sync]);
const record = (key: Buffer, value: Buffer) =>
  Buffer.concat([int(key.length + value.length), int(key.length), key, value]);
const handMade = (...parts: Buffer[]) => fileOf(Buffer.concat(parts));
const abc = [...'abc'].map((letter) => record(text(letter), text(letter.toUpperCase())));

describe('splits', () => {
  test.each(layouts())('each record has one owner with $compressionType $codec', async (layout) => {
    const pairs = numbered(40);
    const path = await save('seq', pairs, { ...layout, ...small });
    expect(readdirSync(path).sort()).toEqual(['_SUCCESS', 'part-00000']);
    for (const splitSize of [layout.codec === 'snappy' || !layout.codec ? 7 : 97, 500]) {
      const { splits, records } = await readSplits('seq', path, { splitSize });
      expect(records).toEqual(pairs);
      if (splitSize < 100) expect(splits.filter((split) => split.length > 0).length).toBeGreaterThan(3);
    }
  });

  test('a sync marker may end the file', async () => {
    const path = handMade(header(), ...abc, marker);
    for (let splitSize = 1; splitSize < 140; splitSize++) {
      expect((await readAll('seq', path, { splitSize })).join(' ')).toBe('a,A b,B c,C');
    }
  });

  test('records and headers may be larger than a chunk of the store', async () => {
    const pairs = [0, 1, 2].map((index) => [index, String(index).repeat(700_000)]);
    const path = await save('seq', pairs, { metadata: { notes: 'n'.repeat(100_000) } });
    expect(await readAll('seq', path, { splitSize: 300_000 })).toEqual(pairs);
  });
});

describe('reading', () => {
  test.each(layouts(['snappy']))('bytes have their own length and memory with $compressionType', async (layout) => {
    const pairs = ['nine byte', 'to', '', 'to'].map((value) => [null, Buffer.from(value)]);
    const back = await readAll('seq', await save('seq', pairs, layout));
    back[3][1].fill(0);
    expect(back.slice(0, 3)).toEqual(pairs.slice(0, 3));
  });

  test('versions 1 and 2, with no compression flag and at first no marker', async () => {
    const names = Buffer.from('\0\x04long\0\x04null');
    const body = record(Buffer.concat([int(0), int(7)]), Buffer.alloc(0));
    const first = handMade(Buffer.from('SEQ\x01'), names, body, body);
    const second = handMade(Buffer.from('SEQ\x02'), names, sync, body, marker, body);
    for (const path of [first, second])
      expect(await readAll('seq', path, { splitSize: 5 })).toEqual(Array(2).fill([7n, null]));
  });

  test('longs become numbers only where that is exact', async () => {
    const path = await save('seq', [[1n, 2n ** 53n - 1n]], { valueClass: 'VLongWritable' });
    expect(await readAll('seq', path, { longs: 'number' })).toEqual([[1, 2 ** 53 - 1]]);
    const error = await failureOf(readAll('seq', await save('seq', [[1n, 2n ** 53n + 1n]]), { longs: 'number' }));
    expect(error).toMatchObject({ code: 'TYPE_MISMATCH', message: expect.stringContaining('9007199254740993') });
    await expect(readAll('seq', path, { longs: 'float' })).rejects.toMatchObject({ code: 'INVALID_ARGUMENT' });
  });

  test('an unknown class is raw bytes with one warning, and survives a conversion', async () => {
    const path = handMade(header(`${IO}Text`, 'com.example.Odd'), ...abc);
    const { records, warnings } = await readSplits('seq', path, { splitSize: 20 });
    expect(records[0]).toEqual(['a', text('A')]);
    expect([...new Set(warnings)]).toEqual([expect.stringContaining('com.example.Odd')]);
    const copy = await savedBytes('seq', records, (await describeInput('seq', path)).types);
    expect(copy.includes('com.example.Odd') && copy.includes(Buffer.concat(abc))).toBe(true);
  });

  test('Text that is not UTF-8 is an error, a skipped record or bytes', async () => {
    const path = handMade(header(), abc[0], record(text('b'), text('caf\xe9')), abc[2]);
    const offset = header().length + abc[0].length;
    expect(await failureOf(readAll('seq', path))).toMatchObject({ code: 'BAD_RECORD', offset });
    const { records, skippedRecords } = await readSplits('seq', path, { skipBad: 'records' });
    expect([records.join(' '), skippedRecords]).toEqual(['a,A c,C', 1]);
    expect((await readAll('seq', path, { textAsBytes: true }))[1][1]).toEqual(Buffer.from('caf\xe9', 'latin1'));
  });

  test('skipping a key or a value inside a block leaves its neighbours whole', async () => {
    const pairs = [
      [1n, 1n],
      [2n ** 60n, 2n],
      [3n, 2n ** 60n],
      [4n, 4n],
    ];
    const path = await save('seq', pairs, { codec: 'lz4' });
    expect((await readAll('seq', path, { longs: 'number', skipBad: 'records' })).join(' ')).toBe('1,1 4,4');
  });

  test('describe gives the classes, the codec and the metadata', async () => {
    const metadata = JSON.parse('{"__proto__":"data","größe":"大"}');
    const path = await save('seq', [['a', 1]], { valueClass: 'VIntWritable', codec: 'snappy', metadata });
    const { codec, types, details } = await describeInput('seq', path);
    expect([codec, types]).toEqual(['snappy', { keyClass: `${IO}Text`, valueClass: `${IO}VIntWritable` }]);
    expect([details.compressionType, Object.entries(details.metadata)]).toEqual(['block', Object.entries(metadata)]);
  });
});

describe('damage', () => {
  test.each(layouts(['deflate']))(
    'a cut is an error unless it falls between records: $compressionType',
    async (layout) => {
      const pairs = numbered(4);
      const bytes = await savedBytes('seq', pairs, {
        ...layout,
        syncInterval: 50,
        conf: { 'io.seqfile.compress.blocksize': 30 },
      });
      const path = fileOf(bytes);
      const counts = [];
      for (let size = 1; size < bytes.length; size++) {
        await writeFile(path, bytes.subarray(0, size));
        const result = await readAll('seq', path, { splitSize: 150 }).catch((error) => error);
        if (Array.isArray(result)) counts.push(result.length);
        else expect(result).toMatchObject({ code: 'CORRUPT_DATA', uri: `file://${path}`, offset: expect.any(Number) });
      }
      const markers = bytes.toString('hex').split('ffffffff').length - 1;
      expect(counts).toHaveLength(layout.compressionType === 'block' ? markers : pairs.length + markers);
    },
  );

  test('a damaged marker is found at every split size', async () => {
    const path = handMade(header(), abc[0], Buffer.from(marker).fill(0, 10, 11), abc[1], marker, abc[2]);
    for (let splitSize = 1; splitSize < 160; splitSize += 3) {
      expect(await failureOf(readAll('seq', path, { splitSize }))).toMatchObject({
        offset: header().length + abc[0].length,
      });
    }
  });

  test.each([
    ['another format', [Buffer.from('PAR1....')], 'CORRUPT_DATA', 'not a SequenceFile'],
    ['two files joined', [header(), abc[0], header(), abc[1]], 'CORRUPT_DATA', 'cannot be joined'],
    ['a later version', [Buffer.from('SEQ\x07')], 'UNSUPPORTED', 'version 7'],
    ['a huge record', [header(), int(2 ** 31 - 1), int(0)], 'LIMIT_EXCEEDED', 'howdah.limit.record'],
    ['a huge class name', [Buffer.from('SEQ\x06\x8c\x7f\xff\xff\xff', 'latin1')], 'LIMIT_EXCEEDED', 'limit.record'],
    ['a key longer than its record', [header(), int(2), int(3), int(0)], 'CORRUPT_DATA', 'key of 3'],
    ['bytes left over', [header(), record(text('a'), Buffer.of(1, 65, 66))], 'CORRUPT_DATA', 'left over'],
    [
      'an unknown codec',
      [header().subarray(0, -22), Buffer.of(1, 0), text('com.example.Lzo'), int(0), sync, abc[0]],
      'UNSUPPORTED',
      'com.example.Lzo',
    ],
  ])('%s is refused', async (_, parts, code, message) => {
    const error = await failureOf(readAll('seq', handMade(...parts)));
    expect(error).toMatchObject({ code, message: expect.stringContaining(message), uri: expect.any(String) });
  });

  test.each(['gzip', 'snappy'])('a block that inflates past the limit is refused: %s', async (codec) => {
    const path = await save('seq', [[null, 'x'.repeat(100_000)]], { codec });
    await expect(readAll('seq', path, { conf: { 'howdah.limit.block': '50k' } })).rejects.toThrow('howdah.limit.block');
  });
});

describe('writing', () => {
  test.each([
    [['a'], 'Text'],
    [[1, -(2 ** 31)], 'IntWritable'],
    [[1, 2 ** 31], 'LongWritable'],
    [[1, 1n], 'LongWritable'],
    [[1, 2 ** 40, 0.5], 'DoubleWritable'],
    [[1, -0], 'DoubleWritable'],
    [[2 ** 63], 'DoubleWritable'],
    [[true], 'BooleanWritable'],
    [[Uint8Array.of(1)], 'BytesWritable'],
    [[null], 'NullWritable'],
    [[new Map(), { a: 1 }], 'MapWritable'],
    [[[1], []], 'ArrayPrimitiveWritable'],
    [[[], ['a']], 'ObjectWritable'],
    [[], 'NullWritable'],
  ])('%o is inferred as %s', async (values, name) => {
    const path = await save(
      'seq',
      values.map((value) => ['key', value]),
    );
    expect((await describeInput('seq', path)).types.valueClass).toBe(IO + name);
    expect(await readAll('seq', path)).toHaveLength(values.length);
  });

  test.each([
    [['b', 2.5], /\[ 'b', 2\.5 \].*IntWritable.*valueClass/],
    [[2, 2], /\[ 2, 2 \].*Text.*keyClass/],
    ['loose', /'loose' is not a \[key, value\] pair/],
    [['b', 2, 3], /not a \[key, value\] pair/],
  ])('a later record %o that does not fit is named, with the option', async (later, message) => {
    const error = await failureOf(save('seq', [['a', 1]], { codec: 'snappy' }, [later]));
    expect(error).toMatchObject({ code: 'TYPE_MISMATCH', message: expect.stringMatching(message) });
  });

  test('a sampled value with no Writable is named', async () => {
    await expect(save('seq', [['day', new Date(0)]])).rejects.toThrow(/'day', 1970.*saveAsObjectFile/);
  });

  test.each([
    { compressionType: 'BLOCKS' },
    { codec: 'xz' },
    { codec: 'lzo' },
    { metadata: { a: 1 } },
    { keyClass: 5 },
    { syncInterval: -1 },
    { codec: 'none', compressionType: 'block' },
  ])('the option %o is refused', (options) =>
    expect(save('seq', [['a', 1]], options)).rejects.toMatchObject({ code: 'INVALID_ARGUMENT' }),
  );
});

test.each(['seq', 'map', 'object'])("the %s writer takes the codec 'none'", async (format) => {
  const path = await save(format, [['a', 'b']], { codec: 'none' });
  expect((await describeInput(format, path)).details.compressionType).toBe('none');
});
