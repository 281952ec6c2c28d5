import { HowdahError } from '../../base/errors.js';
import { invalidOption } from '../../base/options.js';
import { codecExtension } from '../../codecs/files.js';
import { joinsAsText, lineWriter } from '../../containers/text/text-sink.js';
import type { RecordWriter, WriteJob } from '../../datasets/format.js';
import { FileOutputFormat, type OutputPart } from '../../datasets/output/file-output-format.js';
import type { WritePlan } from '../../datasets/typed/options.js';
import { typeOfText } from '../../schema/serialize.js';
import { isRecord, type RecordType } from '../../schema/types.js';
import { CsvLines, type LineOptions } from './csv-lines.js';
import { delimiterOf } from './dialect.js';
import type { CsvWriteOptions } from './options.js';
import { RowPrinter } from './print-rows.js';

/** CSV as RFC 4180 has it, but with LF line ends. The columns are settled once, so that all parts agree. */
export class CsvOutputFormat extends FileOutputFormat<unknown, CsvWriteOptions> {
  readonly #delimiter: string;

  constructor(delimiter: string) {
    super();
    this.#delimiter = delimiter;
  }

  protected extension({ codec }: CsvWriteOptions): string {
    return (this.#delimiter === '\t' ? '.tsv' : '.csv') + codecExtension(codec);
  }

  protected override async settle(job: WriteJob<CsvWriteOptions>, sample: () => Promise<unknown[]>) {
    const { columns, header, nullValue = '', partitionBy = [] } = job.options;
    const delimiter = delimiterOf(job.options.delimiter ?? this.#delimiter, '"');
    if (typeof nullValue !== 'string' || /["\r\n]/.test(nullValue) || nullValue.includes(delimiter)) {
      throw invalidOption('nullValue', 'text with no quote, delimiter or line break in it', nullValue);
    }
    if (columns === undefined) {
      const records = await sample();
      const { wider } = job.options as WritePlan;
      const late = wider === undefined ? [] : (typeOfText(wider) as RecordType).fields.map(({ name }) => name);
      const named = !Array.isArray(records[0]);
      if (!named && header === undefined) {
        job.warn('Arrays are saved with no header row, so read them with header: false. Or name their columns.');
      }
      return {
        ...job.options,
        delimiter,
        columns: [...new Set([...columnsOf(records), ...late])],
        header: header ?? named,
        isSampled: true,
      };
    }
    if (
      !Array.isArray(columns) ||
      columns.some((name) => typeof name !== 'string') ||
      new Set(columns).size < columns.length
    ) {
      throw new HowdahError('INVALID_ARGUMENT', 'columns must be an array of different names.');
    }
    const kept = columns.filter((name) => ![partitionBy].flat().includes(name));
    return { ...job.options, delimiter, columns: kept, header: header ?? true };
  }

  protected async createWriter(part: OutputPart, job: WriteJob<CsvWriteOptions>): Promise<RecordWriter<unknown, void>> {
    const options = job.options as CsvWriteOptions & LineOptions;
    const isFirst = !part.piece?.index;
    const lines = new CsvLines(options, isFirst);
    const printer = RowPrinter.suits(options) ? new RowPrinter(options) : undefined;
    const writer = await lineWriter(part, options, {
      linesOf: (batch) => lines.linesOf(batch),
      bytesOf: (batch) => (lines.isCautious ? undefined : printer?.print(batch)),
    });
    if (isFirst && options.header && options.columns.length > 0) await writer.write([options.columns]);
    return writer;
  }

  protected override joinsPieces(options: CsvWriteOptions): boolean {
    return joinsAsText(options);
  }
}

function columnsOf(records: unknown[]): string[] {
  if (records.length === 0) return [];
  if (Array.isArray(records[0])) {
    const width = records.reduce((most: number, record) => Math.max(most, [record].flat().length), 0);
    return Array.from({ length: width }, (_, at) => `_c${at}`);
  }
  const objects = records.filter(isRecord);
  return objects.length > 0 ? [...new Set(objects.flatMap((record) => Object.keys(record)))] : ['value'];
}
