import { stringifyJson } from '../../base/json/stringify.js';
import { isIndex } from '../../base/key-order.js';
import { codecExtension } from '../../codecs/files.js';
import { printObjects } from '../../containers/text/print-json.js';
import { joinsAsText, lineWriter } from '../../containers/text/text-sink.js';
import type { RecordWriter, WriteJob } from '../../datasets/format.js';
import { FileOutputFormat, type OutputPart } from '../../datasets/output/file-output-format.js';
import { isRecord } from '../../schema/types.js';
import type { JsonWriteOptions } from './options.js';

export class JsonOutputFormat extends FileOutputFormat<unknown, JsonWriteOptions> {
  protected extension({ codec }: JsonWriteOptions): string {
    return `.jsonl${codecExtension(codec)}`;
  }

  protected async createWriter(
    part: OutputPart,
    job: WriteJob<JsonWriteOptions>,
  ): Promise<RecordWriter<unknown, void>> {
    const { columns = [] } = job.options;
    const stringify = columns.some(isIndex) ? orderedStringifier(columns) : stringifyJson;
    return lineWriter(
      part,
      { codec: job.options.codec },
      {
        linesOf: (batch) => batch.map(stringify),
        bytesOf: ({ type, length, columns }) => printObjects(type, length, columns, '\n').bytes,
      },
    );
  }

  protected override joinsPieces({ codec }: JsonWriteOptions): boolean {
    return joinsAsText({ codec });
  }
}

/** Writes records with these fields first, in this order. */
function orderedStringifier(columns: string[]): (record: unknown) => string {
  return (record) => {
    if (!isRecord(record) || 'toJSON' in record) return stringifyJson(record);
    const names = [...columns.filter((name) => Object.hasOwn(record, name)), ...Object.keys(record)];
    return stringifyJson(new Map(names.flatMap((name) => (record[name] === undefined ? [] : [[name, record[name]]]))));
  };
}
