import { brotliCompressSync, brotliDecompressSync, constants } from 'node:zlib';
import type { Limits } from '../../base/conf/limits.js';
import { HowdahError } from '../../base/errors.js';
import { type BlockCodec, blockCodec } from '../../codecs/blocks.js';
import { Compression } from './metadata.js';

/** What is written for each value of the `codec` option. The old LZ4 is only read, as writers disagree on it. */
export const COMPRESSIONS = {
  snappy: Compression.SNAPPY,
  gzip: Compression.GZIP,
  deflate: Compression.GZIP,
  zstd: Compression.ZSTD,
  lz4: Compression.LZ4_RAW,
  brotli: Compression.BROTLI,
  none: Compression.UNCOMPRESSED,
};

/** Node's default quality, 11, is many times too slow for data. */
const BROTLI_OPTIONS = { params: { [constants.BROTLI_PARAM_QUALITY]: 4 } };

export async function pageCodec(compression: Compression, limits: Limits): Promise<BlockCodec> {
  switch (compression) {
    case Compression.UNCOMPRESSED:
      return { compress: (data) => data, decompress: (data) => data };
    case Compression.SNAPPY:
      return blockCodec('snappy', limits);
    case Compression.GZIP:
      return blockCodec('gzip', limits);
    case Compression.ZSTD:
      return blockCodec('zstd', limits);
    case Compression.LZ4_RAW:
      return blockCodec('lz4', limits);
    case Compression.LZ4:
      return blockCodec('hadoop-lz4', limits);
    case Compression.BROTLI:
      return {
        compress: (data) => brotliCompressSync(data, BROTLI_OPTIONS),
        decompress: (data, size) => brotliDecompressSync(data, { maxOutputLength: size }),
      };
    default: {
      const name = Compression[compression] ?? `number ${compression}`;
      throw new HowdahError(
        'UNSUPPORTED',
        `The Parquet codec ${name} cannot be read. Have the file written with another.`,
      );
    }
  }
}
