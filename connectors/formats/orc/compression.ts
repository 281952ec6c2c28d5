// All but the postscript is compressed in chunks. Each starts with three bytes: its length times two, plus one if it
// is stored as it was. A file with no codec has no such framing.
import { ChunkReader } from '../../base/bytes/chunk-reader.js';
import { joined } from '../../base/bytes/chunks.js';
import { type Limits, limitExceeded } from '../../base/conf/limits.js';
import { HowdahError } from '../../base/errors.js';
import { blockCodec } from '../../codecs/blocks.js';
import { damaged } from './messages.js';

/** By their numbers in the postscript. */
export const CODEC_NAMES = ['none', 'zlib', 'snappy', 'lzo', 'lz4', 'zstd', 'brotli'] as const;
export type CodecName = (typeof CODEC_NAMES)[number];

/** The most bytes in a chunk, unless a file says otherwise. */
export const BLOCK_SIZE = 256 * 1024;
export const CHUNK_HEADER = 3;

/** Undefined for a file that is not compressed. */
export type Compression = ChunkCodec | undefined;

interface ChunkCodec {
  blockSize: number;
  compress(data: Buffer): Buffer;
  decompress(data: Buffer): Buffer;
}

export async function compressionOf(name: CodecName, limits: Limits, blockSize = BLOCK_SIZE): Promise<Compression> {
  if (name === 'none') return undefined;
  if (blockSize === 0 || blockSize >= 2 ** 23) throw damaged(`its chunks cannot have ${blockSize} bytes`);
  if (name !== 'lz4' && name !== 'lzo') {
    return { blockSize, ...(await blockCodec(name === 'zlib' ? 'raw-deflate' : name, limits)) };
  }
  // These two do not store the length of their output, so they are told how much room it can need.
  const raw =
    name === 'lz4' ? (await import('../../codecs/lz4.js')).rawLz4 : (await import('../../codecs/raw-lzo.js')).rawLzo;
  return { blockSize, compress: raw.compress, decompress: (data) => raw.decompress(data, blockSize) };
}

export function codecNameOf(number: number): CodecName {
  if (number < CODEC_NAMES.length) return CODEC_NAMES[number];
  const message = `The ORC codec number ${number} cannot be read. Have the file written with another.`;
  throw new HowdahError('UNSUPPORTED', message);
}

/** The content of a stream, without its first `skip` bytes. */
export async function* contentOf(
  stored: AsyncIterable<Buffer>,
  compression: Compression,
  skip = 0,
): AsyncGenerator<Buffer> {
  if (!compression) return yield* stored;
  const reader = new ChunkReader(stored);
  for (let left = skip; await reader.fill(1); ) {
    const header = (await reader.take(CHUNK_HEADER, 'an ORC stream')).readUIntLE(0, CHUNK_HEADER);
    const chunk = await reader.take(header >> 1, 'an ORC stream');
    const data = header & 1 ? chunk : compression.decompress(chunk);
    if (left < data.length) yield data.subarray(left);
    left = Math.max(0, left - data.length);
  }
}

/** The content of a footer or an index. */
export async function wholeContent(
  stored: AsyncIterable<Buffer>,
  compression: Compression,
  limits: Limits,
): Promise<Buffer> {
  const pieces: Buffer[] = [];
  let total = 0;
  for await (const piece of contentOf(stored, compression)) {
    total += piece.length;
    if (total > limits.block) throw limitExceeded(limits, 'block', 'The size of an ORC footer or index');
    pieces.push(piece);
  }
  return joined(pieces);
}

/** `data` as a file stores it, in new memory. */
export function compressed(data: Buffer, compression: Compression): Buffer {
  if (!compression) return Buffer.from(data);
  const pieces: Buffer[] = [];
  for (let at = 0; at < data.length; at += compression.blockSize) {
    const block = data.subarray(at, at + compression.blockSize);
    const packed = compression.compress(block);
    const isOriginal = packed.length >= block.length;
    const header = Buffer.allocUnsafe(CHUNK_HEADER);
    header.writeUIntLE(isOriginal ? block.length * 2 + 1 : packed.length * 2, 0, CHUNK_HEADER);
    pieces.push(header, isOriginal ? block : packed);
  }
  return Buffer.concat(pieces);
}
