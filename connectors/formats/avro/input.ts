import { isUtf8 } from 'node:buffer';
import { ChunkReader } from '../../base/bytes/chunk-reader.js';
import { limitsOf } from '../../base/conf/limits.js';
import { located } from '../../base/errors.js';
import type { ReadJob } from '../../datasets/format.js';
import type { Scan } from '../../datasets/typed/scan.js';
import { type FileDescription, SchemaInputFormat } from '../../datasets/typed/schema-input-format.js';
import type { ColumnBatch } from '../../schema/columns/column.js';
import { parseSchemaOption } from '../../schema/parse.js';
import { fieldOf } from '../../schema/project.js';
import type { Type } from '../../schema/types.js';
import type { InputFile } from '../../stores/input-file.js';
import { avroCodec, CODEC_NAMES } from './codecs.js';
import { type Header, readBlock, readHeader, SYNC_SIZE } from './container.js';
import { Decoder } from './decode.js';
import type { AvroReadOptions } from './options.js';

type Job = ReadJob<AvroReadOptions>;

/** As in Hadoop, a split owns each block whose preceding sync marker starts inside it. */
export class AvroInputFormat extends SchemaInputFormat<AvroReadOptions> {
  protected override readonly dialect = 'avro';

  protected override readFile(file: InputFile, job: Job, scan: Scan): AsyncIterable<unknown[]> {
    return decodeBlocks(file, job, scan, (decoder, data, count) => decoder.records(data, count));
  }

  protected override readFileColumns(file: InputFile, job: Job, scan: Scan): AsyncIterable<ColumnBatch> {
    return decodeBlocks(file, job, scan, (decoder, data, count) => decoder.columns(data, count));
  }

  protected override async countFile(file: InputFile, job: Job): Promise<number> {
    let total = 0;
    for await (const count of eachBlock(file, job, async () => async ({ count }) => [count]))
      total += count;
    return total;
  }

  protected async describeFile(file: InputFile, job: Job): Promise<FileDescription> {
    const reader = new ChunkReader(file.read());
    try {
      const header = await readHeader(reader, limitsOf(job.conf));
      const metadata = [...header.metadata]
        .filter(([key]) => !key.startsWith('avro.'))
        .map(([key, value]) => [key, value.toString(isUtf8(value) ? 'utf8' : 'base64')]);
      const codec = Object.entries(CODEC_NAMES).find(([, name]) => name === header.codec)?.[0] ?? header.codec;
      return {
        type: readerType(header, file, job),
        ...(codec !== 'none' && { codec }),
        ...(metadata.length > 0 && { details: { metadata: Object.fromEntries(metadata) } }),
      };
    } catch (error) {
      throw located(error, { uri: file.uri, offset: reader.offset });
    } finally {
      await reader.close();
    }
  }
}

type Block = Awaited<ReturnType<typeof readBlock>>;

function decodeBlocks<T>(
  file: InputFile,
  job: Job,
  scan: Scan,
  decode: (decoder: Decoder, data: Buffer, count: number) => Iterable<T>,
): AsyncIterable<T> {
  const limits = limitsOf(job.conf);
  return eachBlock(file, job, async (header) => {
    const decoder = new Decoder(header.type, scan.select(readerType(header, file, job)), limits, job.options.longs);
    const codec = await avroCodec(header.codec, limits);
    return async ({ count, data }) => decode(decoder, await codec.decompress(data), count);
  });
}

/** What `begin`'s function makes of each block that the task owns. */
async function* eachBlock<T>(
  file: InputFile,
  job: Job,
  begin: (header: Header) => Promise<(block: Block) => Promise<Iterable<T>>>,
): AsyncGenerator<T> {
  const limits = limitsOf(job.conf);
  let reader = new ChunkReader(file.read());
  let offset: number | undefined;
  try {
    const header = await readHeader(reader, limits);
    const visit = await begin(header);
    // The search never starts inside the header, whose metadata may hold a copy of the marker.
    if (file.start > reader.offset - SYNC_SIZE) {
      await reader.close();
      reader = new ChunkReader(file.read(file.start), file.start);
      if (!(await reader.seek(header.sync, file.end))) return;
      reader.at += SYNC_SIZE;
    }
    while (reader.offset - SYNC_SIZE < file.end && (await reader.fill(1))) {
      offset = reader.offset;
      yield* await visit(await readBlock(reader, header.sync, limits));
    }
  } catch (error) {
    throw located(error, { uri: file.uri, offset: offset ?? reader.offset });
  } finally {
    await reader.close();
  }
}

/** A field of the reader's schema that only the file's folders have is added afterwards. */
function readerType({ type: stored }: Header, { partition = {} }: InputFile, job: Job): Type {
  if (job.options.schema === undefined) return stored;
  const type = parseSchemaOption(job.options.schema, 'avro', limitsOf(job.conf));
  if (type.kind === 'record') {
    type.fields = type.fields.filter(({ name }) => !Object.hasOwn(partition, name) || fieldOf(stored, name));
  }
  return type;
}
