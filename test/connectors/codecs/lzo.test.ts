import { describe, expect, it } from 'vitest';
import { rawLzo } from '../../../connectors/codecs/raw-lzo.js';
import { lacksTools } from '../../services/index.js';
import { readContent, writtenText } from '../../support/reading.js';
import { asText, hex, noise, numberedLines, piped } from '../../support/text-samples.js';
import { decompress, limits } from './support.js';

const corrupt = expect.objectContaining({ code: 'CORRUPT_DATA' });

/** The literals `ab`, a match of six bytes at a distance of two, the literal `!` and the end. */
const BLOCK = '136162' + 'a50021' + '110000';

describe('a raw block', () => {
  it('may repeat its own output', () => expect(String(rawLzo.decompress(hex(BLOCK), 100))).toBe('abababab!'));

  it.each([
    ['is cut', BLOCK.slice(0, -2), 100],
    ['goes on after its end', `${BLOCK}00`, 100],
    ['refers to bytes before its start', BLOCK.replace('a500', 'a501'), 100],
    ['is longer than it should be', BLOCK, 8],
  ])('is refused if it %s', (_, block, most) => expect(() => rawLzo.decompress(hex(block), most)).toThrow(corrupt));
});

it("reads Hadoop's framing by a file's name", async () => {
  const { records } = await readContent('text', hex(`0000000900000009${BLOCK}`), { name: 'part.lzo_deflate' });
  expect(records).toEqual(['abababab!']);
});

it('cannot be written', () =>
  expect(writtenText('text', [['a']], { codec: 'lzo' })).rejects.toMatchObject({ code: 'UNSUPPORTED' }));

describe.skipIf(lacksTools('lzop'))('a file from lzop', () => {
  const short = asText(numberedLines(20));

  it.each(['-1', '-3 --crc32', '-7 --no-checksum'])('is read, with %s', async (flags) => {
    const far = noise(20_000);
    const data = Buffer.concat([asText(numberedLines(3000)), far, Buffer.alloc(9000), far, noise(300_000)]);
    const packed = piped(`lzop -c ${flags}`, data);
    expect((await decompress('lzo', packed, 30_011)).equals(data)).toBe(true);
  });

  it('is known by its first bytes, and may be joined to others', async () => {
    const parts = ['monday\n', '', 'tuesday\n'].map((part) => piped('lzop -c', Buffer.from(part)));
    expect((await readContent('text', Buffer.concat(parts))).records).toEqual(['monday', 'tuesday']);
  });

  it('is refused when it is cut, changed or too large', async () => {
    const whole = piped('lzop -c', short);
    for (let length = 1; length < whole.length; length++) {
      await expect(decompress('lzo', whole.subarray(0, length))).rejects.toMatchObject({ name: 'HowdahError' });
    }
    const changed = Buffer.from(whole);
    changed[whole.indexOf(short.subarray(0, 4), 46)] ^= 1;
    await expect(decompress('lzo', changed)).rejects.toThrow('a checksum does not match');
    await expect(decompress('lzo', whole, 100, { ...limits, block: 50 })).rejects.toThrow('howdah.limit.block');
  });
});
