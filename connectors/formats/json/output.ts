import { stringifyJson } from '../../base/json/stringify.js';
import { codecExtension } from '../../codecs/files.js';
import { printObjects } from '../../containers/text/print-json.js';
import { joinsAsText, lineWriter } from '../../containers/text/text-sink.js';
import type { RecordWriter, WriteJob } from '../../datasets/format.js';
import { FileOutputFormat, type OutputPart } from '../../datasets/output/file-output-format.js';
import { isIndex, orderedStringifier } from './key-order.js';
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
