// LZO in its two framings: that of the lzop command (`.lzo`), and Hadoop's blocks (`.lzo_deflate`).
import { crc32 } from 'node:zlib';
import type { ChunkReader } from '../base/bytes/chunk-reader.js';
import { peek } from '../base/bytes/chunks.js';
import type { Limits } from '../base/conf/limits.js';
import { HowdahError } from '../base/errors.js';
import { checkBlockSize, damaged, verifyChecksum } from './damage.js';
import { parsing } from './framing.js';
import { hadoopBuffers, readHadoopBlocks } from './hadoop-blocks.js';
import { rawLzo } from './raw-lzo.js';

const MAGIC = Buffer.from('894c5a4f000d0a1a0a', 'hex');
const FLAG = {
  contentAdler: 0x1,
  storedAdler: 0x2,
  extraField: 0x40,
  contentCrc: 0x100,
  storedCrc: 0x200,
  filter: 0x800,
  headerCrc: 0x1000,
};
/** The version of lzop that added three fields to the header. */
const LONG_HEADER = 0x940;
const FILE = 'an lzo file';

export function decompress(input: AsyncIterable<Buffer>, limits: Limits): AsyncIterable<Buffer> {
  return parsing(input, async function* (reader) {
    if (!MAGIC.equals(await peek(reader, MAGIC.length))) yield* readHadoopBlocks(reader, rawLzo, limits);
    while (await reader.fill(1)) yield* readMember(reader, limits);
  });
}

export const buffers = (limits: Limits) => hadoopBuffers(rawLzo, limits);

const readWord = async (reader: ChunkReader) => (await reader.take(4, FILE)).readUInt32BE();

async function* readMember(reader: ChunkReader, limits: Limits): AsyncGenerator<Buffer> {
  const flags = await readHeader(reader);
  for (let size = await readWord(reader); size > 0; size = await readWord(reader)) {
    checkBlockSize(size, limits);
    const storedSize = await readWord(reader);
    if (storedSize > size) throw damaged('lzo', 'a block is larger than its content');
    const isCompressed = storedSize < size;
    const adler = flags & FLAG.contentAdler ? await readWord(reader) : undefined;
    const crc = flags & FLAG.contentCrc ? await readWord(reader) : undefined;
    // lzop never sets these without the checksum of the content, which says more.
    if (isCompressed && flags & FLAG.storedAdler) await readWord(reader);
    if (isCompressed && flags & FLAG.storedCrc) await readWord(reader);
    const stored = await reader.take(storedSize, FILE);
    const data = isCompressed ? rawLzo.decompress(stored, size) : stored;
    if (data.length !== size) throw damaged('lzo', 'a block has the wrong length');
    if (adler !== undefined) verifyChecksum('lzo', adler, adler32(data));
    if (crc !== undefined) verifyChecksum('lzo', crc, crc32(data));
    yield data;
  }
}

/** Returns its flags. */
async function readHeader(reader: ChunkReader): Promise<number> {
  const take = (count: number) => reader.take(count, FILE);
  if (!MAGIC.equals(await take(MAGIC.length))) throw damaged('lzo', 'other bytes follow its end');
  const versions = await take(4);
  const isLong = versions.readUInt16BE() >= LONG_HEADER;
  const settings = await take(isLong ? 8 : 5);
  const method = settings[isLong ? 2 : 0];
  const flags = settings.readUInt32BE(settings.length - 4);
  // A filter, the file's mode and time, and the length of its name.
  const status = await take((flags & FLAG.filter ? 4 : 0) + (isLong ? 13 : 9));
  const fields = Buffer.concat([versions, settings, status, await take(status[status.length - 1])]);
  verifyChecksum('lzo', await readWord(reader), flags & FLAG.headerCrc ? crc32(fields) : adler32(fields));
  if (method < 1 || method > 3 || flags & (FLAG.filter | FLAG.extraField)) {
    const needs = 'a filter, an extra field or a method other than LZO1X';
    throw new HowdahError('UNSUPPORTED', `The lzo data has ${needs}. Compress it again with lzop's default settings.`);
  }
  return flags;
}

function adler32(data: Buffer): number {
  let low = 1;
  let high = 0;
  for (let at = 0; at < data.length; ) {
    // The sums stay within 31 bits for this long.
    for (const end = Math.min(at + 2048, data.length); at < end; at++) {
      low += data[at];
      high += low;
    }
    low %= 65521;
    high %= 65521;
  }
  return high * 65536 + low;
}
