import type { Limits } from '../../base/conf/limits.js';
import { HowdahError } from '../../base/errors.js';
import { type BlockCodec, type BlockCodecName, blockCodec } from '../../codecs/blocks.js';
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

const BLOCK_CODECS: Partial<Record<Compression, Exclude<BlockCodecName, 'xz'>>> = {
  [Compression.SNAPPY]: 'snappy',
  [Compression.GZIP]: 'gzip',
  [Compression.LZO]: 'hadoop-lzo',
  [Compression.BROTLI]: 'brotli',
  [Compression.LZ4]: 'hadoop-lz4',
  [Compression.ZSTD]: 'zstd',
  [Compression.LZ4_RAW]: 'lz4',
};

/** Level 3, which Spark uses, took about half as long again in WebAssembly for pages of much the same size. */
const ZSTD_LEVEL = 2;

/** Its results are transient: what is kept must be copied before any codec is called again. */
export async function pageCodec(compression: Compression, limits: Limits): Promise<BlockCodec> {
  if (compression === Compression.UNCOMPRESSED) return { compress: (data) => data, decompress: (data) => data };
  const name = BLOCK_CODECS[compression];
  if (name) return blockCodec(name, limits, { transient: true, level: ZSTD_LEVEL });
  const message = `The Parquet codec number ${compression} cannot be read. Have the file written with another.`;
  throw new HowdahError('UNSUPPORTED', message);
}
