import { expect, test } from 'vitest';
import { murmur3 } from '../../../../connectors/tables/iceberg/murmur3.js';
import { transformOf } from '../../../../connectors/tables/iceberg/transforms.js';
import { boundOf, bytesOfValue, shortBound } from '../../../../connectors/tables/iceberg/values.js';

const MOST = 2 ** 31 - 1;

// The hashes are those that the specification lists.
test.each([
  ['int', 34, 2017239379],
  ['long', 34n, 2017239379],
  ['decimal(9, 2)', 1420n, -500754589],
  ['date', 17486, -653330422],
  ['time', 81_068_000_000, -662762989],
  ['timestamp', 1_510_871_468_000_000, -2047944441],
  ['timestamptz_ns', 1_510_871_468_000_001_001n, -1207196810],
  ['string', 'iceberg', 1210000089],
  ['uuid', Buffer.from('f79c3e09677c4bbda4793f349cb785e7', 'hex'), 1488055340],
  ['binary', Buffer.of(0, 1, 2, 3), -188683207],
])('the bucket of a %s', (type, value, hash) => {
  expect(transformOf(`bucket[${MOST}]`, type).apply(value)).toBe((hash & MOST) % MOST);
  expect(murmur3(Buffer.alloc(0))).toBe(0);
});

test.each([
  ['truncate[10]', 'int', -1, -10],
  ['truncate[10]', 'int', -(2 ** 31), 2 ** 31 - 2],
  ['truncate[50]', 'decimal(9, 2)', 1065n, 1050n],
  ['truncate[2]', 'string', '😀😀😀', '😀😀'],
  ['year', 'date', -1, -1],
  ['month', 'date', 59, 2],
  ['month', 'timestamp', -1, -1],
  ['day', 'timestamptz', -86_400_000_000, -1],
  ['day', 'timestamp_ns', -86_400_000_000_001n, -2],
  ['hour', 'timestamp', 3_599_999_999, 0],
])('%s of a %s, and the range that leads back', (name, type, value, result) => {
  const { apply, sourceRange } = transformOf(name, type);
  expect(apply(value)).toBe(result);
  const { min = value, max = value } = sourceRange(result, result);
  expect(type === 'string' ? Buffer.compare(Buffer.from(value), max) < 0 : min <= value && value <= max).toBe(true);
});

test('a shortened upper bound is still above the value', () => {
  const upper = (text) => shortBound('string', Buffer.from(text), 2, 'max')?.toString();
  expect(['ab', 'abc', 'a\ud7ffc', 'a\u{10ffff}c', '\u{10ffff}'.repeat(3)].map(upper)).toEqual([
    'ab',
    'ac',
    'a\ue000',
    'b',
    undefined,
  ]);
  expect(shortBound('binary', Buffer.of(1, 255, 3), 2, 'max')).toEqual(Buffer.of(2));
});

test('bounds from before a promotion are read by their length', () => {
  expect(boundOf('long', bytesOfValue('int', -5))).toBe(-5);
  expect(boundOf('double', bytesOfValue('float', 1.5))).toBe(1.5);
  expect(boundOf('timestamp', bytesOfValue('date', 2))).toBe(172_800_000_000);
});
