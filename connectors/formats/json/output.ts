import { stringifyJson } from '../../base/json/stringify.js';
import { codecExtension } from '../../codecs/files.js';
import { lineWriter } from '../../containers/text/text-sink.js';
import type { RecordWriter, WriteJob } from '../../datasets/format.js';
import { FileOutputFormat, type OutputPart } from '../../datasets/output/file-output-format.js';
import type { JsonWriteOptions } from './options.js';

export class JsonOutputFormat extends FileOutputFormat<unknown, JsonWriteOptions> {
  protected extension({ codec }: JsonWriteOptions): string {
    return `.jsonl${codecExtension(codec)}`;
  }

  protected async createWriter(
    part: OutputPart,
    job: WriteJob<JsonWriteOptions>,
  ): Promise<RecordWriter<unknown, void>> {
    return lineWriter(await part.create(), { codec: job.options.codec }, (batch) => batch.map(stringifyJson));
  }
}
