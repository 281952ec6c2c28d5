import { codecExtension } from '../../codecs/files.js';
import { FileOutputFormat, type OutputPart } from '../files/file-output-format.js';
import type { RecordWriter, WriteJob } from '../format.js';
import { lineWriter } from '../text/text-sink.js';
import type { JsonWriteOptions } from './options.js';
import { stringifyJson } from './stringify.js';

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
