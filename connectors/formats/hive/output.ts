import { limitsOf } from '../../base/conf/limits.js';
import { encodingNamed } from '../../base/text/encodings.js';
import { codecExtension } from '../../codecs/files.js';
import { joinsAsText, lineWriter } from '../../containers/text/text-sink.js';
import type { WriteJob, WriteOptions } from '../../datasets/format.js';
import type { OutputPart } from '../../datasets/output/file-output-format.js';
import { SchemaOutputFormat, type StoredWriter } from '../../datasets/typed/schema-output-format.js';
import { storedAt } from '../../schema/columns/stored.js';
import { schemaJson } from '../../schema/serialize.js';
import type { Stored, Type } from '../../schema/types.js';
import type { HiveWriteOptions } from './options.js';
import { isColumnList, rowFormatOf, rowTypeOf } from './row-format.js';
import { rowPrinter } from './row-printer.js';

type Options = HiveWriteOptions & WriteOptions;
type Job = WriteJob<HiveWriteOptions>;

/** The characters that are gathered before they are encoded. */
const BATCH_LENGTH = 64 * 1024;

export class HiveOutputFormat extends SchemaOutputFormat<HiveWriteOptions> {
  protected readonly dialect = 'parquet';

  protected extension({ codec }: Options): string {
    return codecExtension(codec);
  }

  protected override settle(job: Job, sample: () => Promise<unknown[]>): Promise<Options> {
    const { schema } = job.options;
    if (!isColumnList(schema)) return super.settle(job, sample);
    const options = { ...job.options, schema: schemaJson(rowTypeOf(schema, limitsOf(job.conf))) };
    return super.settle({ ...job, options }, sample);
  }

  protected async check(type: Type, { options }: Job): Promise<void> {
    printerOf(type, options);
    await encodingNamed(options.encoding);
  }

  protected async openFile(part: OutputPart, type: Type, { options }: Job): Promise<StoredWriter> {
    const print = printerOf(type, options);
    const writer = await lineWriter(part, options, { linesOf: (lines) => lines as string[] });
    let lines: string[] = [];
    let length = 0;

    function add(row: Stored): boolean {
      const line = print(row);
      lines.push(line);
      length += line.length + 1;
      return length >= BATCH_LENGTH;
    }

    async function flush(): Promise<void> {
      const full = lines;
      [lines, length] = [[], 0];
      await writer.write(full);
    }

    return {
      add,
      flush,
      async writeColumns(batch) {
        const rows = { layout: 'struct', length: batch.length, fields: batch.columns } as const;
        for (let row = 0; row < batch.length; row++) if (add(storedAt(type, rows, row))) await flush();
      },
      async close() {
        await flush();
        await writer.close();
      },
    };
  }

  protected override joinsPieces(options: Options): boolean {
    return joinsAsText(options);
  }
}

/** A value that is not a record is the one field of its row. */
function printerOf(type: Type, options: HiveWriteOptions): (row: Stored) => string {
  const fields = type.kind === 'record' ? type.fields : [{ name: 'value', type, attributes: {} }];
  const row = { kind: 'record', name: 'Row', fields, attributes: {} } as const;
  const print = rowPrinter(row, rowFormatOf(options, row));
  return type.kind === 'record' ? print : (value) => print([value]);
}
