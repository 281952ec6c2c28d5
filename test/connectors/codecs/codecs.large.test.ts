import { deflateRawSync, deflateSync, gzipSync, inflateSync } from 'node:zlib';
import { describe, expect, it, vi } from 'vitest';
import { blockCodec } from '../../../connectors/codecs/blocks.js';
import { BLOCK_MARKER, findMarker } from '../../../connectors/codecs/bzip2-bits.js';
import { codecs } from '../../../connectors/codecs/registry.js';
import { lacksTools } from '../../services/index.js';
import { asText, hex, inChunks, noise, numberedLines, piped, toArray } from '../../support/text-samples.js';
import { compress, decompress, limits, STANDARD_SNAPPY, WRITABLE } from './support.js';

const text = asText(numberedLines(26_000));
const short = asText(numberedLines(40));
const corrupt = { code: 'CORRUPT_DATA' };
const same = (actual: Buffer, expected: Buffer) => expect(actual.equals(expected)).toBe(true);

describe.each(WRITABLE)('%s', (name) => {
  it('keeps nothing, one byte, noise and text, however they are cut into chunks', async () => {
    for (const data of [Buffer.alloc(0), Buffer.from('x'), noise(200_000), text]) {
      same(await decompress(name, await compress(name, data, 70_001), 30_011), data);
    }
    same(await decompress(name, await compress(name, short, 1), 1), short);
  });

  it('reads files that were joined', async () => {
    const parts = await Promise.all(['monday\n', '', 'tue\n'].map((part) => compress(name, Buffer.from(part))));
    for (const size of [1, parts[0].length, 1000]) {
      expect(String(await decompress(name, Buffer.concat(parts), size))).toBe('monday\ntue\n');
    }
    expect(String((await codecs.get(name).buffers(limits)).decompress(Buffer.concat(parts)))).toBe('monday\ntue\n');
  });

  it('refuses a file that is cut anywhere', async () => {
    const whole = await compress(name, short.subarray(0, 100));
    const buffers = await codecs.get(name).buffers(limits);
    for (let length = 1; length < whole.length; length++) {
      const cut = whole.subarray(0, length);
      await expect(decompress(name, cut)).rejects.toMatchObject(corrupt);
      expect(() => buffers.decompress(cut)).toThrow(/damaged or cut/);
    }
  });

  it('refuses other bytes after the end', async () => {
    for (const tail of ['trailing', '\0\0\0\0trailing']) {
      const bytes = Buffer.concat([await compress(name, short), Buffer.from(tail)]);
      await expect(decompress(name, bytes)).rejects.toMatchObject({ name: 'HowdahError' });
    }
  });

  it('has one format for streams and buffers, and never reuses a result', async () => {
    const buffers = await codecs.get(name).buffers(limits);
    same(await decompress(name, buffers.compress(short)), short);
    const results = [short, Buffer.alloc(0), noise(500)].map((data) => buffers.decompress(buffers.compress(data)));
    expect(results).toEqual([short, Buffer.alloc(0), noise(500)]);
  });

  it('refuses a buffer that would outgrow the block limit', async () => {
    const bomb = await compress(name, Buffer.alloc(500_000));
    const buffers = await codecs.get(name).buffers({ ...limits, block: 100_000 });
    expect(() => buffers.decompress(bomb)).toThrow(/howdah\.limit\.block/);
  });

  it('passes on an abort, and a failure of the sink, without closing it', async () => {
    const output = { write: vi.fn().mockRejectedValue(new Error('disk full')), close: vi.fn(), abort: vi.fn() };
    const sink = await codecs.get(name).compress(output);
    await expect(sink.write(short).then(() => sink.close())).rejects.toThrow('disk full');
    await sink.abort();
    expect([output.close.mock.calls.length, output.abort.mock.calls.length]).toEqual([0, 1]);
  });

  it('ends its input when the reader leaves early', async () => {
    const piece = await compress(name, text.subarray(0, 300_000));
    let isOpen = true;
    async function* many() {
      try {
        for (let i = 0; i < 1000; i++) yield piece;
      } finally {
        isOpen = false;
      }
    }
    for await (const _ of codecs.get(name).decompress(many(), limits)) break;
    expect(isOpen).toBe(false);
  });
});

describe('gzip', () => {
  it('checks the CRC and the length in the trailer', async () => {
    for (const fromEnd of [8, 4]) {
      const bytes = gzipSync(Buffer.alloc(1000));
      bytes.writeUInt32LE(10, bytes.length - fromEnd);
      await expect(decompress('gzip', bytes)).rejects.toMatchObject(corrupt);
    }
  });

  it('allows zeros as padding, but not in front of a lost member', async () => {
    const padded = Buffer.concat([gzipSync(short), Buffer.alloc(500)]);
    same(await decompress('gzip', padded, 100), short);
    await expect(decompress('gzip', Buffer.concat([padded, gzipSync(short)]))).rejects.toMatchObject(corrupt);
  });

  it('stops a writer whose sink fails while it is busy', async () => {
    const sink = await codecs
      .get('gzip')
      .compress({ write: () => Promise.reject(new Error('gone')), async abort() {} });
    const data = noise(400_000);
    const writing = (async () => {
      for (let i = 0; i < 50; i++) await sink.write(data);
    })();
    await expect(writing).rejects.toThrow('gone');
  });
});

it("writes deflate in zlib's wrapping, as Hadoop does", async () => {
  same(inflateSync(await compress('deflate', text)), text);
  same(await decompress('deflate', deflateSync(text, { level: 1 })), text);
});

describe("Hadoop's framing", () => {
  it('is read and written for snappy and lz4', async () => {
    const files = { snappy: hex('00000003 00000005 03 08 6f6b0a'), lz4: hex('00000003 00000004 30 6f6b0a') };
    for (const [name, bytes] of Object.entries(files)) {
      expect(String(await decompress(name, bytes))).toBe('ok\n');
      expect(await compress(name, Buffer.from('ok\n'))).toEqual(bytes);
    }
  });

  it('can have several chunks in a block', async () => {
    expect(String(await decompress('lz4', hex('00000005 00000003 206f6b 00000004 3021210a')))).toBe('ok!!\n');
    expect(String(await decompress('snappy', hex('00000003 00000004 02046f6b 00000003 01000a')))).toBe('ok\n');
  });

  it('refuses a chunk that holds more or less than it says', async () => {
    for (const chunk of [
      '00000002 00000005 03086f6b0a',
      '00000004 00000005 04086f6b0a',
      '00000002 00000005 02086f6b0a',
    ]) {
      await expect(decompress('snappy', hex(chunk))).rejects.toMatchObject(corrupt);
    }
    await expect(decompress('lz4', hex('00000002 00000004 306f6b0a'))).rejects.toMatchObject(corrupt);
  });

  it('refuses a huge length before it allocates', async () => {
    for (const lengths of ['7fffffff 00000005', '00000003 7fffffff']) {
      await expect(decompress('snappy', hex(`${lengths} 03`))).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
    }
  });
});

it("reads snappy's standard framing and checks its CRC", async () => {
  const bytes = hex(STANDARD_SNAPPY);
  const padded = Buffer.concat([bytes, hex('fe020000 0000'), bytes]);
  expect(String(await decompress('snappy', padded, 3))).toBe('standard framing\n'.repeat(16));
  bytes[14] ^= 1;
  await expect(decompress('snappy', bytes)).rejects.toThrow(/checksum/);
});

describe.skipIf(lacksTools('gzip', 'bzip2', 'lz4', 'zstd', 'xz'))('the standard commands', () => {
  it.each(['gzip', 'bzip2', 'zstd'])('%s reads what we write', async (name) => {
    // Runs of four are the worst case of bzip2's first pass.
    const runs = Buffer.from(Uint8Array.from({ length: 800_000 }, (_, i) => (i >> 2) % 251));
    for (const data of [Buffer.alloc(0), Buffer.concat([runs, short])]) {
      same(piped(`${name} -dc`, await compress(name, data)), data);
    }
  });

  const sample = Buffer.concat([text.subarray(0, 250_000), noise(70_000)]);
  it.each([
    'gzip -9',
    'bzip2 -1',
    'lz4',
    'lz4 -B4 -BD',
    'lz4 -B4 -BX --no-frame-crc',
    'zstd -1',
    'zstd --long=24 --no-check',
    'xz -0',
    'xz -0 --check=crc32 --block-size=100000',
    'xz -0 --check=none',
  ])('we read two joined files of %s, and refuse one that is cut', async (command) => {
    const [name] = command.split(' ');
    const file = piped(`${command} -c`, sample);
    const both = Buffer.concat([file, file]);
    expect(codecs.get(name).recognises(file.subarray(0, 16))).toBe(true);
    same(await decompress(name, both, 9973), Buffer.concat([sample, sample]));
    await expect(decompress(name, both.subarray(0, -4))).rejects.toMatchObject(corrupt);
  });

  it.each(['gzip', 'bzip2', 'lz4', 'lz4 -BX --no-frame-crc', 'zstd', 'xz -0'])(
    'a flipped bit in noise from %s is caught',
    async (command) => {
      const file = piped(`${command} -c`, noise(5000));
      file[2500] ^= 4;
      await expect(decompress(command.split(' ')[0], file)).rejects.toMatchObject(corrupt);
    },
  );

  it('skippable frames are passed over', async () => {
    for (const name of ['zstd', 'lz4']) {
      const file = piped(`${name} -c`, short);
      same(await decompress(name, Buffer.concat([file, hex('502a4d18 02000000 abcd')])), short);
    }
  });

  it.each(['zstd --long=30', 'xz -0 --check=sha256', 'xz --delta --lzma2=preset=0'])(
    'what %s needs is named',
    async (command) => {
      const reading = decompress(command.split(' ')[0], piped(`${command} -c`, short));
      await expect(reading).rejects.toMatchObject({ code: 'UNSUPPORTED', message: expect.stringMatching(/again/) });
    },
  );

  it.each(['xz', 'zstd', 'bzip2'])('two %s files can be read in turns', async (name) => {
    const contents = [text.subarray(0, 300_000), text.subarray(300_000, 600_000)];
    const results = await Promise.all(contents.map((data) => decompress(name, piped(`${name} -1 -c`, data), 1000)));
    same(Buffer.concat(results), Buffer.concat(contents));
  });

  it.each(['gzip', 'bzip2', 'zstd', 'xz'])('a container block from %s is read', async (name) => {
    const codec = await blockCodec(name, limits);
    same(await codec.decompress(piped(`${name} -c`, short)), short);
    await expect(async () => codec.decompress(piped(`${name} -c`, short), 5)).rejects.toMatchObject(corrupt);
  });

  describe('bzip2 from the middle', () => {
    const blocksFrom = (file: Buffer, start: number) =>
      toArray(codecs.get('bzip2').decompressFrom(inChunks(file.subarray(start), 5000), start, limits));

    it('finds the same blocks from every start near a marker', async () => {
      const file = Buffer.concat([piped('bzip2 -1', text.subarray(0, 210_000)), piped('bzip2', short)]);
      const summary = (blocks) => blocks.map(({ offset, data }) => [offset, data.length]);
      const all = await blocksFrom(file, 0);
      expect(all).toHaveLength(4);
      for (const start of all.flatMap(({ offset }) => [offset - 3, offset, offset + 1])) {
        expect(summary(await blocksFrom(file, start))).toEqual(summary(all.filter(({ offset }) => offset >= start)));
      }
    });

    it('is not misled by bits that only spell a marker', async () => {
      // A block's header maps the byte values that it uses, in rows of 16, so the right values spell anything.
      const digits = BLOCK_MARKER.toString(2).padStart(48, '0');
      const values = [...digits].flatMap((digit, value) => (digit === '1' ? [value] : []));
      const data = Buffer.from(values);
      const file = Buffer.concat([piped('bzip2', data), piped('bzip2', short)]);
      expect(findMarker(file, 33)).toBeLessThan(200);
      same(await decompress('bzip2', file), Buffer.concat([data, short]));
      expect((await blocksFrom(file, 5)).map((block) => block.data)).toEqual([short]);
    });

    it('notices a block that was taken out of a stream', async () => {
      const file = piped('bzip2', short);
      const emptied = Buffer.concat([piped('bzip2', '').subarray(0, 10), file.subarray(10, 14)]);
      await expect(decompress('bzip2', emptied)).rejects.toThrow(/checksum/);
    });
  });
});

describe.each(['snappy', 'lz4', 'hadoop-lz4', 'zstd', 'gzip', 'raw-deflate', 'bzip2'])('a %s block', (name) => {
  it('comes back with or without its length, and not with another', async () => {
    const codec = await blockCodec(name, limits);
    for (const data of [Buffer.alloc(0), short, text.subarray(0, 400 * 1024)]) {
      const block = codec.compress(data);
      same(codec.decompress(block), data);
      same(codec.decompress(block, data.length), data);
    }
    for (const size of [-1, short.length - 1, short.length + 1]) {
      expect(() => codec.decompress(codec.compress(short), size)).toThrow(/damaged/);
    }
    expect(() => codec.decompress(codec.compress(short), 2 ** 31)).toThrow(/howdah\.limit\.block/);
  });
});

it("reads what other writers put in blocks: raw lz4 under Hadoop's name, and a stray zlib trailer", async () => {
  expect(String((await blockCodec('hadoop-lz4', limits)).decompress(hex('306f6b0a'), 3))).toBe('ok\n');
  const stray = Buffer.concat([deflateRawSync(short), hex('010203')]);
  same((await blockCodec('raw-deflate', limits)).decompress(stray), short);
});
