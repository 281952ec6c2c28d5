import { encodingNamed } from '../../base/text/encodings.js';
import { codecExtension } from '../../codecs/files.js';
import { withCodesResolved } from '../../containers/text/escapes.js';
import { encodeDelimiter } from '../../containers/text/terminators.js';
import { textOf } from '../../containers/text/text-of.js';
import { joinsAsText, lineWriter } from '../../containers/text/text-sink.js';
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
    const delimiter = withCodesResolved(options.delimiter ?? '\n');
    encodeDelimiter(await encodingNamed(options.encoding), delimiter);
    return { ...options, delimiter };
  }

  protected async createWriter(part: OutputPart, job: WriteJob<Options>): Promise<RecordWriter<unknown, void>> {
    const { delimiter } = job.options;
    return lineWriter(part, job.options, { linesOf: (batch) => this.linesOf(batch, job), delimiter });
  }

  protected override joinsPieces(options: Options & WriteOptions): boolean {
    return joinsAsText(options);
  }
}
