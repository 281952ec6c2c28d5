// A table that is STORED AS SEQUENCEFILE has a row of Hive's text in each value. The keys mean nothing.
import { isUtf8 } from 'node:buffer';
import { limitsOf } from '../../base/conf/limits.js';
import { HowdahError, located } from '../../base/errors.js';
import { codecClassOf } from '../../containers/sequence/compression.js';
import { PairWriter, settleLayout } from '../../containers/sequence/pair-writer.js';
import { SequenceFile } from '../../containers/sequence/sequence-file.js';
import type { ReadJob, WriteJob } from '../../datasets/format.js';
import type { OutputPart } from '../../datasets/output/file-output-format.js';
import type { Scan } from '../../datasets/typed/scan.js';
import { type FileDescription, SchemaInputFormat } from '../../datasets/typed/schema-input-format.js';
import { SchemaOutputFormat, type StoredWriter } from '../../datasets/typed/schema-output-format.js';
import type { HiveReadOptions, HiveWriteOptions } from '../../formats/hive/options.js';
import { rowFormatOf, rowTypeOf } from '../../formats/hive/row-format.js';
import { RowParser } from '../../formats/hive/row-parser.js';
import { rowPrinter } from '../../formats/hive/row-printer.js';
import type { ColumnBatch } from '../../schema/columns/column.js';
import type { RecordType, Schema, Type } from '../../schema/types.js';
import { IO } from '../../schema/writables/writable.js';
import type { InputFile } from '../../stores/input-file.js';

const [TEXT, BYTES] = [`${IO}Text`, `${IO}BytesWritable`];
const NO_KEY = Buffer.alloc(0);
/** The characters that are gathered before they are written. */
const BATCH_LENGTH = 64 * 1024;

const typeOf = ({ options, conf }: ReadJob<HiveReadOptions>) => rowTypeOf(options.schema as Schema, limitsOf(conf));

export class SequenceRowsInputFormat extends SchemaInputFormat<HiveReadOptions> {
  protected override async *readFileColumns(
    file: InputFile,
    job: ReadJob<HiveReadOptions>,
    scan: Scan,
  ): AsyncGenerator<ColumnBatch> {
    const sequence = await SequenceFile.open(file, { ...job, options: {} });
    const { valueClass } = sequence.header;
    if (valueClass !== TEXT && valueClass !== BYTES) {
      throw new HowdahError('UNSUPPORTED', `The values of ${file.uri} are ${valueClass}, and not rows of text.`);
    }
    const whole = typeOf(job);
    const wanted = scan.select(whole) as RecordType;
    const parser = new RowParser(rowFormatOf(job.options, whole), whole, wanted, Boolean(job.options.lenient));
    const report = (error: HowdahError, row: Buffer) => file.badRecord(located(error, { uri: file.uri }), row);
    for await (const pairs of sequence.ownPairs()) {
      const rows: Buffer[] = [];
      for (const [, value] of pairs) {
        const row = Buffer.from(value as string);
        if (isUtf8(row)) rows.push(row);
        else report(new HowdahError('BAD_RECORD', 'A row is not UTF-8.'), row);
      }
      let end = 0;
      const ends = Int32Array.from(rows, ({ length }) => (end += length));
      const texts = { bytes: Buffer.concat(rows), starts: ends.map((end, at) => end - rows[at].length), ends };
      const batch = parser.parse(texts, (error, at) => report(error, rows[at]));
      if (batch.length > 0) yield batch;
    }
  }

  protected async describeFile(_: InputFile, job: ReadJob<HiveReadOptions>): Promise<FileDescription> {
    return { type: typeOf(job) };
  }
}

export class SequenceRowsOutputFormat extends SchemaOutputFormat<HiveWriteOptions> {
  protected readonly dialect = 'parquet';

  protected extension(): string {
    return '';
  }

  protected check(type: Type, { options }: WriteJob<HiveWriteOptions>): void {
    rowFormatOf(options, type);
    if (options.codec && options.codec !== 'none') codecClassOf(options.codec);
  }

  protected async openFile(part: OutputPart, type: Type, job: WriteJob<HiveWriteOptions>): Promise<StoredWriter> {
    const print = rowPrinter(type as RecordType, rowFormatOf(job.options, type));
    const layout = settleLayout({ codec: job.options.codec }, job);
    const writer = await PairWriter.open(await part.create(), { ...layout, keyClass: BYTES, valueClass: TEXT }, job);
    let length = 0;
    return {
      add(row) {
        const text = print(row);
        writer.append(NO_KEY, text);
        length += text.length + 1;
        return length >= BATCH_LENGTH;
      },
      async flush() {
        length = 0;
        await writer.drain();
      },
      close: () => writer.close(),
    };
  }
}
