import { limitsOf } from '../../base/conf/limits.js';
import { HowdahError, located } from '../../base/errors.js';
import { readUtf8 } from '../../containers/text/utf8.js';
import type { ReadJob } from '../../datasets/format.js';
import type { InputFile } from '../../stores/input-file.js';
import { LOOK_BACK, nextRowStart } from './boundaries.js';
import { type Layout, readLayout } from './layout.js';
import type { CsvReadOptions } from './options.js';
import { placeOf, RowChecker } from './row-checker.js';
import type { Rows } from './rows.js';
import { type Place, Tokenizer } from './tokenizer.js';

type Job = ReadJob<CsvReadOptions>;

const layoutJob = ({ uri }: InputFile, { options, conf }: Job, preferred: string) => ({
  uri,
  options,
  preferred,
  limits: limitsOf(conf),
});

export async function layoutOfFile(file: InputFile, job: Job, preferred: string): Promise<Layout | undefined> {
  const chunks = readUtf8(file, job);
  try {
    return (await readLayout(chunks, layoutJob(file, job, preferred))).layout;
  } finally {
    await chunks.return(undefined);
  }
}

/** How rows become records, columns or a count. */
export interface RowConsumer<T> {
  /** The bytes of input in a batch. */
  batchSize(layout: Layout): number;
  /** The function gets only rows that are records. They are valid until it returns. */
  start(layout: Layout): (rows: Rows) => T;
}

/** Reads the rows that a task owns: those that start after its start, up to and at its end. */
export async function* readRows<T>(
  file: InputFile,
  job: Job,
  preferred: string,
  consumer: RowConsumer<T>,
): AsyncGenerator<T> {
  if (file.start > 0 || file.end < file.size) {
    const layout = (await layoutOfFile(file, job, preferred)) as Layout;
    const { data } = layout;
    const start = file.start === 0 ? data.offset : await nextRowStart(file, file.start, layout);
    const reader = new RowReader(
      layout,
      start === data.offset ? data : { offset: start, line: NaN },
      file,
      job,
      consumer,
    );
    if (start <= file.end) yield* reader.readSplit();
    return;
  }
  const chunks = readUtf8(file, job);
  try {
    const { layout, bytes } = await readLayout(chunks, layoutJob(file, job, preferred));
    if (!layout) return;
    const reader = new RowReader(layout, layout.data, file, job, consumer);
    yield* reader.push(bytes.subarray(layout.data.offset));
    for await (const chunk of chunks) yield* reader.push(chunk);
    yield* reader.end();
  } finally {
    await chunks.return(undefined);
  }
}

class RowReader<T> {
  readonly #layout: Layout;
  readonly #file: InputFile;
  readonly #tokenizer: Tokenizer;
  readonly #checker: RowChecker;
  readonly #convert: (rows: Rows) => T;
  /** The start of the first row of the next task, once it is known. */
  #beyond: number | undefined;

  constructor(layout: Layout, first: Place, file: InputFile, job: Job, consumer: RowConsumer<T>) {
    this.#layout = layout;
    this.#file = file;
    this.#tokenizer = new Tokenizer(layout.dialect, limitsOf(job.conf), first, consumer.batchSize(layout));
    this.#checker = new RowChecker(layout, file, job);
    this.#convert = consumer.start(layout);
  }

  push(chunk: Buffer): Generator<T> {
    return this.#converted(this.#tokenizer.push(chunk));
  }

  *end(): Generator<T> {
    yield* this.#converted(this.#tokenizer.flush(true));
    if (this.#beyond === undefined) this.#checker.end();
  }

  async *readSplit(): AsyncGenerator<T> {
    const file = this.#file;
    const { quote } = this.#layout.dialect;
    let position = this.#tokenizer.next.offset;
    let noQuoteSince = position;
    for await (const chunk of file.read(position, file.size, { transient: true })) {
      position += chunk.length;
      if (chunk.includes(Buffer.from(quote)[0] ?? 0xff)) noQuoteSince = position;
      yield* this.push(chunk);
      if (this.#beyond !== undefined) break;
    }
    if (this.#beyond === undefined) yield* this.end();
    // With no quote in sight, the next task has taken the next line, as this one has.
    if (file.end === file.size || file.end - noQuoteSince > LOOK_BACK) return;
    if ((await nextRowStart(file, file.end, this.#layout)) === (this.#beyond ?? file.size)) return;
    const problem = 'A quoted field runs for megabytes, so the file cannot be split. Set multiLine to true.';
    throw new HowdahError('UNSUPPORTED', `${problem} Or a quote is not closed.`, { uri: file.uri, offset: file.end });
  }

  *#converted(batches: Generator<Rows>): Generator<T> {
    try {
      for (const rows of batches) {
        this.#leaveOutOthers(rows);
        const failure = this.#checker.check(rows);
        if (rows.count > 0) yield this.#convert(rows);
        if (failure) throw failure;
        if (this.#beyond !== undefined) return;
      }
    } catch (error) {
      const { line, offset } = this.#tokenizer.next;
      throw located(error, placeOf(this.#file.uri, line, offset));
    }
  }

  #leaveOutOthers(rows: Rows): void {
    const { end, size } = this.#file;
    if (end === size || rows.position + rows.end <= end) return;
    while (rows.count > 0 && rows.position + rows.rowStarts[rows.count - 1] > end)
      rows.end = rows.rowStarts[--rows.count];
    if (rows.position + rows.end < size) this.#beyond = rows.position + rows.end;
  }
}
