import { codecOfFile } from '../../codecs/files.js';
import { withCodesResolved } from '../../containers/text/escapes.js';
import { linesAreSplittable, mapLines } from '../../containers/text/lines.js';
import type { ReadJob, SourceDescription } from '../../datasets/format.js';
import { FileInputFormat } from '../../datasets/input/file-input-format.js';
import type { InputFile } from '../../stores/input-file.js';
import type { TextReadOptions } from './options.js';

/** The job, with Hadoop's key for the delimiter as that option's default. */
export function withDelimiter<Options extends TextReadOptions>(job: ReadJob<Options>): ReadJob<Options> {
  const delimiter = job.options.delimiter ?? (job.conf.setting('textinputformat.record.delimiter') || undefined);
  return { ...job, options: { ...job.options, delimiter: delimiter && withCodesResolved(delimiter) } };
}

/** The base of formats that have a record for each line. */
export abstract class LineInputFormat<T, Options extends TextReadOptions> extends FileInputFormat<T, Options> {
  protected override isSplittable(file: InputFile, job: ReadJob<Options>): Promise<boolean> {
    return linesAreSplittable(file, withDelimiter(job));
  }

  async describe(job: ReadJob<Options>): Promise<SourceDescription> {
    const file = await this.firstFile(job);
    return { codec: file && (await codecOfFile(file, job))?.name };
  }
}

export class TextInputFormat extends LineInputFormat<string, TextReadOptions> {
  protected readFile(file: InputFile, job: ReadJob<TextReadOptions>): AsyncIterable<string[]> {
    return mapLines(file, withDelimiter(job), ({ lines }) => lines);
  }
}
