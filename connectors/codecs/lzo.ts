// LZO in its two framings: that of the lzop command (`.lzo`), and Hadoop's blocks (`.lzo_deflate`).
import { crc32 } from 'node:zlib';
import type { ChunkReader } from '../base/bytes/chunk-reader.js';
import { joined, peek } from '../base/bytes/chunks.js';
import type { Limits } from '../base/conf/limits.js';
import { HowdahError } from '../base/errors.js';
import type { BufferCodec } from './codec.js';
import { checkBlockSize, damaged } from './damage.js';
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

/** A parser that serves both streams and whole buffers. It yields a count to get that many bytes, or its output. */
type Parser<Result = void> = Generator<number | Buffer, Result, Buffer>;

export function decompress(input: AsyncIterable<Buffer>, limits: Limits): AsyncIterable<Buffer> {
  return parsing(input, async function* (reader) {
    const isLzop = MAGIC.equals(await peek(reader, MAGIC.length));
    yield* isLzop ? readMembers(reader, limits) : readHadoopBlocks(reader, rawLzo, limits);
  });
}

export function buffers(limits: Limits): BufferCodec {
  const framed = hadoopBuffers(rawLzo, limits);
  return {
    compress: rawLzo.compress,
    decompress: (data) =>
      MAGIC.equals(data.subarray(0, MAGIC.length)) ? unpackMember(data, limits) : framed.decompress(data),
  };
}

async function* readMembers(reader: ChunkReader, limits: Limits): AsyncGenerator<Buffer> {
  while (await reader.fill(1)) {
    const parser = member(limits);
    for (let step = parser.next(); !step.done; ) {
      if (typeof step.value === 'number') step = parser.next(await reader.take(step.value, 'an lzo file'));
      else {
        yield step.value;
        step = parser.next();
      }
    }
  }
}

function unpackMember(data: Buffer, limits: Limits): Buffer {
  const parser = member(limits);
  const pieces: Buffer[] = [];
  for (let step = parser.next(), at = 0, total = 0; !step.done; ) {
    if (typeof step.value === 'number') {
      at += step.value;
      if (at > data.length) throw damaged('lzo', 'a block runs past the end');
      step = parser.next(data.subarray(at - step.value, at));
    } else {
      total += step.value.length;
      checkBlockSize(total, limits);
      pieces.push(step.value);
      step = parser.next();
    }
  }
  return joined(pieces);
}

function* member(limits: Limits): Parser {
  const flags = yield* header();
  for (let size = yield* word(); size > 0; size = yield* word()) {
    checkBlockSize(size, limits);
    const storedSize = yield* word();
    if (storedSize > size) throw damaged('lzo', 'a block is larger than its content');
    const isCompressed = storedSize < size;
    const adler = flags & FLAG.contentAdler ? yield* word() : undefined;
    const crc = flags & FLAG.contentCrc ? yield* word() : undefined;
    // lzop never sets these without the checksum of the content, which says more.
    if (isCompressed && flags & FLAG.storedAdler) yield* word();
    if (isCompressed && flags & FLAG.storedCrc) yield* word();
    const stored = yield storedSize;
    const data = isCompressed ? rawLzo.decompress(stored, size) : Buffer.from(stored);
    if (data.length !== size) throw damaged('lzo', 'a block has the wrong length');
    if (adler !== undefined) verify(adler, adler32(data));
    if (crc !== undefined) verify(crc, crc32(data));
    yield data;
  }
}

/** Returns its flags. */
function* header(): Parser<number> {
  if (!MAGIC.equals(yield MAGIC.length)) throw damaged('lzo', 'other bytes follow its end');
  const versions = yield 4;
  const isLong = versions.readUInt16BE() >= LONG_HEADER;
  const settings = yield isLong ? 8 : 5;
  const method = settings[isLong ? 2 : 0];
  const flags = settings.readUInt32BE(settings.length - 4);
  // A filter, the file's mode and time, and the length of its name.
  const status = yield (flags & FLAG.filter ? 4 : 0) + (isLong ? 13 : 9);
  const fields = Buffer.concat([versions, settings, status, yield status[status.length - 1]]);
  verify(yield* word(), flags & FLAG.headerCrc ? crc32(fields) : adler32(fields));
  if (method < 1 || method > 3 || flags & (FLAG.filter | FLAG.extraField)) {
    const needs = 'a filter, an extra field or a method other than LZO1X';
    throw new HowdahError('UNSUPPORTED', `The lzo data has ${needs}. Compress it again with lzop's default settings.`);
  }
  return flags;
}

function* word(): Parser<number> {
  return (yield 4).readUInt32BE();
}

function verify(stored: number, computed: number): void {
  if (stored !== computed) throw damaged('lzo', 'a checksum does not match');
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
