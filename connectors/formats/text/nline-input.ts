import { codecOfFile } from '../../codecs/files.js';
import { wholeOption } from '../../support/options.js';
import type { InputFile } from '../files/file-input-format.js';
import type { ReadJob } from '../format.js';
import { mapLines, readLines } from './lines.js';
import type { NLineReadOptions } from './options.js';
import { LineInputFormat, withDelimiter } from './text-input.js';

type Job = ReadJob<NLineReadOptions>;

/** Lines, with `linesPerSplit` in each task. The driver reads the files to find the cuts, so it suits lists of work. */
export class NLineInputFormat extends LineInputFormat<string, NLineReadOptions> {
  protected override async splitStarts(file: InputFile, _splitSize: number, job: Job): Promise<number[]> {
    const fallback = job.conf.getNumber('mapreduce.input.lineinputformat.linespermap', 1);
    const step = wholeOption('linesPerSplit', job.options.linesPerSplit ?? fallback, 1);
    const starts = [0];
    if ((await codecOfFile(file, job)) || !(await this.isSplittable(file, job))) {
      job.warn('linesPerSplit does not apply to a file that is compressed or cannot be split: each is one task.');
      return starts;
    }
    let next = step;
    for await (const { lines, offsetOf } of readLines(file, withDelimiter(job))) {
      for (; next < lines.length; next += step) starts.push(offsetOf(next));
      next -= lines.length;
    }
    return starts;
  }

  protected readFile(file: InputFile, job: Job): AsyncIterable<string[]> {
    const range = file.start > 0 || file.end < file.size ? ([file.start, file.end] as const) : undefined;
    return mapLines(file, withDelimiter(job), ({ lines }) => lines, range);
  }
}
