import { compressSync, uncompressSync } from 'lz4-napi';
import type { ChunkReader } from '../base/bytes/chunk-reader.js';
import { peek, skip } from '../base/bytes/chunks.js';
import type { Limits } from '../base/conf/limits.js';
import { HowdahError } from '../base/errors.js';
import type { ByteSink } from '../stores/file-system.js';
import { asDamage, damaged, verifyChecksum } from './damage.js';
import { parsing } from './framing.js';
import { hadoopBuffers, type RawCodec, readHadoopBlocks, writeHadoopBlocks } from './hadoop-blocks.js';
import { XxHash32 } from './xxhash32.js';

const FRAME_MAGIC = 0x184d2204;
const SKIPPABLE_MAGIC = 0x184d2a50;
const FLAG = { dictionary: 1, contentChecksum: 4, contentSize: 8, blockChecksums: 16, independentBlocks: 32 };
const WINDOW = 65536;
/** One byte can lengthen a match by 255 at most. */
const MAX_RATIO = 255;
const FRAME = 'an lz4 frame';

/** `history` is the output that the block may refer back to. */
function decompressBlock(data: Buffer, most: number, history?: Buffer): Buffer {
  // The library takes the room that it may use as a prefix.
  const prefixed = Buffer.allocUnsafe(4 + data.length);
  prefixed.writeUInt32LE(Math.min(most, data.length * MAX_RATIO));
  data.copy(prefixed, 4);
  try {
    return uncompressSync(prefixed, history);
  } catch (error) {
    throw asDamage('lz4', error);
  }
}

export const rawLz4: RawCodec = {
  name: 'lz4',
  compress: (data) => compressSync(data).subarray(4),
  decompress: decompressBlock,
};

export function decompress(input: AsyncIterable<Buffer>, limits: Limits): AsyncIterable<Buffer> {
  return parsing(input, async function* (reader) {
    const head = await peek(reader, 4);
    const standard = head.length === 4 && head.readUInt32LE() === FRAME_MAGIC;
    yield* standard ? readFrames(reader) : readHadoopBlocks(reader, rawLz4, limits);
  });
}

export const compress = (output: ByteSink) => writeHadoopBlocks(output, rawLz4);

export const buffers = (limits: Limits) => hadoopBuffers(rawLz4, limits);

const readWord = async (reader: ChunkReader) => (await reader.take(4, FRAME)).readUInt32LE();

/** The framing of the `lz4` command. The library reads it only whole, with no bound on memory. */
async function* readFrames(reader: ChunkReader): AsyncGenerator<Buffer> {
  while (await reader.fill(1)) {
    const magic = await readWord(reader);
    if (magic === FRAME_MAGIC) yield* readFrame(reader);
    else if ((magic & ~15) === SKIPPABLE_MAGIC) await skip(reader, await readWord(reader), FRAME);
    else throw damaged('lz4', 'other bytes follow the last frame');
  }
}

async function* readFrame(reader: ChunkReader): AsyncGenerator<Buffer> {
  const { flags, blockSize, contentSize } = await readFrameHeader(reader);
  const content = new XxHash32();
  let history: Buffer | undefined;
  let total = 0;
  for (let word = await readWord(reader); word !== 0; word = await readWord(reader)) {
    const length = word & 0x7fffffff;
    if (length > blockSize) throw damaged('lz4', 'a block is larger than its frame allows');
    const block = await reader.take(length, FRAME);
    if (flags & FLAG.blockChecksums)
      verifyChecksum('lz4', await readWord(reader), new XxHash32().update(block).digest());
    const data = word === length ? decompressBlock(block, blockSize, history) : block;
    if (!(flags & FLAG.independentBlocks)) {
      history = (history && data.length < WINDOW ? Buffer.concat([history, data]) : data).subarray(-WINDOW);
    }
    if (flags & FLAG.contentChecksum) content.update(data);
    total += data.length;
    yield data;
  }
  if (flags & FLAG.contentChecksum) verifyChecksum('lz4', await readWord(reader), content.digest());
  if (contentSize !== undefined && contentSize !== total) throw damaged('lz4', 'a frame has the wrong length');
}

async function readFrameHeader(reader: ChunkReader) {
  const [flags] = await peek(reader, 1);
  const length = 2 + (flags & FLAG.contentSize ? 8 : 0) + (flags & FLAG.dictionary ? 4 : 0);
  const header = await reader.take(length + 1, FRAME);
  verifyChecksum('lz4', header[length], (new XxHash32().update(header.subarray(0, length)).digest() >>> 8) & 255);
  if (flags >> 6 !== 1 || flags & FLAG.dictionary) {
    throw new HowdahError('UNSUPPORTED', 'The lz4 frame needs a dictionary, or is of a later version of the format.');
  }
  return {
    flags,
    blockSize: 256 << (2 * ((header[1] >> 4) & 7)),
    contentSize: flags & FLAG.contentSize ? Number(header.readBigUInt64LE(2)) : undefined,
  };
}
