import { expect, test } from 'vitest';
import { message } from '../../../connectors/net/protobuf.js';

test.each([
  ['uint32', 150, '089601'],
  ['uint32', 2 ** 32 - 1, '08ffffffff0f'],
  ['int32', -2, '08feffffffffffffffff01'],
  ['sint32', -33, '0841'],
  ['sint32', -(2 ** 31), '08ffffffff0f'],
  ['size', 2 ** 53 - 1, '08ffffffffffffff0f'],
  ['uint64', 2n ** 64n - 1n, '08ffffffffffffffffff01'],
  ['int64', -1n, '08ffffffffffffffffff01'],
  ['sint64', -(2n ** 63n), '08ffffffffffffffffff01'],
  ['sfixed32', -2, '0dfeffffff'],
  ['sfixed64', 258n, '090201000000000000'],
  ['double', -1.5, '09000000000000f8bf'],
  ['bool', true, '0801'],
  ['string', 'é', '0a02c3a9'],
  ['bytes', Buffer.from([0, 255]), '0a0200ff'],
])('%s %s is %s', (type, value, hex) => {
  const Box = message({ value: [1, type] });
  expect(Box.encode({ value }).toString('hex')).toBe(hex);
  expect(Box.decode(Buffer.from(hex, 'hex'))).toEqual({ value });
});

const Outer = message({ inner: [1, message({ size: [1, 'size'] }), 'optional'], list: [2, 'uint32', 'repeated'] });

test('reads nested, repeated and packed fields, and skips unknown ones', () => {
  const bytes = Buffer.from('0a020807' + '1001' + '12020203' + '1801' + '2201ff' + '2d00000000', 'hex');
  expect(Outer.decode(bytes)).toEqual({ inner: { size: 7 }, list: [1, 2, 3] });
  expect(Outer.decodeDelimited(Outer.encodeDelimited({ list: [4] }))).toEqual([{ list: [4] }, 3]);
});

test('writes a packed list as one field, and reads it in either form', () => {
  const Packed = message({ list: [2, 'uint32', 'packed'] });
  expect([[1, 150], []].map((list) => Packed.encode({ list }).toString('hex'))).toEqual(['1203019601', '']);
  expect(Packed.decode(Buffer.from('1001' + '12020203', 'hex'))).toEqual({ list: [1, 2, 3] });
});

test.each([
  ['0a00', /has no size/],
  ['0a05', /cut short/],
  ['0801', /wrong type/],
  ['0a0908ffffffffffffff1f', /too large/],
  ['1b', /unknown kind/],
])('refuses %s', (hex, reason) => {
  expect(() => Outer.decode(Buffer.from(hex, 'hex'))).toThrow(reason);
});
