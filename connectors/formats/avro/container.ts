// An Avro file is a header and then blocks. Each of them ends in the file's own random sync marker.

import type { ChunkReader } from '../../base/bytes/chunk-reader.js';
import { type Limits, limitExceeded } from '../../base/conf/limits.js';
import { corrupt, hasCode, isBug, messageOf } from '../../base/errors.js';
import { parseJson } from '../../base/json/parse.js';
import { parseSchema } from '../../schema/parse.js';
import { decodeString } from '../../schema/present.js';
import type { Type } from '../../schema/types.js';
import { Tap } from './avsc-internals.js';
import { Block, damaged, MAX_LONG_BYTES } from './binary.js';

const MAGIC = Buffer.from('Obj\x01', 'latin1');
export const SYNC_SIZE = 16;

export interface Header {
  type: Type;
  codec: string;
  metadata: Map<string, Buffer>;
  sync: Buffer;
}

export async function readHeader(reader: ChunkReader, limits: Limits): Promise<Header> {
  const what = 'the Avro header';
  if (!MAGIC.equals(await reader.take(MAGIC.length, what))) {
    throw corrupt("This is not an Avro file: it does not start with 'Obj'.");
  }
  async function bytes(): Promise<Buffer> {
    const length = await readLong(reader, what);
    if (length < 0) throw damaged('The header has a negative length.');
    const size = reader.offset + length;
    if (size > limits.record) throw limitExceeded(limits, 'record', `An Avro header of ${size} bytes`);
    return reader.take(length, what);
  }
  const metadata = new Map<string, Buffer>();
  for (let count = await readLong(reader, what); count !== 0; count = await readLong(reader, what)) {
    if (count < 0) await readLong(reader, what);
    for (let left = Math.abs(count); left > 0; left--) metadata.set((await bytes()).toString(), await bytes());
  }
  const sync = await reader.take(SYNC_SIZE, what);
  return { type: typeOf(metadata, limits), codec: metadata.get('avro.codec')?.toString() ?? 'null', metadata, sync };
}

function typeOf(metadata: Map<string, Buffer>, limits: Limits): Type {
  const schema = metadata.get('avro.schema');
  if (!schema) throw damaged('The header has no schema.');
  try {
    return parseSchema(parseJson(decodeString(schema), limits), 'avro');
  } catch (error) {
    if (hasCode(error, 'LIMIT_EXCEEDED') || isBug(error)) throw error;
    throw damaged(`The schema in the header is not valid. ${messageOf(error)}`);
  }
}

/** The next block, still compressed. Its closing marker is checked first, as the next split depends on finding it. */
export async function readBlock(
  reader: ChunkReader,
  sync: Buffer,
  limits: Limits,
): Promise<{ count: number; data: Buffer }> {
  const what = 'an Avro block';
  const count = await readLong(reader, what);
  const size = await readLong(reader, what);
  if (count < 0 || size < 0) throw damaged('A block has a negative length.');
  if (size > limits.block) throw limitExceeded(limits, 'block', `An Avro block of ${size} bytes`);
  const data = await reader.take(size + SYNC_SIZE, what);
  if (!sync.equals(data.subarray(size))) throw damaged('A block does not end in the sync marker.');
  return { count, data: data.subarray(0, size) };
}

async function readLong(reader: ChunkReader, what: string): Promise<number> {
  await reader.fill(MAX_LONG_BYTES);
  const tap = new Tap(reader.buffer.subarray(reader.at, reader.at + MAX_LONG_BYTES));
  const value = tap.readLong();
  if (tap.pos > MAX_LONG_BYTES || !Number.isSafeInteger(value)) throw damaged(`A length in ${what} is impossible.`);
  await reader.take(tap.pos, what);
  return value;
}

export function headerBytes(
  schema: string,
  codec: string,
  sync: Buffer,
  metadata: Record<string, string> = {},
): Buffer {
  const header = new Block();
  header.add(
    (tap, texts) => {
      tap.writeLong(texts.length / 2);
      for (const text of texts) tap.writeString(text);
      tap.writeLong(0);
    },
    ['avro.schema', schema, 'avro.codec', codec, ...Object.entries(metadata).flat()],
  );
  return Buffer.concat([MAGIC, header.take(), sync]);
}

export function blockBytes(count: number, data: Buffer, sync: Buffer): Buffer {
  const tap = new Tap(Buffer.alloc(2 * MAX_LONG_BYTES));
  tap.writeLong(count);
  tap.writeLong(data.length);
  return Buffer.concat([tap.buf.subarray(0, tap.pos), data, sync]);
}
