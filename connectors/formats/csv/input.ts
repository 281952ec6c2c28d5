import { limitsOf } from '../../base/conf/limits.js';
import { HowdahError } from '../../base/errors.js';
import { codecOfFile } from '../../codecs/files.js';
import { linesAreSplittable, readText } from '../../containers/text/lines.js';
import type { ReadJob, SourceDescription } from '../../datasets/format.js';
import { FileInputFormat } from '../../datasets/input/file-input-format.js';
import type { InputFile } from '../../stores/input-file.js';
import { hasPlainQuoting, nextLineStart, nextRowStart } from './boundaries.js';
import { type Layout, readLayout } from './layout.js';
import type { CsvReadOptions, CsvRecord } from './options.js';
import { RecordReader } from './records.js';

type Job = ReadJob<CsvReadOptions>;

/** Where bad records are skipped, bytes that do not decode cost only their row. */
function textOf(file: InputFile, job: Job, range?: [number, number]): AsyncIterable<string> {
  return readText(file, job, { range, markInvalid: job.options.skipBad !== undefined });
}

/** CSV and TSV. Each file is judged by its own first rows. */
export class CsvInputFormat extends FileInputFormat<CsvRecord, CsvReadOptions> {
  readonly #delimiter: string;

  constructor(delimiter: string) {
    super();
    this.#delimiter = delimiter;
  }

  async describe(job: Job): Promise<SourceDescription> {
    const file = await this.firstFile(job);
    const layout = file && (await this.#layoutOf(file, job));
    if (!layout) return {};
    const { columns, dialect, header } = layout;
    return { types: { columns }, details: { delimiter: dialect.delimiter, header: header !== undefined } };
  }

  protected override async isSplittable(file: InputFile, job: Job): Promise<boolean> {
    const { multiLine, encoding = 'utf-8', codec } = job.options;
    if (multiLine || !/^utf-?8$/i.test(encoding) || (await codecOfFile(file, job))) return false;
    if (!(await linesAreSplittable(file, { ...job, options: { codec } }))) return false;
    // A file that cannot be read fails in its task, where the job may skip it.
    const layout = await this.#layoutOf(file, job).catch(() => undefined);
    return layout?.start === 0 && hasPlainQuoting(layout.dialect);
  }

  protected readFile(file: InputFile, job: Job): AsyncIterable<CsvRecord[]> {
    return file.start === 0 && file.end === file.size ? this.#readWhole(file, job) : this.#readSplit(file, job);
  }

  async *#readWhole(file: InputFile, job: Job): AsyncGenerator<CsvRecord[]> {
    const pieces = textOf(file, job)[Symbol.asyncIterator]();
    try {
      const { layout, text } = await readLayout(pieces, job.options, this.#delimiter, limitsOf(job.conf));
      if (!layout) return;
      const reader = new RecordReader(layout, file, job);
      yield* reader.read([text.slice(layout.start)]);
      yield* reader.read({ [Symbol.asyncIterator]: () => pieces });
      yield* reader.end();
    } finally {
      await pieces.return?.();
    }
  }

  async *#readSplit(file: InputFile, job: Job): AsyncGenerator<CsvRecord[]> {
    const layout = (await this.#layoutOf(file, job)) as Layout;
    const start = file.start === 0 ? 0 : await nextRowStart(file, file.start, layout.dialect);
    if (start > file.end) return;
    const reader = new RecordReader(layout, file, job, start);
    const lineEnd = await nextLineStart(file, file.end);
    yield* reader.read(textOf(file, job, [start, lineEnd]));
    if (reader.inQuotes() && lineEnd < file.size) {
      const rowEnd = await nextRowStart(file, file.end, layout.dialect);
      if (rowEnd === lineEnd) {
        const problem = 'A quoted field runs for megabytes, so the file cannot be split. Set multiLine to true.';
        throw new HowdahError('UNSUPPORTED', `${problem} Or a quote is not closed.`, {
          uri: file.uri,
          offset: file.end,
        });
      }
      yield* reader.read(textOf(file, job, [lineEnd, rowEnd]));
    }
    yield* reader.end();
  }

  async #layoutOf(file: InputFile, job: Job): Promise<Layout | undefined> {
    const pieces = textOf(file, job)[Symbol.asyncIterator]();
    try {
      return (await readLayout(pieces, job.options, this.#delimiter, limitsOf(job.conf))).layout;
    } finally {
      await pieces.return?.();
    }
  }
}
