import { limitsOf } from '../../base/conf/limits.js';
import { HowdahError } from '../../base/errors.js';
import { codecOfFile } from '../../codecs/files.js';
import { linesAreSplittable } from '../../containers/text/lines.js';
import type { ReadJob } from '../../datasets/format.js';
import type { Listed } from '../../datasets/input/inputs.js';
import type { Scan } from '../../datasets/typed/scan.js';
import { type FileDescription, SchemaInputFormat } from '../../datasets/typed/schema-input-format.js';
import type { ColumnBatch } from '../../schema/columns/column.js';
import type { RecordType } from '../../schema/types.js';
import type { InputFile } from '../../stores/input-file.js';
import { ColumnSurvey, type Kind, recordTypeOf } from './column-types.js';
import { ColumnMaker } from './columns.js';
import { compareHeaders, type FirstRow } from './header.js';
import type { Layout } from './layout.js';
import type { CsvReadOptions, CsvRecord } from './options.js';
import { layoutOfFile, readRows } from './read-rows.js';
import { recordMaker } from './records.js';
import { warnOnce } from './row-checker.js';
import { rowsOf } from './sample.js';

type Job = ReadJob<CsvReadOptions>;

/** The records of a batch should be garbage before the young generation fills. */
const RECORDS_SIZE = 64 * 1024;
/** Columns need enough rows to be worth a loop each. */
const columnsSize = ({ columns }: Layout) => Math.min(Math.max(256 * 1024, columns.length * 8192), 768 * 1024);

/** CSV and TSV. Each file is judged by its own first rows. */
export class CsvInputFormat extends SchemaInputFormat<CsvReadOptions, CsvRecord> {
  protected override readonly typing = 'text';
  readonly #delimiter: string;

  constructor(delimiter: string) {
    super();
    this.#delimiter = delimiter;
  }

  protected override infersTypes({ options }: Job): boolean {
    return Boolean(options.inferTypes);
  }

  protected async describeFile(file: InputFile, job: Job): Promise<FileDescription> {
    const layout = await layoutOfFile(file, job, this.#delimiter);
    if (!layout) return {};
    const { columns, dialect, header } = layout;
    const kinds = job.options.inferTypes ? inferKinds(layout, file, job) : [];
    const type = recordTypeOf(columns.map((name, at) => [name, kinds[at] ?? 'string']));
    return { type, details: { delimiter: dialect.delimiter, header: header !== undefined } };
  }

  /** @internal Parts with no header would each lose a row, so two of them are compared. */
  protected override async splitsOf(listed: Listed[], job: Job) {
    const filled = listed.filter(({ size }) => size > 0);
    if (job.options.header === undefined && filled.length > 1) {
      const [a, b] = await Promise.all(filled.slice(0, 2).map((found) => this.#firstRow(found, job)));
      if (a && b) compareHeaders(a, b, job.warn);
    }
    return super.splitsOf(listed, job);
  }

  async #firstRow(found: Listed, job: Job): Promise<FirstRow | undefined> {
    try {
      for await (const file of this.filesIn(found, job)) {
        const header = (await layoutOfFile(file, job, this.#delimiter))?.header;
        return header && { uri: file.uri, header };
      }
    } catch (error) {
      // A file that cannot be read fails in its task, where the job may skip it.
      if (!(error instanceof HowdahError)) throw error;
    }
    return undefined;
  }

  protected override async isSplittable(file: InputFile, job: Job): Promise<boolean> {
    const { multiLine, encoding = 'utf-8', codec } = job.options;
    if (multiLine || !/^utf-?8$/i.test(encoding) || (await codecOfFile(file, job))) return false;
    if (!(await linesAreSplittable(file, { ...job, options: { codec } }))) return false;
    const layout = await layoutOfFile(file, job, this.#delimiter).catch(() => undefined);
    return layout?.dialect.escapeUnquoted === false;
  }

  protected override readFile(file: InputFile, job: Job, scan: Scan): AsyncIterable<CsvRecord[]> {
    return readRows(file, job, this.#delimiter, {
      batchSize: () => RECORDS_SIZE,
      start: (layout) => recordMaker(layout, job.options, scan, (message) => warnOnce(job, file.uri, message)),
    });
  }

  protected override readFileColumns(file: InputFile, job: Job, scan: Scan): AsyncIterable<ColumnBatch> {
    const warn = (message: string) => warnOnce(job, file.uri, message);
    return readRows(file, job, this.#delimiter, {
      batchSize: columnsSize,
      start(layout) {
        const context = { options: job.options, limits: limitsOf(job.conf), warn };
        const maker = new ColumnMaker(layout, scan.type as RecordType, file, context);
        return (rows) => maker.make(rows);
      },
    });
  }

  protected override async countFile(file: InputFile, job: Job): Promise<number> {
    let total = 0;
    const counter = { batchSize: columnsSize, start: () => (rows: { count: number }) => rows.count };
    for await (const count of readRows(file, job, this.#delimiter, counter)) total += count;
    return total;
  }
}

function inferKinds({ columns, dialect, sample }: Layout, file: InputFile, job: Job): Kind[] {
  const surveys = columns.map(() => new ColumnSurvey(dialect.delimiter, dialect.nullValues));
  for (const rows of rowsOf(sample, dialect)) {
    for (let row = 0; row < rows.count; row++) if (rows.isBlank(row)) rows.widths[row] = 0;
    for (const [at, survey] of surveys.entries()) survey.add(rows.texts([at], false));
  }
  return surveys.map((survey, at) => {
    const { kind, notice } = survey.result(columns[at]);
    if (notice && !Object.hasOwn(job.options.types ?? {}, columns[at])) warnOnce(job, file.uri, notice);
    return kind;
  });
}
