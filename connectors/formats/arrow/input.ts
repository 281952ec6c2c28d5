import { ChunkReader } from '../../base/bytes/chunk-reader.js';
import { type Limits, limitsOf } from '../../base/conf/limits.js';
import { located } from '../../base/errors.js';
import type { ReadJob } from '../../datasets/format.js';
import type { Scan } from '../../datasets/typed/scan.js';
import { type FileDescription, SchemaInputFormat } from '../../datasets/typed/schema-input-format.js';
import type { ColumnBatch } from '../../schema/columns/column.js';
import { sliceBatch } from '../../schema/columns/select.js';
import type { RecordType } from '../../schema/types.js';
import type { InputFile } from '../../stores/input-file.js';
import { BatchDecoder } from './batches.js';
import { type Footer, type Message, readFooter, readMessage } from './messages.js';
import { type ArrowSchema, type Block, CODECS, damaged, MessageKind } from './metadata.js';
import type { ArrowReadOptions } from './options.js';
import { typeOfArrow } from './to-avro.js';

type Job = ReadJob<ArrowReadOptions>;

const ROWS_IN_BATCH = 16_384;

/** A split of a file owns the batches that start in it. A stream has no index, so it is one split. */
export class ArrowInputFormat extends SchemaInputFormat<ArrowReadOptions> {
  protected override async isSplittable(file: InputFile, job: Job): Promise<boolean> {
    return (await readFooter(file, limitsOf(job.conf))) !== undefined;
  }

  protected async describeFile(file: InputFile, job: Job): Promise<FileDescription> {
    const limits = limitsOf(job.conf);
    try {
      const footer = await readFooter(file, limits);
      const first = await messageAt(
        file,
        footer ? footer.batches[0] : { offset: 0, metadataLength: file.size },
        limits,
      );
      const compression = first?.kind === MessageKind.RecordBatch ? first.content.compression : undefined;
      const type = typeOfArrow(footer?.schema ?? schemaIn(first), job.options.columns);
      return {
        type,
        codec: compression ? CODECS[compression.codec] : undefined,
        details: { layout: footer ? 'file' : 'stream' },
      };
    } catch (error) {
      throw located(error, { uri: file.uri });
    }
  }

  protected override async *readFileColumns(file: InputFile, job: Job, scan: Scan): AsyncGenerator<ColumnBatch> {
    const limits = limitsOf(job.conf);
    const footer = await readFooter(file, limits);
    const decoderOf = (schema: ArrowSchema) =>
      new BatchDecoder(schema, scan.select(typeOfArrow(schema, job.options.columns)) as RecordType, limits);
    let decoder = footer && decoderOf(footer.schema);
    for await (const { message, body, offset } of messagesOf(file, footer, job)) {
      try {
        if (!decoder) decoder = decoderOf(schemaIn(message));
        else {
          const batch = await decoder.decode(message, await body());
          for (let at = 0; batch && at < batch.length; at += ROWS_IN_BATCH)
            yield sliceBatch(batch, at, at + ROWS_IN_BATCH);
        }
      } catch (error) {
        throw located(error, { uri: file.uri, offset });
      }
    }
  }

  protected override async countFile(file: InputFile, job: Job): Promise<number> {
    let total = 0;
    for await (const { message } of messagesOf(file, await readFooter(file, limitsOf(job.conf)), job)) {
      if (message.kind === MessageKind.RecordBatch) total += message.content.length;
    }
    return total;
  }
}

function schemaIn(message?: Message): ArrowSchema {
  if (message?.kind !== MessageKind.Schema)
    throw damaged('It does not start with a schema, so it may not be Arrow at all.');
  return message.content;
}

async function messageAt(
  file: InputFile,
  block: Omit<Block, 'bodyLength'> | undefined,
  limits: Limits,
): Promise<Message | undefined> {
  if (!block) return undefined;
  const reader = new ChunkReader(file.read(block.offset, block.offset + block.metadataLength));
  return readMessage(reader, limits).finally(() => reader.close());
}

interface Found {
  message: Message;
  /** In a file, it is fetched only when it is asked for. */
  body(): Promise<Buffer>;
  offset: number;
}

function messagesOf(file: InputFile, footer: Footer | undefined, job: Job): AsyncGenerator<Found> {
  const limits = limitsOf(job.conf);
  return footer ? indexed(file, footer, limits) : streamed(file, job, limits);
}

async function* indexed(file: InputFile, { dictionaries, batches }: Footer, limits: Limits): AsyncGenerator<Found> {
  const own = batches.filter(({ offset }) => offset >= file.start && offset < file.end);
  for (const [at, block] of (own.length > 0 ? [...dictionaries, ...own] : []).entries()) {
    const { offset, metadataLength, bodyLength } = block;
    try {
      const message = await messageAt(file, block, limits);
      const kind = at < dictionaries.length ? MessageKind.DictionaryBatch : MessageKind.RecordBatch;
      if (message?.kind !== kind || message.bodyLength !== bodyLength)
        throw damaged('A batch is not what the footer says.');
      yield { message, offset, body: () => file.bytes(offset + metadataLength, offset + metadataLength + bodyLength) };
    } catch (error) {
      throw located(error, { uri: file.uri, offset });
    }
  }
}

async function* streamed(file: InputFile, job: Job, limits: Limits): AsyncGenerator<Found> {
  const reader = new ChunkReader(file.read());
  let offset = 0;
  try {
    for (; await reader.fill(1); offset = reader.offset) {
      const message = await readMessage(reader, limits);
      if (offset === 0) schemaIn(message);
      if (message) {
        const body = await reader.take(message.bodyLength, 'an Arrow batch');
        yield { message, offset, body: async () => body };
      } else if (await reader.fill(1)) throw damaged('More data follows the end of the stream.');
      else return;
    }
    job.warn(`The Arrow stream ${file.uri} has no end mark, so it may have been cut short.`);
  } catch (error) {
    throw located(error, { uri: file.uri, offset });
  } finally {
    await reader.close();
  }
}
