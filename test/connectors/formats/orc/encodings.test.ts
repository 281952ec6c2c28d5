import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ChunkReader } from '../../../../connectors/base/bytes/chunk-reader.js';
import { IntegerDecoder } from '../../../../connectors/formats/orc/read/integers.js';
import { BooleanDecoder, ByteDecoder } from '../../../../connectors/formats/orc/read/runs.js';
import { IntegerEncoder } from '../../../../connectors/formats/orc/write/integers.js';
import { hex, inChunks, upTo } from '../../../support/text-samples.js';

const input = (bytes: Buffer) => new ChunkReader(inChunks(bytes, 1000));

async function integers(bytes: Buffer, count: number, { version = 2, signed = false } = {}) {
  const halves = await new IntegerDecoder(input(bytes), version === 2, signed).peek(count);
  return [...new BigInt64Array(halves.slice().buffer)];
}

describe("the specification's examples", () => {
  it.each([
    [1, '610007', upTo(100).fill(7)],
    [1, '61ff64', upTo(100).map((i) => 100 - i)],
    [1, 'fb020306070b', [2, 3, 6, 7, 11]],
    [2, '0a2710', upTo(5).fill(10_000)],
    [2, '5e035ca1ab1edeadbeef', [23_713, 43_806, 57_005, 48_879]],
    [2, 'c609020222424246', [2, 3, 5, 7, 11, 13, 17, 19, 23, 29]],
    [
      2,
      '8e132b2107d01e00147028323c46505a646e78828c96a0aab4befce8',
      [2030, 2000, 2020, 1_000_000, ...upTo(16).map((i) => 2040 + 10 * i)],
    ],
  ])('of version %i: %s', async (version, bytes, values) => {
    expect(await integers(hex(bytes), values.length, { version })).toEqual(values.map(BigInt));
    await expect(integers(hex(bytes.slice(0, -2)), values.length, { version })).rejects.toThrow('a stream ends');
  });

  it('of bytes and booleans', async () => {
    expect([...(await new ByteDecoder(input(hex('6100fe4445'))).peek(102))]).toEqual([...upTo(100).fill(0), 68, 69]);
    expect([...(await new BooleanDecoder(input(hex('ff80'))).peek(8))]).toEqual([1, 0, 0, 0, 0, 0, 0, 0]);
  });
});

it.each([
  [3, 2],
  [17, 16],
  [26, 24],
  [28, 25],
  [30, 26],
  [40, 28],
])('reads values of %i bits', async (width, code) => {
  const values = upTo(8).map((i) => BigInt.asUintN(width, -1n - 0x9e3779b97fn * BigInt(i)));
  const bits = values.reduce((all, value) => (all << BigInt(width)) | value);
  const run = Buffer.concat([Buffer.of(0x40 | (code << 1), 7), hex(bits.toString(16))]);
  expect(await integers(run, 8)).toEqual(values);
});

it('reads a patched run whose base is negative', async () => {
  expect(await integers(hex('8e02072185 0001ff bfc0'), 3, { signed: true })).toEqual([-5n, -4n, 65_530n]);
});

it('reads back any integers that it writes', () => {
  const long = fc.oneof(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), fc.bigInt(-300n, 300n), fc.bigInt(0n, 2n ** 33n));
  const run = fc
    .tuple(long, long, fc.nat(700), fc.nat(3))
    .map(([first, step, count, wobble]) =>
      upTo(count).map((i) => BigInt.asIntN(64, first + step * BigInt(i) + BigInt(wobble && (i * i) % (wobble + 1)))),
    );
  const property = fc.asyncProperty(fc.array(run, { maxLength: 5 }), fc.boolean(), async (runs, signed) => {
    const encoder = new IntegerEncoder(1, undefined, signed);
    for (const values of runs) encoder.claim(values.length).set(new Int32Array(BigInt64Array.from(values).buffer));
    const found = await integers(Buffer.concat(encoder.finish()), runs.flat().length, { signed });
    return found.join() === runs.flat().join();
  });
  return fc.assert(property, { seed: 1, numRuns: 60 });
});
