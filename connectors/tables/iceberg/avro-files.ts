// Manifests and manifest lists are Avro files whose fields are known by their ids.
import { randomBytes } from 'node:crypto';
import { ChunkReader } from '../../base/bytes/chunk-reader.js';
import { limitsOf } from '../../base/conf/limits.js';
import { located } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import { Block } from '../../formats/avro/binary.js';
import { avroCodec } from '../../formats/avro/codecs.js';
import { blockBytes, headerBytes, readBlock, readHeader, SYNC_SIZE } from '../../formats/avro/container.js';
import { Decoder } from '../../formats/avro/decode.js';
import { encoderOf } from '../../formats/avro/encode.js';
import { parseSchema } from '../../schema/parse.js';
import { isNullable, isScalar, type Schema, type Stored, type Type, withoutNull } from '../../schema/types.js';
import { openStore } from '../../stores/registry.js';
import { writeAll } from '../../stores/whole-file.js';
import { damaged } from './metadata.js';

const BLOCK_BYTES = 64_000;

/** What a reader wants of a record: a name for each id, and the same for a record in it or in its list. */
export type Wanted = Map<number, { name: string; kind?: string; isRequired?: boolean; inner?: Wanted }>;

/** The records, with the wanted fields under the wanted names, and values as they are beneath any logical type. */
export async function readAvro<T>(
  uri: string,
  io: IoContext,
  wanted: (metadata: Map<string, Buffer>) => Wanted,
): Promise<T[]> {
  const limits = limitsOf(io.conf);
  const { fs, path } = await openStore(uri, io.conf);
  const reader = new ChunkReader(fs.read(path));
  try {
    const header = await readHeader(reader, limits);
    const decoder = new Decoder(header.type, selected(header.type, wanted(header.metadata), 'a record'), limits);
    const codec = await avroCodec(header.codec, limits);
    const records: T[] = [];
    while (await reader.fill(1)) {
      const { count, data } = await readBlock(reader, header.sync, limits);
      for (const batch of decoder.records(await codec.decompress(data), count)) records.push(...(batch as T[]));
    }
    return records;
  } catch (error) {
    throw located(error, { uri });
  } finally {
    await reader.close();
  }
}

/** The reader's type. It renames the writer's fields in place, since the decoder matches them by name. */
function selected(type: Type, wanted: Wanted | undefined, what: string): Type {
  if (type.kind === 'union') {
    const branches = type.branches.map((branch) => (branch.kind === 'null' ? branch : selected(branch, wanted, what)));
    return { ...type, branches, members: branches.filter(({ kind }) => kind !== 'null') };
  }
  if (type.kind === 'array') return { ...type, items: selected(type.items, wanted, what) };
  if (!wanted) return isScalar(type) ? Object.assign(type, { logical: undefined }) : type;
  if (type.kind !== 'record') throw damaged(`${what} has no fields`);
  const fields = type.fields.flatMap((field, at) => {
    const own = wanted.get(field.attributes['field-id'] as number);
    field.name = own?.name ?? `unread ${at}`;
    if (!own) return [];
    const isRight =
      (!own.kind || withoutNull(field.type).kind === own.kind) && !(own.isRequired && isNullable(field.type));
    if (!isRight) throw damaged(`the field ${own.name} has the wrong type`);
    return { ...field, type: selected(field.type, own.inner, own.name) };
  });
  for (const { name, isRequired } of wanted.values()) {
    if (isRequired && !fields.some((field) => field.name === name)) throw damaged(`${what} lacks the field ${name}`);
  }
  return { ...type, fields };
}

/** Writes a new file, and gives its size. A record is an object, or the array of its fields' stored values. */
export async function writeAvro(
  uri: string,
  io: IoContext,
  schema: Schema,
  metadata: Record<string, string>,
  records: object[],
): Promise<number> {
  const type = parseSchema(schema, 'avro');
  const [encode, codec] = [encoderOf(type), await avroCodec('deflate', limitsOf(io.conf))];
  const sync = randomBytes(SYNC_SIZE);
  const chunks = [headerBytes(JSON.stringify(schema), 'deflate', sync, metadata)];
  const block = new Block();
  let count = 0;
  for (const [at, record] of records.entries()) {
    block.add(encode, storedOf(type, record));
    count++;
    if (block.length < BLOCK_BYTES && at < records.length - 1) continue;
    chunks.push(blockBytes(count, codec.compress(block.take()), sync));
    count = 0;
  }
  const { fs, path } = await openStore(uri, io.conf);
  await writeAll(chunks, await fs.create(path, { overwrite: true }));
  return chunks.reduce((sum, chunk) => sum + chunk.length, 0);
}

function storedOf(declared: Type, value: unknown): Stored {
  const type = withoutNull(declared);
  if (value == null) {
    if (isNullable(declared)) return null;
    throw damaged('a manifest lacks a value that its version requires');
  }
  if (type.kind === 'map') return [...(value as Map<Stored, Stored>)];
  if (type.kind === 'array') return (value as unknown[]).map((item) => storedOf(type.items, item));
  if (type.kind !== 'record' || Array.isArray(value)) return value as Stored;
  return type.fields.map((field) => storedOf(field.type, (value as Record<string, unknown>)[field.name]));
}
