import fc from 'fast-check';
import { snappyCompressor, snappyUncompressor } from 'hysnappy';
import { expect, test } from 'vitest';
import { rawSnappy, readLength } from '../../../connectors/codecs/raw-snappy.js';
import { survivesMutation } from '../../support/mutate.js';
import { asText, hex, noise, numberedLines } from '../../support/text-samples.js';

const peer = { compress: snappyCompressor(), decompress: snappyUncompressor() };
const decompress = (block: Uint8Array) => rawSnappy.decompress(Buffer.from(block), 1 << 24);

function exchange(data: Buffer) {
  expect(data.equals(peer.decompress(rawSnappy.compress(data), data.length))).toBe(true);
  expect(data.equals(decompress(peer.compress(data)))).toBe(true);
}

test('another implementation agrees on any mix of noise and repeats', () => {
  const length = fc.oneof(fc.nat(80), fc.nat(3000), fc.nat(70_000));
  const piece = fc.tuple(fc.integer({ min: 1, max: 70 }), length, fc.nat(5), fc.boolean());
  const bytesOf = ([period, size, seed, repeats]) =>
    repeats ? Buffer.alloc(size, noise(period, seed)) : noise(size, seed);
  const property = fc.property(fc.array(piece, { minLength: 1, maxLength: 8 }), (pieces) =>
    exchange(Buffer.concat([Buffer.from('x'), ...pieces.map(bytesOf)])),
  );
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('and on every short length, and those around a fragment', () => {
  const text = asText(numberedLines(4000));
  for (const source of [text, Buffer.alloc(text.length), noise(text.length)]) {
    for (let length = 1; length < 140; length++) exchange(source.subarray(0, length));
    for (let length = 65_536 - 20; length < 65_536 + 20; length++) exchange(source.subarray(0, length));
  }
});

test.each([
  ['nothing', '00', ''],
  ['a literal whose length takes three bytes', '02 f8 010000 6162', 'ab'],
  ['a literal whose length takes four bytes', '02 fc 01000000 6162', 'ab'],
  ['a copy whose distance takes four bytes', '07 04 6162 13 02000000', 'abababa'],
])('reads %s', (_, block, text) => expect(String(decompress(hex(block)))).toBe(text));

test.each([
  ['a copy from before the start', '06 04 6162 01 03'],
  ['a copy from 4 GiB before the start', '06 04 6162 0f ffffffff'],
  ['a copy from no distance', '06 04 6162 01 00'],
  ['a copy past the end', '05 04 6162 01 02'],
  ['a copy that is cut', '06 04 6162 0e 02'],
  ['a literal that is cut', '03 08 6162'],
  ['a literal past the end', '01 04 6162'],
  ['a literal of 4 GiB', '02 fc ffffffff 04 6162'],
  ['too few bytes', '03 04 6162'],
  ['bytes after the end', '02 04 6162 00'],
])('refuses %s', (_, block) => expect(() => decompress(hex(block))).toThrow(/damaged/));

/** The format, a byte at a time. Undefined for a block that breaks it. */
function model(block: Buffer) {
  let { length, at } = readLength(block);
  const out = [];
  const number = (size) => {
    at += size;
    return at <= block.length ? block.readUIntLE(at - size, size) : 0;
  };
  while (at < block.length) {
    const [kind, rest] = [block[at] & 3, block[at++] >> 2];
    if (kind === 0) {
      const size = 1 + (rest < 60 ? rest : number(rest - 59));
      if (at + size > block.length) return undefined;
      out.push(...block.subarray(at, at + size));
      at += size;
    } else {
      const distance = kind === 1 ? ((rest >> 3) << 8) + number(1) : number(2 * kind - 2);
      if (at > block.length || distance === 0 || distance > out.length) return undefined;
      for (let left = kind === 1 ? 4 + (rest & 7) : 1 + rest; left > 0; left--) out.push(out.at(-distance));
    }
  }
  return out.length === length ? Buffer.from(out) : undefined;
}

test('a damaged block is refused exactly when it breaks the format', async () => {
  const sample = rawSnappy.compress(Buffer.concat([asText(numberedLines(30)), Buffer.alloc(300, 'abc'), noise(90)]));
  const check = (mutant) => {
    const expected = model(mutant);
    if (expected) expect(() => decompress(mutant)).not.toThrow();
    expect(decompress(mutant)).toEqual(expected);
  };
  const tally = await survivesMutation(sample, check, { count: 3000 });
  expect(Math.min(tally.read, tally.refused)).toBeGreaterThan(100);
});
