import { type Limits, limitsOf } from '../../base/conf/limits.js';
import { located } from '../../base/errors.js';
import { parseJson } from '../../base/json/parse.js';
import { linesAreSplittable, readLines, readText } from '../../containers/text/lines.js';
import type { ReadJob } from '../../datasets/format.js';
import { FileInputFormat } from '../../datasets/input/file-input-format.js';
import type { InputFile } from '../../stores/input-file.js';
import { type DocumentItem, DocumentScanner } from './document.js';
import type { JsonReadOptions } from './options.js';
import { ShapeLearner } from './shape.js';
import { isMultiLine } from './sniff.js';

type Job = ReadJob<JsonReadOptions>;

/** JSON Lines, split like text. A file that is one array, or pretty-printed, is streamed by one task. */
export class JsonInputFormat extends FileInputFormat<unknown, JsonReadOptions> {
  protected override async isSplittable(file: InputFile, job: Job): Promise<boolean> {
    return (await linesAreSplittable(file, textJob(job))) && !(await spansLines(file, job));
  }

  protected async *readFile(file: InputFile, job: Job): AsyncGenerator<unknown[]> {
    const whole = file.start === 0 && file.end === file.size;
    yield* whole && (await spansLines(file, job)) ? readDocument(file, job) : readJsonLines(file, job);
  }
}

/** JSON has no use for a record delimiter. */
const textJob = (job: Job) => ({ ...job, options: { ...job.options, delimiter: undefined } });

async function spansLines(file: InputFile, job: Job): Promise<boolean> {
  return job.options.multiLine ?? isMultiLine(readText(file, job, { markInvalid: true }), file.uri, limitsOf(job.conf));
}

async function* readJsonLines(file: InputFile, job: Job): AsyncGenerator<unknown[]> {
  const limits = limitsOf(job.conf);
  const shapes = new ShapeLearner();
  for await (const { lines, offsetOf } of readLines(file, textJob(job))) {
    const records = parseLines(lines, shapes, limits, (error, index) => {
      file.badRecord(located(error, { uri: file.uri, offset: offsetOf(index) }), lines[index]);
    });
    if (records.length > 0) yield records;
  }
}

function parseLines(
  lines: string[],
  shapes: ShapeLearner,
  limits: Limits,
  onBad: (error: unknown, index: number) => void,
) {
  const records: unknown[] = [];
  const { parser } = shapes;
  let misses = 0;
  let lastMiss = -1;
  let missed: unknown;
  for (let index = 0; index < lines.length; index++) {
    let record: unknown = parser?.(lines[index]);
    if (record === undefined) {
      const line = withoutMarks(lines[index]);
      if (line === '') continue;
      try {
        record = parseJson(line, limits);
      } catch (error) {
        onBad(error, index);
        continue;
      }
      misses++;
      lastMiss = index;
      missed = record;
    }
    records.push(record);
  }
  if (lastMiss >= 0) shapes.review(records.length, misses, lines[lastMiss], missed);
  return records;
}

/** Drops spaces, the byte-order mark of a file that was joined on, and the Ctrl-Z with which DOS ends a file. */
function withoutMarks(line: string): string {
  return line === '\x1a' ? '' : line.trim();
}

async function* readDocument(file: InputFile, job: Job): AsyncGenerator<unknown[]> {
  const limits = limitsOf(job.conf);
  const scanner = new DocumentScanner(file.uri, limits, job.options.multiLine === undefined);
  function parse(items: DocumentItem[]): unknown[] {
    const records = [];
    for (const { text, line } of items) {
      try {
        records.push(parseJson(text, limits));
      } catch (error) {
        file.badRecord(located(error, { uri: file.uri, line }), text);
      }
    }
    return records;
  }
  for await (const piece of readText(file, job)) {
    const records = parse(scanner.push(piece));
    if (records.length > 0) yield records;
  }
  const last = parse(scanner.end());
  if (last.length > 0) yield last;
}
