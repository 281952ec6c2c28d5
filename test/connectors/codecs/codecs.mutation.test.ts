import { describe, expect, it } from 'vitest';
import { blockCodec } from '../../../connectors/codecs/blocks.js';
import { lacksTools } from '../../services/index.js';
import { mutantCount, survivesMutation } from '../../support/mutate.js';
import { asText, hex, numberedLines, piped } from '../../support/text-samples.js';
import { compress, decompress, limits, STANDARD_SNAPPY, WRITABLE } from './support.js';

const data = asText(numberedLines(60));
const options = { count: mutantCount(80) };

/** Where there is a checksum, a mutant that reads at all must give the same bytes. One that is cut to nothing is empty. */
async function judge(name: string, sample: Buffer, original?: Buffer) {
  const { refused } = await survivesMutation(
    sample,
    async (mutant) => {
      const result = await decompress(name, mutant, 257);
      if (original && mutant.length > 0) expect(result.equals(original)).toBe(true);
    },
    options,
  );
  expect(refused).toBeGreaterThan(0);
}

it.each(WRITABLE)('a damaged %s file gives bytes or a clear error', async (name) => {
  await judge(name, await compress(name, data), ['gzip', 'deflate', 'bzip2'].includes(name) ? data : undefined);
});

it("so does snappy's standard framing", () => judge('snappy', hex(STANDARD_SNAPPY)));

describe.skipIf(lacksTools('lz4', 'zstd', 'xz', 'lzop'))('so does a file', () => {
  it.each(['lz4', 'lz4 -BD -BX', 'zstd', 'xz -0'])('from %s', (command) =>
    judge(command.split(' ')[0], piped(`${command} -c`, data), data),
  );

  it('from lzop', () => judge('lzo', piped('lzop -c', data), data));
});

it.each(['snappy', 'lz4', 'hadoop-lz4', 'zstd', 'gzip', 'raw-deflate', 'bzip2'])(
  'a damaged %s block shows nothing of the one before it, and harms none after it',
  async (name) => {
    const codec = await blockCodec(name, limits);
    const block = codec.compress(data);
    const other = Buffer.from('SECRET'.repeat(500));
    const otherBlock = codec.compress(other);
    const { refused } = await survivesMutation(
      block,
      (mutant) => {
        expect(codec.decompress(otherBlock).equals(other)).toBe(true);
        expect(codec.decompress(mutant).includes('SECRET')).toBe(false);
      },
      options,
    );
    expect(refused).toBeGreaterThan(0);
  },
);
