import type { ChunkReader } from '../../base/bytes/chunk-reader.js';
import { type Limits, limitExceeded } from '../../base/conf/limits.js';
import { corrupt, HowdahError } from '../../base/errors.js';
import { DataInput, vIntSize } from '../../schema/writables/data-input.js';
import type { DataOutput } from '../../schema/writables/data-output.js';
import { javaName } from '../../schema/writables/registry.js';

export interface Header {
  version: number;
  keyClass: string;
  valueClass: string;
  compressionType: 'none' | 'record' | 'block';
  codecClass?: string;
  metadata: Record<string, string>;
  /** What separates runs of records: SYNC_ESCAPE, then the file's 16 random bytes. Version 1 has none. */
  marker?: Buffer;
}

/** Stands where the length of a record would, to announce a marker. */
export const SYNC_ESCAPE = -1;
export const MARKER_SIZE = 20;
export const DEFAULT_CODEC = 'org.apache.hadoop.io.compress.DefaultCodec';

export const MAGIC = 'SEQ';
/** The version that brought each part of the format. */
const SINCE = { marker: 2, compression: 3, blocks: 4, codec: 5, metadata: 6 };
export const VERSION = 6;

export async function readHeader(reader: ChunkReader, limits: Limits): Promise<Header> {
  const input = new DataInput(limits);
  const take = (count: number) => reader.take(count, 'the header');
  const flag = async () => (await take(1))[0] !== 0;
  async function text(): Promise<string> {
    const length =
      version < SINCE.blocks ? (await take(2)).readUInt16BE() : await readLength(reader, input, 'the header');
    if (length > limits.record) throw limitExceeded(limits, 'record', `A string of ${length} bytes in the header`);
    return (await take(length)).toString();
  }

  await reader.fill(MAGIC.length);
  if (!MAGIC.startsWith(reader.buffer.toString('latin1', 0, MAGIC.length))) {
    throw corrupt(`This is not a SequenceFile, which starts with ${MAGIC}. Check its format.`);
  }
  const version = (await take(4))[3];
  if (version < 1 || version > VERSION) {
    throw new HowdahError('UNSUPPORTED', `SequenceFile version ${version} is unknown; Hadoop has 1 to ${VERSION}.`);
  }
  const keyClass = javaName(await text());
  const valueClass = javaName(await text());
  const compressed = version >= SINCE.compression && (await flag());
  const blocks = version >= SINCE.blocks && (await flag());
  if (blocks && !compressed) throw corrupt('The header announces blocks but no compression.');
  const codecClass = !compressed ? undefined : version >= SINCE.codec ? await text() : DEFAULT_CODEC;
  const count = version >= SINCE.metadata ? (await take(4)).readUInt32BE() : 0;
  if (count > limits.record / 256) throw limitExceeded(limits, 'record', `The size of ${count} metadata entries`);
  const metadata = new Map<string, string>();
  for (let left = count; left > 0; left--) metadata.set(await text(), await text());
  return {
    version,
    keyClass,
    valueClass,
    compressionType: blocks ? 'block' : compressed ? 'record' : 'none',
    codecClass,
    metadata: Object.fromEntries(metadata),
    marker: version >= SINCE.marker ? markerOf(await take(16)) : undefined,
  };
}

/** Reads a VInt that cannot be negative. */
export async function readLength(reader: ChunkReader, input: DataInput, what: string): Promise<number> {
  await reader.need(1, what);
  const length = input.reset(await reader.take(vIntSize(reader.buffer.readInt8(reader.at)), what)).readVInt();
  if (length < 0) throw corrupt(`There is a negative length in ${what}.`);
  return length;
}

export function markerOf(sync: Uint8Array): Buffer {
  const marker = Buffer.alloc(MARKER_SIZE, SYNC_ESCAPE);
  marker.set(sync, 4);
  return marker;
}

export function writeHeader(header: Header & { marker: Buffer }, out: DataOutput): void {
  out.bytes(Buffer.from(MAGIC));
  out.byte(header.version);
  out.writeText(header.keyClass);
  out.writeText(header.valueClass);
  out.writeBoolean(header.compressionType !== 'none');
  out.writeBoolean(header.compressionType === 'block');
  if (header.codecClass) out.writeText(header.codecClass);
  const entries = Object.entries(header.metadata);
  out.writeInt(entries.length);
  for (const text of entries.flat()) out.writeText(text);
  out.bytes(header.marker.subarray(4));
}
