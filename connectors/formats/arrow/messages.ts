// A stream is a schema message and then batches. A file is the same between two magic numbers, with a footer.
import type { ChunkReader } from '../../base/bytes/chunk-reader.js';
import { type Limits, limitExceeded } from '../../base/conf/limits.js';
import { HowdahError, messageOf } from '../../base/errors.js';
import type { InputFile } from '../../stores/input-file.js';
import { Flatbuffer, type TableName } from './flatbuffer.js';
import * as flechette from './flechette-internals.js';
import {
  type ArrowSchema,
  type Block,
  type DictionaryBatch,
  damaged,
  MAGIC,
  MessageKind,
  type RecordBatch,
} from './metadata.js';

/** The version of Arrow 1.0. Unions had another layout in the one before it, and all else is the same. */
export const V5 = 4;
const CONTINUATION = -1;
const TRAILER_SIZE = 10;

export const END_OF_STREAM = Buffer.from([255, 255, 255, 255, 0, 0, 0, 0]);

export type Message = { version: number; bodyLength: number } & (
  | { kind: MessageKind.Schema; content: ArrowSchema }
  | { kind: MessageKind.DictionaryBatch; content: DictionaryBatch }
  | { kind: MessageKind.RecordBatch; content: RecordBatch }
);

export interface Footer {
  schema: ArrowSchema;
  dictionaries: Block[];
  batches: Block[];
}

const DECODERS = {
  [MessageKind.Schema]: flechette.decodeSchema,
  [MessageKind.DictionaryBatch]: flechette.decodeDictionaryBatch,
  [MessageKind.RecordBatch]: flechette.decodeRecordBatch,
};

/** The next message's metadata, which its body follows; or nothing at the mark that ends a stream. */
export async function readMessage(reader: ChunkReader, limits: Limits): Promise<Message | undefined> {
  const what = 'an Arrow message';
  let length = (await reader.take(4, what)).readInt32LE();
  if (length === CONTINUATION) length = (await reader.take(4, what)).readInt32LE();
  if (length === 0) return undefined;
  checkLength(length, 'The metadata of an Arrow message', limits);
  const buffer = new Flatbuffer(await reader.take(length, what), limits);
  const [version, kind, bodyLength] = [buffer.scalar(0, 0, 2), buffer.scalar(0, 1, 1), buffer.scalar(0, 3, 8)];
  const header = buffer.field(0, 2);
  if (!(kind in DECODERS) || header === 0) throw damaged('A message is neither a schema nor a batch.');
  if (version < V5 - 1)
    throw new HowdahError('UNSUPPORTED', 'This Arrow data is older than Arrow 0.8. Write it again with pyarrow.');
  checkLength(bodyLength, 'An Arrow batch', limits);
  buffer.verify(header, MessageKind[kind] as TableName);
  const content = decoded(() => DECODERS[kind as MessageKind](buffer.bytes, header, version));
  if (kind === MessageKind.DictionaryBatch && !(content as DictionaryBatch).data)
    throw damaged('A dictionary has no values.');
  if (kind === MessageKind.RecordBatch && (content as RecordBatch).length < 0) throw damaged('A length is negative.');
  return { kind, version, bodyLength, content } as Message;
}

/** The footer of a file, or nothing for a stream. */
export async function readFooter(file: InputFile, limits: Limits): Promise<Footer | undefined> {
  if (!MAGIC.equals(await file.bytes(0, MAGIC.length))) return undefined;
  const end = file.size - TRAILER_SIZE;
  const trailer = end > MAGIC.length ? await file.bytes(end, file.size) : undefined;
  if (trailer?.toString('latin1', 4) !== 'ARROW1') throw damaged('The file has no footer, so it is cut short.');
  const length = trailer.readInt32LE();
  if (length < 0 || length > end) throw damaged('Its footer has an impossible length.');
  checkLength(length, 'The footer of an Arrow file', limits);
  const buffer = new Flatbuffer(await file.bytes(end - length, end), limits);
  buffer.verify(0, 'Footer');
  const blocksAt = (slot: number) => {
    const at = buffer.field(0, slot);
    const blocks = at ? (decoded(() => flechette.decodeBlocks(buffer.bytes, at)) as Block[]) : [];
    const fits = ({ offset, metadataLength, bodyLength }: Block) =>
      Math.min(offset, metadataLength, bodyLength) >= 0 && offset + metadataLength + bodyLength <= end;
    if (!blocks.every(fits)) throw damaged('Its footer points outside the file.');
    return blocks;
  };
  const at = buffer.field(0, 1);
  if (at === 0) throw damaged('Its footer has no schema.');
  const schema = decoded(() => flechette.decodeSchema(buffer.bytes, at, V5)) as ArrowSchema;
  return { schema, dictionaries: blocksAt(2), batches: blocksAt(3) };
}

function checkLength(length: number, what: string, limits: Limits): void {
  if (length < 0) throw damaged('A length is negative.');
  if (length > limits.block) throw limitExceeded(limits, 'block', `${what}, of ${length} bytes,`);
}

/** flechette checks types and units in its own way, and fails with errors of any class. */
function decoded(decode: () => unknown): unknown {
  try {
    return decode();
  } catch (error) {
    throw damaged(`Its metadata is not valid: ${messageOf(error)}`);
  }
}

function encoded(write: (builder: object) => void): Buffer {
  const parts: Uint8Array[] = [];
  write(
    new flechette.Builder({ write: (bytes) => parts.push(bytes), pad: (count) => parts.push(new Uint8Array(count)) }),
  );
  return Buffer.concat(parts);
}

export function schemaMessage(schema: ArrowSchema): Buffer {
  return encoded((builder) =>
    flechette.writeMessage(builder, MessageKind.Schema, flechette.encodeSchema(builder, schema), 0),
  );
}

export function batchMessage(batch: RecordBatch, bodyLength: number): Buffer {
  return encoded((builder) => {
    const header = flechette.encodeRecordBatch(builder, batch, batch.compression ?? undefined);
    flechette.writeMessage(builder, MessageKind.RecordBatch, header, bodyLength);
  });
}

/** What ends a file: the end of its stream, the footer and the magic number. */
export function fileEnd(schema: ArrowSchema, batches: Block[]): Buffer {
  return encoded((builder) => flechette.writeFooter(builder, schema, [], batches));
}
