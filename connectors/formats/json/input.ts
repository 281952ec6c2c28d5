import { limitsOf } from '../../base/conf/limits.js';
import { hasCode } from '../../base/errors.js';
import { utf8 } from '../../base/text/encodings.js';
import type { LineDecoder } from '../../containers/text/line-decoder.js';
import { linesAreSplittable, readText, runsOfEachChunk } from '../../containers/text/lines.js';
import type { Run } from '../../containers/text/runs.js';
import type { ReadJob } from '../../datasets/format.js';
import type { Scan } from '../../datasets/typed/scan.js';
import { type FileDescription, SchemaInputFormat } from '../../datasets/typed/schema-input-format.js';
import type { ColumnBatch } from '../../schema/columns/column.js';
import { inferType } from '../../schema/infer.js';
import type { Overrides } from '../../schema/overrides.js';
import { isRecord, type RecordType } from '../../schema/types.js';
import type { InputFile } from '../../stores/input-file.js';
import { digitKeeper, givenColumns } from './digits.js';
import { DocumentScanner } from './document.js';
import { recordsOfLines } from './lines.js';
import type { JsonReadOptions } from './options.js';
import { RecordParser } from './records.js';
import { isMultiLine } from './sniff.js';

type Job = ReadJob<JsonReadOptions>;

/** A file's type is inferred from about so many of its first records, or from those in so many batches. */
const SAMPLE_RECORDS = 1000;
const SAMPLE_BATCHES = 32;

/** JSON Lines, split like text. A file that is one array, or pretty-printed, is streamed by one task. */
export class JsonInputFormat extends SchemaInputFormat<JsonReadOptions> {
  protected override readonly typing = 'values';

  protected async describeFile(file: InputFile, job: Job): Promise<FileDescription> {
    const batches: unknown[][] = [];
    let count = 0;
    const options = { ...job.options, keepsDigits: false, keepsOrder: true, writtenSchema: undefined };
    for await (const batch of readRecords(file, { ...job, options }, new Map())) {
      count += batch.length;
      if (batches.push(batch) === SAMPLE_BATCHES || count >= SAMPLE_RECORDS || file.size === Infinity) break;
    }
    if (!batches.some((batch) => batch.some(isRecord))) return {};
    try {
      return { type: inferType(batches.flat(), limitsOf(job.conf)) };
    } catch (error) {
      // Objects among other values have no one type, which matters only to a writer that needs one.
      if (hasCode(error, 'TYPE_MISMATCH')) return {};
      throw error;
    }
  }

  protected override async isSplittable(file: InputFile, job: Job): Promise<boolean> {
    return (await linesAreSplittable(file, textJob(job))) && !(await spansLines(file, job));
  }

  protected override readFile(file: InputFile, job: Job, scan: Scan): AsyncIterable<unknown[]> {
    return readRecords(file, job, scan.overrides);
  }

  protected override async *readFileColumns(file: InputFile, job: Job, scan: Scan): AsyncGenerator<ColumnBatch> {
    const [{ ColumnParser }, { RecordFitter }] = await Promise.all([import('./columns.js'), import('./fit.js')]);
    const type = scan.type as RecordType;
    const limits = limitsOf(job.conf);
    const keep = digitKeeper(new Map(givenColumns(type)), {}, limits);
    const records = new RecordParser(file, limits, keep, { ...job.options, keepsOrder: true });
    const fitter = new RecordFitter(type, scan.isWhole, file, limits);
    if (await spansLines(file, job)) {
      for await (const batch of readDocument(file, job, records)) yield fitter.fit(batch);
      return;
    }
    const columns = new ColumnParser(type, scan.isWhole, limits, keep);
    let decoder!: LineDecoder;
    function* ofRun(run: Run): Generator<ColumnBatch> {
      const batch = decoder.encoding === utf8 && columns.parse([run]);
      if (batch) return yield batch;
      const lines = decoder.decode(run);
      const origins: number[] = [];
      const placeOf = (index: number) => ({ offset: lines.offsetOf(origins[index]) });
      for (const some of records.ofLines(lines, origins)) yield fitter.fit(some, placeOf);
    }
    for await (const runs of runsOfEachChunk(file, textJob(job), (made) => (decoder = made))) {
      const batch = decoder.encoding === utf8 && columns.parse(runs);
      if (batch) yield batch;
      else for (const run of runs) yield* ofRun(run);
    }
  }
}

/** JSON has no use for a record delimiter. */
const textJob = (job: Job) => ({ ...job, options: { ...job.options, delimiter: undefined } });

async function spansLines(file: InputFile, job: Job): Promise<boolean> {
  if (file.start > 0 || file.end < file.size) return false;
  return job.options.multiLine ?? isMultiLine(readText(file, job, { markInvalid: true }), file.uri, limitsOf(job.conf));
}

async function* readRecords(file: InputFile, job: Job, given: Overrides): AsyncGenerator<unknown[]> {
  const limits = limitsOf(job.conf);
  const parser = new RecordParser(file, limits, digitKeeper(given, job.options, limits), job.options);
  yield* (await spansLines(file, job)) ? readDocument(file, job, parser) : recordsOfLines(file, textJob(job), parser);
}

async function* readDocument(file: InputFile, job: Job, parser: RecordParser): AsyncGenerator<unknown[]> {
  const scanner = new DocumentScanner(file.uri, limitsOf(job.conf), job.options.multiLine === undefined);
  for await (const piece of readText(file, job)) yield* parser.ofItems(scanner.push(piece));
  yield* parser.ofItems(scanner.end());
}
