import { ByteWriter } from '../../base/bytes/byte-writer.js';
import { parseBytes } from '../../base/conf/conf.js';
import { limitsOf } from '../../base/conf/limits.js';
import { stringifyJson } from '../../base/json/stringify.js';
import type { WriteJob } from '../../datasets/format.js';
import type { OutputPart } from '../../datasets/output/file-output-format.js';
import { codecNamed, SchemaOutputFormat, type StoredWriter } from '../../datasets/typed/schema-output-format.js';
import { schemaJson } from '../../schema/serialize.js';
import type { RecordType, Stored, Type } from '../../schema/types.js';
import { COMPRESSIONS, pageCodec } from './codecs.js';
import { ColumnWriter } from './column-writer.js';
import { SCHEMA_KEY } from './footer.js';
import { elementsOf } from './from-avro.js';
import { layoutOf, type Node } from './layout.js';
import { Footer, MAGIC, type RowGroup } from './metadata.js';
import type { ParquetWriteOptions } from './options.js';

type Job = WriteJob<ParquetWriteOptions>;

/** Adding up the columns after every record would cost a good part of writing it. Large records end pages. */
const RECORDS_PER_SIZE_CHECK = 64;
/** In the form that parquet-java parses. The number is this writer's revision, by which readers work around faults. */
const CREATED_BY = 'howdah version 1';

export class ParquetOutputFormat extends SchemaOutputFormat<ParquetWriteOptions> {
  protected readonly dialect = 'parquet';

  protected extension(): string {
    return '.parquet';
  }

  protected check(type: Type, job: Job): void {
    planOf(type, job);
  }

  protected async openFile(part: OutputPart, type: Type, job: Job): Promise<StoredWriter> {
    const { row, schema, layout, compression, rowGroupSize } = planOf(type, job);
    const workspace = {
      compression,
      codec: await pageCodec(compression, limitsOf(job.conf)),
      page: new ByteWriter(),
      hasNewPage: false,
    };
    const newWriters = () => layout.columns.map((column) => new ColumnWriter(column, workspace));
    const rowGroups: RowGroup[] = [];
    let writers = newWriters();
    let rows = 0;
    let offset = MAGIC.length;
    const sink = await part.create();
    await sink.write(MAGIC);

    async function flush(): Promise<void> {
      if (rows === 0) return;
      const columns = [];
      const start = offset;
      let uncompressedSize = 0;
      for (const writer of writers) {
        const { pages, chunk } = writer.finish(offset);
        for (const page of pages) await sink.write(page);
        columns.push({ offset: 0, chunk });
        offset += chunk.compressedSize;
        uncompressedSize += chunk.uncompressedSize;
      }
      rowGroups.push({ columns, rows, uncompressedSize, offset: start, compressedSize: offset - start });
      writers = newWriters();
      rows = 0;
    }

    return {
      add(value) {
        shred(layout, row === type ? value : [value], 0, writers);
        if (++rows % RECORDS_PER_SIZE_CHECK !== 0 && !workspace.hasNewPage) return false;
        workspace.hasNewPage = false;
        return sizeOf(writers) >= rowGroupSize;
      },
      flush,
      async close() {
        await flush();
        const footer = Footer.encode({
          version: 1,
          schema,
          rows: rowGroups.reduce((sum, group) => sum + group.rows, 0),
          rowGroups,
          metadata: [{ key: SCHEMA_KEY, value: stringifyJson(schemaJson(row)) }],
          createdBy: CREATED_BY,
          columnOrders: layout.columns.map(() => ({ byType: {} })),
        });
        const length = Buffer.alloc(4);
        length.writeUInt32LE(footer.length);
        await sink.write(Buffer.concat([footer, length, MAGIC]));
        await sink.close();
      },
    };
  }
}

function planOf(type: Type, { options, conf }: Job) {
  const row = rowOf(type);
  const schema = elementsOf(row);
  return {
    row,
    schema,
    layout: layoutOf(schema, limitsOf(conf)),
    compression: codecNamed('Parquet', COMPRESSIONS, options.codec ?? 'snappy'),
    // With partitionBy, a task has many files open.
    rowGroupSize: parseBytes(options.rowGroupSize ?? (options.partitionBy ? '16m' : '64m'), 'rowGroupSize'),
  };
}

/** Parquet holds only records, so any other type goes into the one column `value`. */
function rowOf(type: Type): RecordType {
  if (type.kind === 'record') return type;
  const fields = [{ name: 'value', type, attributes: {} }];
  return { kind: 'record', name: 'howdah.Row', fields, attributes: { type: 'record' } };
}

/** Gives each column beneath `node` its entries for one value. */
function shred(node: Node, value: Stored, repetition: number, writers: ColumnWriter[]): void {
  const { kind, children, columns } = node;
  const items = value as Stored[];
  if (value === null) {
    for (const column of columns) writers[column.index].addGap(node.definition - 1, repetition);
  } else if (kind === 'leaf') {
    writers[columns[0].index].addValue(value, repetition);
  } else if (kind === 'struct') {
    for (let i = 0; i < children.length; i++) {
      const child = children[i];
      // The usual case, a scalar field, is spared the call.
      if (child.kind === 'leaf' && items[i] !== null) writers[child.columns[0].index].addValue(items[i], repetition);
      else shred(child, items[i], repetition, writers);
    }
  } else if (items.length === 0) {
    for (const column of columns) writers[column.index].addGap(node.definition, repetition);
  } else {
    for (let i = 0; i < items.length; i++)
      shred(children[0], items[i], i === 0 ? repetition : node.repetition, writers);
  }
}

function sizeOf(writers: ColumnWriter[]): number {
  let size = 0;
  for (const writer of writers) size += writer.size;
  return size;
}
