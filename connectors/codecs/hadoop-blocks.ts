// Hadoop's framing of snappy, lz4 and lzo. A block is its decompressed length, then as many chunks as it takes to reach
// that length. A chunk is its own length, then raw compressed bytes. Lengths are big-endian, and nothing has a checksum.

import type { ChunkReader } from '../base/bytes/chunk-reader.js';
import { joined } from '../base/bytes/chunks.js';
import type { Limits } from '../base/conf/limits.js';
import type { ByteSink } from '../stores/file-system.js';
import type { BufferCodec } from './codec.js';
import { checkBlockSize, damaged } from './damage.js';
import { blockSink } from './framing.js';

/** Hadoop reads a chunk into a buffer of 256 KiB, which must hold it even when it does not compress. */
const BLOCK_SIZE = 192 * 1024;

/** A compressor with no framing of its own. */
export interface RawCodec {
  name: string;
  compress(data: Buffer): Buffer;
  /** Fails if the result would be longer than `most`. */
  decompress(data: Buffer, most: number): Buffer;
}

export async function* readHadoopBlocks(reader: ChunkReader, raw: RawCodec, limits: Limits): AsyncGenerator<Buffer> {
  async function length(): Promise<number> {
    await reader.need(4, `a ${raw.name} block`);
    const value = reader.buffer.readUInt32BE(reader.at);
    checkBlockSize(value, limits);
    reader.at += 4;
    return value;
  }
  while (await reader.fill(1)) {
    for (let left = await length(); left > 0; ) {
      const data = raw.decompress(await reader.take(await length(), `a ${raw.name} block`), left);
      left -= data.length;
      yield data;
    }
  }
}

export function writeHadoopBlocks(output: ByteSink, raw: RawCodec): ByteSink {
  return blockSink(output, BLOCK_SIZE, (block) => frame(block, raw));
}

export function hadoopBuffers(raw: RawCodec, limits: Limits): BufferCodec {
  return { compress: (data) => frame(data, raw), decompress: (data) => unframe(data, raw, limits) };
}

function frame(data: Buffer, raw: RawCodec): Buffer {
  if (data.length === 0) return Buffer.alloc(4);
  const pieces: Uint8Array[] = [];
  for (let at = 0; at < data.length; at += BLOCK_SIZE) {
    const block = data.subarray(at, at + BLOCK_SIZE);
    const chunk = raw.compress(block);
    const lengths = Buffer.allocUnsafe(8);
    lengths.writeUInt32BE(block.length, 0);
    lengths.writeUInt32BE(chunk.length, 4);
    pieces.push(lengths, chunk);
  }
  return Buffer.concat(pieces);
}

function unframe(data: Buffer, raw: RawCodec, limits: Limits): Buffer {
  const pieces: Buffer[] = [];
  let at = 0;
  function take(count: number): number {
    if (at + count > data.length) throw damaged(raw.name, 'a block runs past the end');
    at += count;
    return at - count;
  }
  for (let total = 0; at < data.length; ) {
    let left = data.readUInt32BE(take(4));
    total += left;
    checkBlockSize(total, limits);
    while (left > 0) {
      const start = take(data.readUInt32BE(take(4)));
      const piece = raw.decompress(data.subarray(start, at), left);
      left -= piece.length;
      pieces.push(piece);
    }
  }
  return joined(pieces);
}
