import { limitsOf } from '../../base/conf/limits.js';
import { HowdahError } from '../../base/errors.js';
import { blockCodec } from '../../codecs/blocks.js';
import type { WriteJob } from '../../datasets/format.js';
import type { OutputPart, WrittenPiece } from '../../datasets/output/file-output-format.js';
import { codecNamed, SchemaOutputFormat, type StoredWriter } from '../../datasets/typed/schema-output-format.js';
import { BatchBuilder } from '../../schema/columns/builders.js';
import type { ColumnBatch } from '../../schema/columns/column.js';
import { concatBatches } from '../../schema/columns/concat.js';
import { byteLengthOf } from '../../schema/columns/size.js';
import type { RecordType, Type } from '../../schema/types.js';
import { encodeBatch } from './encode.js';
import { arrowSchemaOf } from './from-avro.js';
import { batchMessage, END_OF_STREAM, fileEnd, schemaMessage } from './messages.js';
import { type ArrowSchema, type Block, CODECS, MAGIC } from './metadata.js';
import type { ArrowWriteOptions } from './options.js';

type Job = WriteJob<ArrowWriteOptions>;

/** A batch ends at whichever comes first. Readers work a batch at a time, and are slow on small ones. */
const BATCH_ROWS = 65_536;
const BATCH_BYTES = 8 * 1024 * 1024;
/** Buffers of about this size are joined, as a write for each would cost more than the copy. */
const SMALL_WRITE = 16 * 1024;
const PADDING = new Uint8Array(8);

export class ArrowOutputFormat extends SchemaOutputFormat<ArrowWriteOptions> {
  protected readonly dialect = 'parquet';
  protected override readonly storesUnions = true;

  protected extension({ stream }: ArrowWriteOptions): string {
    return stream ? '.arrows' : '.arrow';
  }

  protected check(type: Type, job: Job): void {
    codecOf(job);
    if (type.kind !== 'record')
      throw new HowdahError('INVALID_ARGUMENT', 'The schema of an Arrow file must be a record.');
    arrowSchemaOf(type);
  }

  protected override joinsPieces(): boolean {
    return true;
  }

  protected override footerOf(pieces: WrittenPiece[], _end: number, job: Job): Uint8Array {
    const blocks = pieces.flatMap(({ offset, receipt }) =>
      (receipt as Block[]).map((block) => ({ ...block, offset: offset + block.offset })),
    );
    return ending(arrowSchemaOf(this.fileType(job) as RecordType), blocks, job);
  }

  protected async openFile(part: OutputPart, type: Type, job: Job): Promise<StoredWriter> {
    const schema = arrowSchemaOf(type as RecordType);
    const zstd = codecOf(job) === 'zstd' ? await blockCodec('zstd', limitsOf(job.conf)) : undefined;
    const sink = await part.create();
    const rows = new BatchBuilder(type as RecordType);
    const blocks: Block[] = [];
    let held: ColumnBatch[] = [];
    let [heldRows, heldBytes, offset] = [0, 0, 0];

    async function write(bytes: Uint8Array): Promise<void> {
      offset += bytes.length;
      await sink.write(bytes);
    }

    function compressed(buffer: Uint8Array): Uint8Array {
      if (!zstd || buffer.length === 0) return buffer;
      const size = new Uint8Array(BigInt64Array.of(BigInt(buffer.length)).buffer);
      return Buffer.concat([size, zstd.compress(Buffer.from(buffer.buffer, buffer.byteOffset, buffer.length))]);
    }

    async function writeHeld(): Promise<void> {
      if (heldRows === 0) return;
      const batch = concatBatches(held);
      [held, heldRows, heldBytes] = [[], 0, 0];
      const { nodes, buffers } = encodeBatch(batch, schema);
      const parts: Uint8Array[] = [];
      let bodyLength = 0;
      const regions = buffers.map(compressed).map((buffer) => {
        const region = { offset: bodyLength, length: buffer.length };
        parts.push(buffer, PADDING.subarray(0, -buffer.length & 7));
        bodyLength += buffer.length + (-buffer.length & 7);
        return region;
      });
      const compression = zstd && { codec: CODECS.indexOf('zstd'), method: 0 };
      const message = batchMessage({ length: batch.length, nodes, regions, variadic: [], compression }, bodyLength);
      blocks.push({ offset, metadataLength: message.length, bodyLength });
      if (bodyLength < SMALL_WRITE * buffers.length) return write(Buffer.concat([message, ...parts]));
      for (const part of [message, ...parts]) if (part.length > 0) await write(part);
    }

    function hold(batch: ColumnBatch): void {
      if (batch.length > 0) held.push(batch);
      heldRows += batch.length;
      for (const column of batch.columns) heldBytes += byteLengthOf(column);
    }

    async function flush(): Promise<void> {
      hold(rows.finish());
      await writeHeld();
    }

    if (!part.piece?.index) await write(Buffer.concat([...(isStream(job) ? [] : [MAGIC]), schemaMessage(schema)]));
    return {
      add(value) {
        rows.add(value);
        return rows.length >= BATCH_ROWS || rows.byteLength >= BATCH_BYTES;
      },
      flush,
      async writeColumns(batch) {
        if (rows.length > 0) hold(rows.finish());
        hold(batch);
        if (heldRows >= BATCH_ROWS || heldBytes >= BATCH_BYTES) await writeHeld();
      },
      async close() {
        await flush();
        if (!part.piece) await write(ending(schema, blocks, job));
        await sink.close();
        return blocks;
      },
    };
  }
}

function isStream({ path, options }: Job): boolean {
  return options.stream ?? (path === '-' || /\.arrows$/i.test(path));
}

function ending(schema: ArrowSchema, blocks: Block[], job: Job): Buffer {
  return isStream(job) ? END_OF_STREAM : fileEnd(schema, blocks);
}

function codecOf({ options }: Job): string {
  return codecNamed('Arrow', { none: 'none', zstd: 'zstd' }, options.codec ?? 'none');
}
