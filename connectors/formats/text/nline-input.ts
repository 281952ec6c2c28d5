import { wholeOption } from '../../base/options.js';
import { codecOfFile } from '../../codecs/files.js';
import { mapLines, readLines } from '../../containers/text/lines.js';
import type { ReadJob } from '../../datasets/format.js';
import type { InputFile } from '../../stores/input-file.js';
import { LineInputFormat, withDelimiter } from './input.js';
import type { NLineReadOptions } from './options.js';

type Job = ReadJob<NLineReadOptions>;

/** Lines, with `linesPerSplit` in each task. The driver reads the files to find the cuts, so it suits lists of work. */
export class NLineInputFormat extends LineInputFormat<string, NLineReadOptions> {
  protected override async splitStarts(file: InputFile, _splitSize: number, job: Job): Promise<number[]> {
    const fallback = job.conf.setting('mapreduce.input.lineinputformat.linespermap');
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
