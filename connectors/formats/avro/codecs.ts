import { crc32 } from 'node:zlib';
import type { Limits } from '../../base/conf/limits.js';
import { HowdahError } from '../../base/errors.js';
import { blockCodec } from '../../codecs/blocks.js';
import { damaged } from './binary.js';

export interface AvroCodec {
  compress(data: Buffer): Buffer;
  decompress(data: Buffer): Buffer | Promise<Buffer>;
}

/** The name in a file's header, for each value of the `codec` option. */
export const CODEC_NAMES = {
  none: 'null',
  deflate: 'deflate',
  gzip: 'deflate',
  snappy: 'snappy',
  zstd: 'zstandard',
  bzip2: 'bzip2',
};

export async function avroCodec(name: string, limits: Limits): Promise<AvroCodec> {
  switch (name) {
    case 'null':
      return { compress: (data) => data, decompress: (data) => data };
    case 'deflate':
      return blockCodec('raw-deflate', limits);
    case 'snappy':
      return withChecksum(await blockCodec('snappy', limits));
    case 'zstandard':
      return blockCodec('zstd', limits);
    case 'bzip2':
    case 'xz':
      return blockCodec(name, limits);
    default:
      throw new HowdahError('UNSUPPORTED', `The Avro specification has no codec '${name.slice(0, 40)}'.`);
  }
}

/** A snappy block ends in the big-endian CRC32 of its uncompressed bytes. */
function withChecksum(codec: AvroCodec): AvroCodec {
  return {
    compress(data) {
      const checksum = Buffer.alloc(4);
      checksum.writeUInt32BE(crc32(data));
      return Buffer.concat([codec.compress(data), checksum]);
    },
    async decompress(block) {
      if (block.length < 4) throw damaged('A block has no checksum.');
      const data = await codec.decompress(block.subarray(0, -4));
      if (crc32(data) !== block.readUInt32BE(block.length - 4)) throw damaged('The checksum of a block is wrong.');
      return data;
    },
  };
}
