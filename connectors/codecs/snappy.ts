import type { ChunkReader } from '../base/bytes/chunk-reader.js';
import { peek, skip } from '../base/bytes/chunks.js';
import { crc32c } from '../base/bytes/crc32c.js';
import type { Limits } from '../base/conf/limits.js';
import type { ByteSink } from '../stores/file-system.js';
import { damaged, verifyChecksum } from './damage.js';
import { parsing } from './framing.js';
import { hadoopBuffers, readHadoopBlocks, writeHadoopBlocks } from './hadoop-blocks.js';
import { rawSnappy } from './raw-snappy.js';

const STREAM_HEADER = Buffer.from('\xff\x06\0\0sNaPpY', 'latin1');
const MAX_STANDARD_CHUNK = 65536;

export function decompress(input: AsyncIterable<Buffer>, limits: Limits): AsyncIterable<Buffer> {
  return parsing(input, async function* (reader) {
    const standard = STREAM_HEADER.equals(await peek(reader, STREAM_HEADER.length));
    yield* standard ? readStandardChunks(reader) : readHadoopBlocks(reader, rawSnappy, limits);
  });
}

export const compress = (output: ByteSink) => writeHadoopBlocks(output, rawSnappy);

export const buffers = (limits: Limits) => hadoopBuffers(rawSnappy, limits);

/** The framing that snzip and most libraries outside Hadoop write: a type, a length, a checksum and the bytes. */
async function* readStandardChunks(reader: ChunkReader): AsyncGenerator<Buffer> {
  while (await reader.fill(1)) {
    const header = await reader.take(4, 'a snappy chunk');
    const [type, length] = [header[0], header.readUIntLE(1, 3)];
    if (type >= 0x80) {
      await skip(reader, length, 'a snappy chunk');
      continue;
    }
    if (type > 1 || length < 4) throw damaged('snappy', 'a chunk has an unknown header');
    const chunk = await reader.take(length, 'a snappy chunk');
    const data = type === 0 ? rawSnappy.decompress(chunk.subarray(4), MAX_STANDARD_CHUNK) : chunk.subarray(4);
    const crc = crc32c(data);
    const masked = (((crc >>> 15) | (crc << 17)) + 0xa282ead8) >>> 0;
    verifyChecksum('snappy', chunk.readUInt32LE(0), masked);
    yield data;
  }
}
