import { limitsOf } from '../../base/conf/limits.js';
import { invalidOption } from '../../base/options.js';
import type { ReadJob } from '../../datasets/format.js';
import { type ByteRange, SLOP } from '../../datasets/input/splits.js';
import type { Scan } from '../../datasets/typed/scan.js';
import { type FileDescription, SchemaInputFormat } from '../../datasets/typed/schema-input-format.js';
import type { ColumnBatch } from '../../schema/columns/column.js';
import type { RecordType } from '../../schema/types.js';
import type { InputFile } from '../../stores/input-file.js';
import { SCHEMA_KEY } from './from-avro.js';
import { Kind, SOFTWARE, Writer } from './messages.js';
import type { OrcReadOptions } from './options.js';
import { FileScanner } from './read/scan.js';
import { ownedRows, rangesOf } from './read/splits.js';
import { nullColumnsOf, Pruner } from './read/statistics.js';
import type { Stripe } from './read/stripe.js';
import { readTail, type StripeInfo, type Tail } from './read/tail.js';
import { isUtc } from './read/timestamps.js';

type Job = ReadJob<OrcReadOptions>;

export class OrcInputFormat extends SchemaInputFormat<OrcReadOptions> {
  protected override async *readFileColumns(file: InputFile, job: Job, scan: Scan): AsyncGenerator<ColumnBatch> {
    const tail = await open(file, job);
    const scanner = scannerOf(tail, job, scan);
    const hasTimes = scanner.nodes.some(({ kind }) => kind === Kind.TIMESTAMP);
    const opened = (stripe: Stripe) => hasTimes && warnOfTimeZone(stripe, job);
    const owned = tail.stripes.filter((stripe) => ownedCount(tail, stripe) > 0);
    for (const stripe of await scanner.matching(owned)) yield* scanner.read(stripe, opened);
  }

  protected override async countFile(file: InputFile, job: Job): Promise<number> {
    const tail = await open(file, job);
    return tail.stripes.reduce((sum, stripe) => sum + ownedCount(tail, stripe), 0);
  }

  protected override async splitRanges(file: InputFile, splitSize: number, job: Job, scan: Scan): Promise<ByteRange[]> {
    const whole = [{ start: 0, end: file.size }];
    if (file.size <= splitSize * SLOP) return whole;
    const tail = await open(file, job);
    // A task still checks the options against a file that has no rows.
    if (tail.rows === 0) return whole;
    return rangesOf(tail, await scannerOf(tail, job, scan).matching(tail.stripes), splitSize);
  }

  protected async describeFile(file: InputFile, job: Job): Promise<FileDescription> {
    const tail = await open(file, job);
    const { footer, type, codec, rows, stripes, version, writer } = tail;
    const metadata = footer.metadata
      .filter(({ name }) => name !== SCHEMA_KEY)
      .map(({ name, value }) => [name, value?.toString()]);
    return {
      // Hive leaves a file with no columns for a task that had no rows.
      type: type.fields.length > 0 || stripes.length > 0 ? type : undefined,
      ...(codec !== 'none' && { codec }),
      details: {
        rows,
        stripes: stripes.length,
        version,
        createdBy: isOurs(footer) ? SOFTWARE : `${Writer[writer] ?? writer} ${footer.softwareVersion ?? ''}`.trim(),
        ...(metadata.length > 0 && { metadata: Object.fromEntries(metadata) }),
      },
      nullColumns: nullColumnsOf(tail),
    };
  }
}

function open(file: InputFile, { conf, options }: Job): Promise<Tail> {
  const { columnNames = [], timestamps = 'clock' } = options;
  const isList = Array.isArray(columnNames) && columnNames.every((name) => typeof name === 'string');
  if (!isList || new Set(columnNames).size < columnNames.length) {
    throw invalidOption('columnNames', 'an array of different names', columnNames);
  }
  if (!['clock', 'instant'].includes(timestamps)) throw invalidOption('timestamps', "'clock' or 'instant'", timestamps);
  return readTail(file, limitsOf(conf), columnNames);
}

function ownedCount(tail: Tail, stripe: StripeInfo): number {
  const [from, to] = ownedRows(tail, stripe);
  return to - from;
}

const isOurs = ({ softwareVersion }: Tail['footer']) => softwareVersion === SOFTWARE;

function scannerOf(tail: Tail, { options }: Job, scan: Scan): FileScanner {
  // Our own times are in UTC, whatever zone a stripe names.
  const asInstants = options.timestamps === 'instant' && !isOurs(tail.footer);
  const isBlank = tail.type.fields.length === 0 && tail.stripes.length === 0;
  const type = isBlank ? tail.type : (scan.select(tail.type) as RecordType);
  return new FileScanner(tail, type, new Pruner(tail, scan.conditions(tail.type), asInstants), asInstants);
}

/** Spark's timestamps are instants, yet it stores them as ORC's, which are times on a clock. */
function warnOfTimeZone({ tail, footer: { timeZone } }: Stripe, { options, warn }: Job): void {
  const isSpark = tail.footer.metadata.some(({ name }) => name === 'org.apache.spark.version');
  if (!isSpark || !timeZone || isUtc(timeZone) || options.timestamps) return;
  const fact = `Spark wrote ORC timestamps in the time zone ${timeZone}, and they are read as its clocks showed them.`;
  warn(`${fact} Set the option timestamps to 'instant' to move them to UTC, or to 'clock' to keep them so.`);
}
