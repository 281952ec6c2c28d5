import { isUtf8 } from 'node:buffer';
import { ChunkReader } from '../../base/bytes/chunk-reader.js';
import { limitsOf } from '../../base/conf/limits.js';
import { located } from '../../base/errors.js';
import type { ReadJob } from '../../datasets/format.js';
import type { Scan } from '../../datasets/typed/scan.js';
import { type FileDescription, SchemaInputFormat } from '../../datasets/typed/schema-input-format.js';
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

  protected override async *readFile(file: InputFile, job: Job, scan: Scan): AsyncGenerator<unknown[]> {
    const limits = limitsOf(job.conf);
    let reader = new ChunkReader(file.read());
    let offset: number | undefined;
    try {
      const header = await readHeader(reader, limits);
      const decoder = new Decoder(header.type, scan.select(readerType(header, file, job)), limits, job.options.longs);
      const codec = await avroCodec(header.codec, limits);
      // The search never starts inside the header, whose metadata may hold a copy of the marker.
      if (file.start > reader.offset - SYNC_SIZE) {
        await reader.close();
        reader = new ChunkReader(file.read(file.start), file.start);
        if (!(await reader.seek(header.sync, file.end))) return;
        reader.at += SYNC_SIZE;
      }
      while (reader.offset - SYNC_SIZE < file.end && (await reader.fill(1))) {
        offset = reader.offset;
        const { count, data } = await readBlock(reader, header.sync, limits);
        yield* decoder.batches(await codec.decompress(data), count);
      }
    } catch (error) {
      throw located(error, { uri: file.uri, offset: offset ?? reader.offset });
    } finally {
      await reader.close();
    }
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

/** A field of the reader's schema that only the file's folders have is added afterwards. */
function readerType({ type: stored }: Header, { partition = {} }: InputFile, job: Job): Type {
  if (job.options.schema === undefined) return stored;
  const type = parseSchemaOption(job.options.schema, 'avro', limitsOf(job.conf));
  if (type.kind === 'record') {
    type.fields = type.fields.filter(({ name }) => !Object.hasOwn(partition, name) || fieldOf(stored, name));
  }
  return type;
}
