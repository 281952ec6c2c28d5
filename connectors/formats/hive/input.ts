import { limitsOf } from '../../base/conf/limits.js';
import { HowdahError, located } from '../../base/errors.js';
import { isIndex } from '../../base/key-order.js';
import { invalidOption } from '../../base/options.js';
import { codecOfFile } from '../../codecs/files.js';
import { linesAreSplittable, readLines, readText } from '../../containers/text/lines.js';
import type { ReadJob } from '../../datasets/format.js';
import type { Scan } from '../../datasets/typed/scan.js';
import { type FileDescription, SchemaInputFormat } from '../../datasets/typed/schema-input-format.js';
import type { ColumnBatch } from '../../schema/columns/column.js';
import { overridesOf, withOverrides } from '../../schema/overrides.js';
import { parseSchema } from '../../schema/parse.js';
import type { RecordType, Schema } from '../../schema/types.js';
import type { InputFile } from '../../stores/input-file.js';
import type { HiveReadOptions } from './options.js';
import { rowFormatOf, rowTypeOf } from './row-format.js';
import { RowParser } from './row-parser.js';
import { textsOfLines } from './split.js';

/** A conversion passes on the schema that it is to write as `writtenSchema`. */
type Job = ReadJob<HiveReadOptions & { writtenSchema?: Schema }>;

/** A first line with more fields is then a bad record. */
const MAX_COLUMNS = 100_000;

/** Hive's delimited text: a row on each line, and no header. */
export class HiveInputFormat extends SchemaInputFormat<HiveReadOptions> {
  protected override async *readFileColumns(file: InputFile, job: Job, scan: Scan): AsyncGenerator<ColumnBatch> {
    const { options } = job;
    const whole = await typeOf(file, job);
    if (!whole) return;
    const wanted = scan.select(whole) as RecordType;
    const parser = new RowParser(rowFormatOf(options, whole), whole, wanted, Boolean(options.lenient));
    let unwanted = options.skipLines ?? 0;
    for await (const { lines, offsetOf } of readLines(file, lineJob(job))) {
      const first = Math.min(unwanted, lines.length);
      unwanted -= first;
      if (first === lines.length) continue;
      const batch = parser.parse(textsOfLines(lines.slice(first)), (error, index) => {
        file.badRecord(located(error, { uri: file.uri, offset: offsetOf(first + index) }), lines[first + index]);
      });
      if (batch.length > 0) yield batch;
    }
  }

  protected override async isSplittable(file: InputFile, job: Job): Promise<boolean> {
    return !job.options.skipLines && linesAreSplittable(file, lineJob(job));
  }

  protected async describeFile(file: InputFile, job: Job): Promise<FileDescription> {
    return { type: await typeOf(file, job), codec: (await codecOfFile(file, job))?.name };
  }
}

/** To the reader of lines, `delimiter` is what ends one. */
const lineJob = (job: Job) => ({ ...job, options: { ...job.options, delimiter: undefined } });

/** With the option `types` applied, as only a column's type says how to take its text apart. */
async function typeOf(file: InputFile, job: Job): Promise<RecordType | undefined> {
  const { schema = job.options.writtenSchema, types, skipLines = 0 } = job.options;
  if (!Number.isInteger(skipLines) || skipLines < 0) throw invalidOption('skipLines', 'a whole number', skipLines);
  const overrides = overridesOf(types);
  const isStored = (name: string) => !Object.hasOwn(file.partition ?? {}, name);
  if (schema !== undefined) {
    const type = rowTypeOf(schema, limitsOf(job.conf));
    return withOverrides(
      { ...type, fields: type.fields.filter(({ name }) => isStored(name)) },
      overrides,
    ) as RecordType;
  }
  const typed = [...overrides.keys()].filter(isStored);
  const names = typed.some((name) => !/^_c\d+$/.test(name)) ? typed : await numberedColumns(file, job);
  const moved = names.length > 1 && names.find(isIndex);
  if (moved) {
    const problem = `The option \`types\` cannot give the order of the columns, as JavaScript lists '${moved}' first.`;
    throw new HowdahError('INVALID_ARGUMENT', `${problem} Name them with the option \`schema\`.`);
  }
  const fields = names.map((name) => ({ name, type: ['null', 'string'], default: null }));
  const type = parseSchema({ type: 'record', name: 'Row', fields }, 'parquet');
  return names.length > 0 ? (withOverrides(type, overrides) as RecordType) : undefined;
}

/** As many as the file's first line has fields. */
async function numberedColumns(file: InputFile, job: Job): Promise<string[]> {
  const { separators, escape: escaper } = rowFormatOf(job.options, parseSchema('string', 'parquet'));
  let count = 0;
  let isEscaped = false;
  lines: for await (const text of readText(file, job, { markInvalid: true })) {
    for (const character of text) {
      count ||= 1;
      if (character === '\n' || character === '\r' || count > MAX_COLUMNS) break lines;
      if (character === separators[0] && !isEscaped) count++;
      isEscaped = character === escaper && !isEscaped;
    }
  }
  return Array.from({ length: count }, (_, index) => `_c${index}`);
}
