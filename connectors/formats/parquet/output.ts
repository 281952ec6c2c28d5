import { asBuffer } from '../../base/bytes/chunks.js';
import { parseBytes } from '../../base/conf/conf.js';
import { limitsOf } from '../../base/conf/limits.js';
import { stringifyJson } from '../../base/json/stringify.js';
import { invalidOption } from '../../base/options.js';
import type { WriteJob } from '../../datasets/format.js';
import type { OutputPart, WrittenPiece } from '../../datasets/output/file-output-format.js';
import { rowOf } from '../../datasets/output/row-type.js';
import { codecNamed, SchemaOutputFormat, type StoredWriter } from '../../datasets/typed/schema-output-format.js';
import { schemaJson } from '../../schema/serialize.js';
import { isRecord, type Type } from '../../schema/types.js';
import { COMPRESSIONS, pageCodec } from './codecs.js';
import { SCHEMA_KEY } from './footer.js';
import { elementsOf } from './from-avro.js';
import { layoutOf } from './layout.js';
import { Footer, MAGIC, RowGroup, type WrittenGroups } from './metadata.js';
import type { ParquetWriteOptions } from './options.js';
import { receiptOf } from './receipt.js';
import { type FilePlan, RowGroupWriter } from './row-group-writer.js';

type Job = WriteJob<ParquetWriteOptions>;

/** In the form that parquet-java parses. The number is this writer's revision, by which readers work around faults. */
const CREATED_BY = 'howdah version 2';

export class ParquetOutputFormat extends SchemaOutputFormat<ParquetWriteOptions> {
  protected readonly dialect = 'parquet';

  protected extension(): string {
    return '.parquet';
  }

  protected check(type: Type, job: Job): void {
    planOf(type, job);
    const { metadata = {} } = job.options;
    if (!isRecord(metadata) || Object.values(metadata).some((value) => typeof value !== 'string')) {
      throw invalidOption('metadata', 'an object of strings', metadata);
    }
  }

  /** A whole file's receipt is a `ParquetReceipt`. That of a piece is its `WrittenGroups`, with offsets from its start. */
  protected async openFile(part: OutputPart, type: Type, job: Job): Promise<StoredWriter> {
    const plan = planOf(type, job);
    const codec = await pageCodec(plan.compression, limitsOf(job.conf));
    const sink = await part.create();
    const isFirst = (part.piece?.index ?? 0) === 0;
    if (isFirst) await sink.write(MAGIC);
    const writer = new RowGroupWriter(plan, codec, sink, isFirst ? MAGIC.length : 0);
    return {
      add: plan.type === type ? (row) => writer.add(row) : (value) => writer.add([value]),
      flush: () => writer.flush(),
      writeColumns: (batch) => writer.writeColumns(batch),
      async close() {
        await writer.finish();
        const groups = { rows: writer.rows, rowGroups: writer.rowGroups };
        const footer = part.piece ? undefined : footerBytes(plan, groups, job);
        if (footer) await sink.write(footer);
        await sink.close();
        return footer ? receiptOf(plan, groups, writer.offset + footer.length) : groups;
      },
    };
  }

  protected override joinsPieces(): boolean {
    return true;
  }

  protected override footerOf(pieces: WrittenPiece[], _end: number, job: Job): Uint8Array {
    const rowGroups = pieces.flatMap(({ offset, receipt }) =>
      (receipt as WrittenGroups).rowGroups.map((bytes) =>
        RowGroup.encode(moved(RowGroup.decode(asBuffer(bytes)), offset)),
      ),
    );
    const rows = pieces.reduce((sum, { receipt }) => sum + (receipt as WrittenGroups).rows, 0);
    return footerBytes(planOf(this.fileType(job), job), { rows, rowGroups }, job);
  }
}

function planOf(declared: Type, { options, conf }: Job): FilePlan {
  const type = rowOf(declared);
  const schema = elementsOf(type);
  return {
    type,
    schema,
    layout: layoutOf(schema, limitsOf(conf)),
    compression: codecNamed('Parquet', COMPRESSIONS, options.codec ?? 'snappy'),
    // With partitionBy, a task has many files open.
    rowGroupSize: Math.max(
      1,
      parseBytes(options.rowGroupSize ?? (options.partitionBy ? '16m' : '64m'), 'rowGroupSize'),
    ),
  };
}

function moved(group: RowGroup, by: number): RowGroup {
  const shifted = (offset?: number) => (offset === undefined ? undefined : offset + by);
  const columns = group.columns.map(({ chunk, offset }) => ({
    offset,
    chunk: chunk && { ...chunk, dataOffset: chunk.dataOffset + by, dictionaryOffset: shifted(chunk.dictionaryOffset) },
  }));
  return { ...group, columns, offset: shifted(group.offset) };
}

/** The footer, its length and the magic bytes. */
function footerBytes({ type, schema, layout }: FilePlan, { rows, rowGroups }: WrittenGroups, { options }: Job): Buffer {
  const metadata = { ...options.metadata, [SCHEMA_KEY]: stringifyJson(schemaJson(type)) };
  const footer = Footer.encode({
    version: 1,
    schema,
    rows,
    rowGroups,
    metadata: Object.entries(metadata).map(([key, value]) => ({ key, value })),
    createdBy: CREATED_BY,
    columnOrders: layout.leaves.map(() => ({ byType: {} })),
  });
  const length = Buffer.alloc(4);
  length.writeUInt32LE(footer.length);
  return Buffer.concat([footer, length, MAGIC]);
}
