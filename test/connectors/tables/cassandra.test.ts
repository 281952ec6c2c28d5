import cassandra from 'cassandra-driver';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseType } from '../../../connectors/tables/cassandra/columns.js';
import { RowDecoder } from '../../../connectors/tables/cassandra/decode.js';
import { encodeColumn } from '../../../connectors/tables/cassandra/encode.js';
import { divideRing, RINGS } from '../../../connectors/tables/cassandra/ring.js';

const columnOf = (type: string) => ({ name: 'c', role: 'regular', type: parseType(type) });
const encode = (type: string, value: unknown) => encodeColumn(columnOf(type), value, 'cassandra://host/k/t');

describe('the ring', () => {
  test.each(Object.entries(RINGS))('of %s is covered once, by ranges that do not wrap', (_, ring) => {
    const token = fc.oneof(fc.bigInt(ring.start, ring.end), fc.constantFrom(ring.start, ring.end));
    const owners = fc.uniqueArray(fc.tuple(token, fc.subarray(['a', 'b', 'c'])), { selector: ([end]) => end });
    fc.assert(
      fc.property(owners, fc.integer({ min: 1, max: 50 }), (owners, count) => {
        const shares = divideRing(ring, owners, count);
        const ranges = shares.flatMap((share) => share.ranges).sort((a, b) => (a.start < b.start ? -1 : 1));
        expect(shares).toHaveLength(count);
        expect([ring.start, ...ranges.map(({ end }) => end)]).toEqual([...ranges.map(({ start }) => start), ring.end]);
        expect(ranges.every(({ start, end }) => start < end)).toBe(true);
      }),
      { seed: 1 },
    );
  });

  test('keeps the ranges of one set of replicas together', () => {
    const owners = [
      [10n, ['a']],
      [40n, ['b']],
      [60n, ['a']],
      [80n, ['b']],
    ];
    expect(divideRing({ start: 0n, end: 100n }, owners, 2)).toEqual([
      {
        hosts: ['a'],
        ranges: [
          { start: 0n, end: 10n },
          { start: 40n, end: 60n },
          { start: 80n, end: 100n },
        ],
      },
      {
        hosts: ['b'],
        ranges: [
          { start: 10n, end: 40n },
          { start: 60n, end: 80n },
        ],
      },
    ]);
  });
});

describe('a value', () => {
  const driver = new cassandra.Encoder(4, { encoding: { useBigIntAsLong: true, useBigIntAsVarint: true } });
  const throughDriver = (type: string, bytes: Buffer) => {
    const c0 = driver.decode(bytes, { code: cassandra.types.dataTypes[type] });
    return new RowDecoder([columnOf(type)], undefined, '').decode([{ c0 }]).batches[0][0].c;
  };
  const nearPowers = fc.tuple(fc.nat(130), fc.integer({ min: -2, max: 2 }), fc.constantFrom(1n, -1n));
  const integers = fc.oneof(
    fc.bigInt(),
    nearPowers.map(([power, step, sign]) => sign * 2n ** BigInt(power) + BigInt(step)),
  );
  const sparseBytes = (size) => fc.array(fc.constantFrom(0, 0, 0, 1, 255), { minLength: size, maxLength: size });

  test.each([
    ['varint', integers],
    ['decimal', fc.tuple(integers, fc.integer({ min: -30, max: 30 })).map(([digits, power]) => `${digits}E${power}`)],
    ['date', fc.integer()],
    ['time', fc.integer({ min: 0, max: 86_400e9 - 1 })],
    ['duration', fc.record({ months: fc.nat(), days: fc.nat(), nanoseconds: fc.bigInt(0n, 2n ** 63n - 1n) })],
  ])('of type %s keeps its bytes through the driver', (type, values) => {
    fc.assert(
      fc.property(values, (value) =>
        encode(type, throughDriver(type, encode(type, value))).equals(encode(type, value)),
      ),
      { seed: 1, numRuns: 3000 },
    );
  });

  test('of type inet keeps its bytes through the driver', () => {
    const addresses = fc.oneof(sparseBytes(4), sparseBytes(16)).map(Buffer.from);
    fc.assert(
      fc.property(addresses, (bytes) => encode('inet', throughDriver('inet', bytes)).equals(bytes)),
      { seed: 1, numRuns: 3000 },
    );
  });

  test.each([
    ['int', '42', 42],
    ['int', 42n, 42],
    ['int', '', null],
    ['bigint', '9007199254740993', 2n ** 53n + 1n],
    ['varint', 1e21, 10n ** 21n],
    ['decimal', 0.1, '0.1'],
    ['boolean', 'TRUE', true],
    ['blob', 'AP8=', Buffer.of(0, 255)],
    ['timestamp', new Date(5), '1970-01-01T01:00:00.005+01:00'],
    ['date', new Date(0), '1970-01-01'],
    ['set<int>', new Set([1]), '[1]'],
    ['map<int, text>', { 1: 'a' }, new Map([[1, 'a']])],
    ['vector<float, 1>', Float32Array.of(0.5), [0.5]],
    ['duration', { months: 0, days: 0, milliseconds: 2 }, { months: 0, days: 0, nanoseconds: 2e6 }],
  ])('of type %s may be given as %o', (type, value, same) => {
    expect(encode(type, value)).toEqual(encode(type, same));
  });

  test.each([
    ['decimal', 1 / 3, 1],
    ['map<int, frozen<tuple<vector<decimal, 1>>>>', '{"1":[[0.12345678901234567890]]}', 1],
    ['list<decimal>', ['0.12345678901234567890', 0.1, 2n ** 70n], 0],
  ])('of type %s that may have been rounded as a number gives a warning: %o', (type, value, count) => {
    const warnings = [];
    encodeColumn(columnOf(type), value, '', (message) => warnings.push(message));
    expect(warnings).toEqual(Array(count).fill(expect.stringContaining('more than 15 digits')));
  });

  test.each([
    ['tinyint', 128],
    ['smallint', -32769],
    ['int', 1.5],
    ['int', '0042'],
    ['bigint', 2n ** 63n],
    ['varint', '1.5'],
    ['float', 16777217],
    ['double', 2n ** 53n + 1n],
    ['decimal', Number.NaN],
    ['decimal', '1E9999999999'],
    ['boolean', 1],
    ['ascii', 'é'],
    ['text', 1],
    ['text', '\ud800'],
    ['blob', 'not base64'],
    ['timeuuid', '123e4567-e89b-42d3-a456-426614174000'],
    ['inet', '300.1.1.1'],
    ['date', '2023-02-29'],
    ['date', new Date(1)],
    ['time', '24:00'],
    ['timestamp', '2024-01-01T00:00:00.000001Z'],
    ['duration', { months: 1, days: -1, nanoseconds: 0 }],
    ['list<int>', [1, null]],
    ['list<int>', Array(1)],
    ['map<int, int>', [{ a: 1, b: 2 }]],
    ['tuple<int, int>', [1, 2, 3]],
    ['tuple<int, int>', { _3: 1 }],
    ['vector<float, 2>', [1]],
  ])('of type %s cannot be %o', (type, value) => {
    expect(() => encode(type, value)).toThrow(expect.objectContaining({ code: 'TYPE_MISMATCH' }));
  });
});
