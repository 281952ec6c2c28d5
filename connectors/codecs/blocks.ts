import type { Limits } from '../base/conf/limits.js';
import { HowdahError, messageOf } from '../base/errors.js';
import { checkBlockSize, damaged } from './damage.js';

export type BlockCodecName =
  'snappy' | 'lz4' | 'hadoop-lz4' | 'hadoop-lzo' | 'brotli' | 'zstd' | 'gzip' | 'raw-deflate' | 'bzip2' | 'xz';

/** Results belong to the caller and are never reused, unless the codec is `transient`. */
export interface BlockCodec<Result = Buffer> {
  compress(data: Buffer): Buffer;
  /** `size` is the decompressed length, where the container states it. Any other length is then an error. */
  decompress(data: Buffer, size?: number): Result;
}

interface Tuning {
  /** Saves a copy, but a result must be used up before any codec is called again. */
  transient?: boolean;
  /** For zstd, in place of its default of 3. */
  level?: number;
}

type AnyBlockCodec = BlockCodec<Buffer | Promise<Buffer>>;

const LOADERS: Record<BlockCodecName, (limits: Limits, tuning: Tuning) => Promise<AnyBlockCodec>> = {
  async snappy(limits, { transient }) {
    const { rawSnappy, transientSnappy, readLength } = await import('./raw-snappy.js');
    const snappy = transient ? transientSnappy : rawSnappy;
    return {
      compress: snappy.compress,
      decompress(data, size = readLength(data).length) {
        checkBlockSize(size, limits);
        return snappy.decompress(data, size);
      },
    };
  },
  async lz4(limits) {
    const { rawLz4 } = await import('./lz4.js');
    return {
      compress: rawLz4.compress,
      decompress: (data, size = limits.block) => rawLz4.decompress(data, size),
    };
  },
  async 'hadoop-lz4'(limits) {
    const { rawLz4, buffers } = await import('./lz4.js');
    const framed = buffers(limits);
    return {
      compress: framed.compress,
      decompress(data, size) {
        try {
          return framed.decompress(data);
        } catch (error) {
          // Early Parquet writers outside Java put raw blocks under this codec's name.
          if (size === undefined) throw error;
          return rawLz4.decompress(data, size);
        }
      },
    };
  },
  'hadoop-lzo': async (limits) => (await import('./lzo.js')).buffers(limits),
  async brotli(limits) {
    const { brotliCompressSync, brotliDecompressSync, constants } = await import('node:zlib');
    return {
      // Node's default quality, 11, is many times too slow for data.
      compress: (data) => brotliCompressSync(data, { params: { [constants.BROTLI_PARAM_QUALITY]: 4 } }),
      decompress(data, size = limits.block) {
        try {
          return brotliDecompressSync(data, { maxOutputLength: Math.max(1, size) });
        } catch (error) {
          throw damaged('brotli', `a block does not decode into ${size} bytes or fewer (${messageOf(error)})`);
        }
      },
    };
  },
  zstd: async (limits, { level }) => (await import('./zstd.js')).buffers(limits, level),
  bzip2: async (limits) => (await import('./bzip2.js')).buffers(limits),
  async xz(limits) {
    const { decompressBuffer } = await import('./xz.js');
    return {
      compress() {
        throw new HowdahError('UNSUPPORTED', "The codec 'xz' can only be read.");
      },
      decompress: (data) => decompressBuffer(data, limits),
    };
  },
  gzip: async (limits) => (await import('./zlib.js')).gzip.buffers(limits),
  'raw-deflate': async (limits) => (await import('./zlib.js')).rawDeflate.buffers(limits),
};

/** A codec for the blocks of a container that frames them itself, such as Avro or Parquet. Only xz is asynchronous. */
export function blockCodec(name: Exclude<BlockCodecName, 'xz'>, limits: Limits, tuning?: Tuning): Promise<BlockCodec>;
export function blockCodec(name: BlockCodecName, limits: Limits): Promise<AnyBlockCodec>;
export async function blockCodec(name: BlockCodecName, limits: Limits, tuning: Tuning = {}): Promise<AnyBlockCodec> {
  const { compress, decompress } = await LOADERS[name](limits, tuning);
  return {
    compress,
    decompress(data, size) {
      if (size === undefined) return decompress(data);
      if (!Number.isInteger(size) || size < 0) throw damaged(name, `a block claims a length of ${size}`);
      checkBlockSize(size, limits);
      function checked(result: Buffer): Buffer {
        if (result.length !== size) throw damaged(name, `a block holds ${result.length} bytes, not ${size}`);
        return result;
      }
      const result = decompress(data, size);
      return result instanceof Promise ? result.then(checked) : checked(result);
    },
  };
}
