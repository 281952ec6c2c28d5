// Parquet to Parquet with no decoding: each page is decompressed, which checks it, and compressed again.
import { ChunkReader } from '../../base/bytes/chunk-reader.js';
import type { BlockCodec } from '../../codecs/blocks.js';
import type { ColumnBatch } from '../../schema/columns/column.js';
import { assemblerOf } from './assemble.js';
import { damaged } from './bytes.js';
import { pageCodec } from './codecs.js';
import { inColumn } from './column-reader.js';
import type { Group } from './footer.js';
import { elementsOf } from './from-avro.js';
import { type Leaf, layoutOf } from './layout.js';
import { legacyDatesOf } from './legacy-dates.js';
import { type Chunk, type Compression, type Element, Encoding, Physical } from './metadata.js';
import { expand, headerFor, readPage } from './page-frame.js';
import { type GroupReader, type OpenFile, sourcesOf } from './row-group-reader.js';
import { soundStatistics } from './statistics.js';

/** What a batch has as `encoded`. */
export interface EncodedGroup {
  /** The schema of a file that can take the pages. */
  schema: Element[];
  /** Writes the chunk of one of that file's leaves. */
  copy(leaf: Leaf, target: ChunkTarget): Promise<Chunk>;
  /** For any other file. */
  decode(): AsyncIterable<ColumnBatch>;
}

interface ChunkTarget {
  compression: Compression;
  codec: BlockCodec;
  offset: number;
  write(bytes: Buffer): Promise<void>;
}

/** Smaller row groups are decoded, so that they are merged into larger ones. */
const MIN_BYTES = 1 << 20;
/** Those that every reader knows, as it knows all that we write ourselves. */
const COMMON_ENCODINGS = [
  Encoding.PLAIN,
  Encoding.PLAIN_DICTIONARY,
  Encoding.RLE,
  Encoding.BIT_PACKED,
  Encoding.RLE_DICTIONARY,
];

/** Gives a row group as a batch that is still encoded, if we would store its columns in the same way. */
export function copierOf(file: OpenFile, read: GroupReader): (group: Group) => ColumnBatch | undefined {
  const { type, footer } = file;
  const schema = elementsOf(type);
  const ours = layoutOf(schema, file.limits).leaves;
  const isAlike = assemblerOf(type, file.layout).leaves.every(({ leaf, type }, at) => {
    return storageOf(leaf) === storageOf(ours[at]) && !legacyDatesOf(footer, type);
  });
  return (group) => {
    const isCommon = ({ encodings }: Chunk) => encodings?.every((encoding) => COMMON_ENCODINGS.includes(encoding));
    if (!isAlike || group.end - group.start < MIN_BYTES) return undefined;
    const chunks = group.chunks();
    if (!chunks.every(isCommon)) return undefined;
    const encoded: EncodedGroup = {
      schema,
      copy: (leaf, target) => copyChunk(file, chunks[leaf.index], leaf, target),
      decode: () => read(group, 0, group.rows),
    };
    return { type, length: group.rows, columns: [], firstRow: group.firstRow, encoded };
  };
}

function storageOf({ element: { type, length }, definition, repetition }: Leaf): string {
  return [type, type === Physical.FIXED_LEN_BYTE_ARRAY && length, definition, repetition].join();
}

async function copyChunk(file: OpenFile, from: Chunk, leaf: Leaf, target: ChunkTarget): Promise<Chunk> {
  const { limits } = file;
  const source = file.layout.leaves[leaf.index];
  const [{ uri, offset, bytes }] = sourcesOf(file, [from]);
  const reader = new ChunkReader(bytes, offset);
  const codec = await pageCodec(from.codec, limits);
  const chunk: Chunk = {
    ...from,
    path: leaf.path,
    codec: target.compression,
    compressedSize: 0,
    uncompressedSize: 0,
    dataOffset: target.offset,
    dictionaryOffset: undefined,
    statistics: soundStatistics(from, source, file.footer),
  };

  /** The next page, with its header and body as they are to be written. */
  async function next(most: number) {
    const { offset } = reader;
    try {
      const page = await readPage(reader, most, limits);
      const { header } = page;
      if (header.dictionary && chunk.compressedSize > 0) throw damaged('A dictionary page follows other pages.');
      const { levels, content } = expand(page, codec);
      const isReady = from.codec === target.compression && content.length > 0 && header.dataV2?.compressed !== false;
      const body = isReady ? page.body : Buffer.concat([levels, target.codec.compress(content)]);
      return { ...page, body, uncompressedSize: levels.length + content.length };
    } catch (error) {
      throw inColumn(error, source, uri, offset);
    }
  }

  for (let left = from.values; left > 0; ) {
    const { header, body, entries, uncompressedSize } = await next(left);
    if (entries === 0 && !header.dictionary) continue;
    const dataV2 = header.dataV2 && { ...header.dataV2, compressed: true };
    const head = headerFor({ ...header, dataV2, uncompressedSize }, body);
    await target.write(head);
    await target.write(body);
    chunk.compressedSize += head.length + body.length;
    chunk.uncompressedSize += head.length + uncompressedSize;
    if (header.dictionary)
      [chunk.dictionaryOffset, chunk.dataOffset] = [target.offset, target.offset + chunk.compressedSize];
    else left -= entries;
  }
  return chunk;
}
