import { deepStrictEqual } from 'node:assert';
import { expect, test } from 'vitest';
import { Conf } from '../../../../connectors/base/conf/conf.js';
import { arrayWritable, writables } from '../../../../connectors/index.js';
import { writableCodec } from '../../../../connectors/schema/writables/resolve.js';
import { hex } from '../../../support/text-samples.js';
import { writableSamples } from '../../formats/sequence/samples.js';

const codecOf = (name, settings = {}) => writableCodec(name, { conf: new Conf(settings), warn: expect.unreachable });

test.each(Object.entries(writableSamples))('%s keeps its values, and notices any cut', (name, values) => {
  const { encode, decode } = codecOf(name);
  for (const value of values) {
    const bytes = encode(value);
    deepStrictEqual(decode(bytes), value);
    for (let size = 0; size < Math.min(bytes.length, 300); size++) {
      expect(() => decode(bytes.subarray(0, size))).toThrow('bytes remain');
    }
  }
});

test.each([
  ['Text', [1, null, '\ud800']],
  ['UTF8', ['x'.repeat(65_536)]],
  ['BytesWritable', ['a', null, Float64Array.of(1)]],
  ['MD5Hash', [Buffer.alloc(15)]],
  ['NullWritable', [undefined, 0]],
  ['BooleanWritable', [1]],
  ['ByteWritable', [128]],
  ['ShortWritable', [-32_769]],
  ['IntWritable', [2 ** 31, 0.5, -0, NaN, '1', 2n ** 32n]],
  ['VIntWritable', [2 ** 31]],
  ['LongWritable', [2n ** 63n, 2 ** 63, 0.5, -0, '1']],
  ['VLongWritable', [-(2n ** 63n) - 1n]],
  ['FloatWritable', [0.1, 2 ** 24 + 1]],
  ['DoubleWritable', [2n ** 53n + 1n, 10n ** 400n, '1']],
  ['ArrayPrimitiveWritable', [[1, 1n], ['a'], new Array(2), Uint32Array.of(1)]],
  ['MapWritable', [[], { a: undefined }, { a: new Date() }, new Set()]],
  [
    'SortedMapWritable',
    [
      new Map([
        [1, 1],
        ['a', 1],
      ]),
      new Map([[new Map(), 1]]),
    ],
  ],
  ['ObjectWritable', [undefined, [/a/]]],
])('%s refuses what it would change', (name, values) => {
  for (const value of values) {
    expect(() => codecOf(name).encode(value)).toThrow(expect.objectContaining({ code: 'TYPE_MISMATCH' }));
  }
});

test('a typed array chooses the primitive type', () => {
  const { encode, decode } = codecOf('ArrayPrimitiveWritable');
  expect(encode(Int16Array.of(-2))).toEqual(Buffer.from('\0\x05short\0\0\0\x01\xff\xfe', 'latin1'));
  expect(decode(encode(Float32Array.of(0.5)))).toEqual([0.5]);
});

test('__proto__ is a key like any other', () => {
  const { encode, decode } = codecOf('MapWritable');
  expect([...decode(encode(JSON.parse('{"__proto__":1}')))]).toEqual([['__proto__', 1]]);
});

test('two Java keys that are one JavaScript key are an error', () => {
  const intAndFloat = hex('00 00000002 85 00000001 89 84 3f800000 89');
  expect(() => codecOf('MapWritable').decode(intAndFloat)).toThrow('one entry would be lost');
});

test('nesting has a limit, and counts allocate nothing', () => {
  const nested = codecOf('MapWritable').encode({ a: { b: { c: 1 } } });
  expect(() => codecOf('MapWritable', { 'howdah.limit.depth': 2 }).decode(nested)).toThrow('howdah.limit.depth');
  expect(() => codecOf('ArrayPrimitiveWritable').decode(hex('0003 696e74 7fffffff'))).toThrow('bytes remain');
});

test('a Buffer that is filled again is decoded anew', () => {
  const { decode } = codecOf('Text');
  const bytes = Buffer.from('\x01a');
  expect([decode(bytes), decode(bytes.fill('b', 1))]).toEqual(['a', 'b']);
});

test("a user's Writable may be a class instance, and may nest others", () => {
  class Tagged {
    tags = 'com.example.Tags';
    read(input) {
      return { id: input.readVLong(), tags: input.read(this.tags) };
    }
    write({ id, tags }, output) {
      output.writeVLong(id);
      output.write(this.tags, tags);
    }
  }
  writables.register('com.example.Tagged', new Tagged());
  const { encode, decode } = codecOf('com.example.Tagged');
  const bytes = hex('05 00000001 01 61');
  expect(() => decode(bytes)).toThrow("writables.register('com.example.Tags'");
  writables.register('com.example.Tags', arrayWritable('Text'));
  expect([encode({ id: 5n, tags: ['a'] }), decode(bytes)]).toEqual([bytes, { id: 5n, tags: ['a'] }]);
});
