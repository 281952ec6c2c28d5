// A page as it is stored: a header, and a body that is compressed.
import { crc32 } from 'node:zlib';
import type { ChunkReader } from '../../base/bytes/chunk-reader.js';
import { type Limits, limitExceeded } from '../../base/conf/limits.js';
import type { BlockCodec } from '../../codecs/blocks.js';
import { Cursor, damaged } from './bytes.js';
import type { Encoding } from './metadata.js';
import { Struct } from './thrift.js';

export enum PageType {
  DATA = 0,
  DICTIONARY = 2,
  DATA_V2 = 3,
}

export interface PageHeader {
  type: PageType;
  uncompressedSize: number;
  compressedSize: number;
  checksum?: number;
  data?: { values: number; encoding: Encoding; definitionEncoding: Encoding; repetitionEncoding: Encoding };
  dictionary?: { values: number; encoding: Encoding };
  dataV2?: {
    values: number;
    nulls?: number;
    rows?: number;
    encoding: Encoding;
    definitionSize: number;
    repetitionSize: number;
    compressed?: boolean;
  };
}

const PageHeader = new Struct<PageHeader>({
  type: [1, 'i32', 'required'],
  uncompressedSize: [2, 'size', 'required'],
  compressedSize: [3, 'size', 'required'],
  checksum: [4, 'i32'],
  data: [
    5,
    new Struct({
      values: [1, 'size', 'required'],
      encoding: [2, 'i32', 'required'],
      definitionEncoding: [3, 'i32', 'required'],
      repetitionEncoding: [4, 'i32', 'required'],
    }),
  ],
  dictionary: [7, new Struct({ values: [1, 'size', 'required'], encoding: [2, 'i32', 'required'] })],
  dataV2: [
    8,
    new Struct({
      values: [1, 'size', 'required'],
      nulls: [2, 'i32'],
      rows: [3, 'i32'],
      encoding: [4, 'i32', 'required'],
      definitionSize: [5, 'size', 'required'],
      repetitionSize: [6, 'size', 'required'],
      compressed: [7, 'bool'],
    }),
  ],
});

export interface StoredPage {
  header: PageHeader;
  body: Buffer;
  /** Its values, nulls and empty lists, or the values of a dictionary. */
  entries: number;
}

/** A header is a few dozen bytes, unless it holds statistics of long values. */
const HEADER_SIZES = [256, 16 << 10, 1 << 20, 16 << 20];
/** The most memory that an entry takes while its page is open. */
export const ENTRY_BYTES = 8;

/** Reads one page, which may have up to `most` entries unless it is a dictionary. */
export async function readPage(reader: ChunkReader, most: number, limits: Limits): Promise<StoredPage> {
  const header = await readHeader(reader);
  const { type, data, dataV2, dictionary } = header;
  const entries = (dictionary ?? data ?? dataV2)?.values ?? 0;
  const expected = dictionary ? PageType.DICTIONARY : data ? PageType.DATA : PageType.DATA_V2;
  if (entries > 0 && type !== expected) throw damaged('A page is not of the type that its header says.');
  if (!dictionary && entries > most) throw damaged('A page has more values than its column.');
  const size = Math.max(header.compressedSize, header.uncompressedSize, entries * ENTRY_BYTES);
  if (size > limits.block) throw limitExceeded(limits, 'block', `A Parquet page of ${size} bytes`);
  const body = await reader.take(header.compressedSize, 'a Parquet page');
  if (header.checksum !== undefined && (crc32(body) | 0) !== (header.checksum | 0)) {
    throw damaged('The checksum of a page is wrong.');
  }
  return { header, body, entries };
}

async function readHeader(reader: ChunkReader): Promise<PageHeader> {
  for (let attempt = 0; ; attempt++) {
    const hasMore = await reader.fill(HEADER_SIZES[attempt]);
    const cursor = new Cursor(reader.buffer.subarray(reader.at));
    try {
      const header = PageHeader.read(cursor);
      reader.at += cursor.at;
      return header;
    } catch (error) {
      if (!hasMore || attempt === HEADER_SIZES.length - 1) throw error;
    }
  }
}

/** A page's `content`, decompressed. A version 2 page keeps its `levels` outside that, as they are. */
export function expand({ header, body }: StoredPage, codec: BlockCodec): { levels: Buffer; content: Buffer } {
  const cursor = new Cursor(body);
  const dataV2 = header.type === PageType.DATA_V2 ? header.dataV2 : undefined;
  const levels = cursor.take(dataV2 ? dataV2.repetitionSize + dataV2.definitionSize : 0);
  if (dataV2?.compressed === false) return { levels, content: cursor.rest() };
  const size = header.uncompressedSize - levels.length;
  // Some writers store no bytes at all for a page of nulls, which no codec would accept.
  const content = size <= 0 ? body.subarray(0, 0) : codec.decompress(cursor.rest(), size);
  if (content.length !== size) throw damaged('A page is not the size that its header says.');
  return { levels, content };
}

/** The header for a page with this `body`, which is `uncompressedSize` bytes when it is expanded. */
export function headerFor(page: Omit<PageHeader, 'compressedSize'>, body: Buffer): Buffer {
  return PageHeader.encode({ ...page, compressedSize: body.length, checksum: crc32(body) | 0 });
}
