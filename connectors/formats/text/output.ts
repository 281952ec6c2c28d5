import { encodingNamed } from '../../base/text/encodings.js';
import { codecExtension } from '../../codecs/files.js';
import { encodeDelimiter } from '../../containers/text/terminators.js';
import { textOf } from '../../containers/text/text-of.js';
import { lineWriter } from '../../containers/text/text-sink.js';
import type { RecordWriter, WriteJob, WriteOptions } from '../../datasets/format.js';
import { FileOutputFormat, type OutputPart } from '../../datasets/output/file-output-format.js';
import type { TextWriteOptions } from './options.js';

export class TextOutputFormat<Options extends TextWriteOptions> extends FileOutputFormat<unknown, Options> {
  protected linesOf(batch: unknown[], _job: WriteJob<Options>): string[] {
    return batch.every((record) => typeof record === 'string') ? batch : batch.map(textOf);
  }

  protected extension({ codec }: Options & WriteOptions): string {
    return codecExtension(codec);
  }

  protected override async settle({ options }: WriteJob<Options>): Promise<Options & WriteOptions> {
    encodeDelimiter(await encodingNamed(options.encoding), options.delimiter ?? '\n');
    return options;
  }

  protected async createWriter(part: OutputPart, job: WriteJob<Options>): Promise<RecordWriter<unknown, void>> {
    return lineWriter(await part.create(), job.options, (batch) => this.linesOf(batch, job), job.options.delimiter);
  }
}
