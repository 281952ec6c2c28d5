import { limitsOf } from '../../base/conf/limits.js';
import { located } from '../../base/errors.js';
import type { ReadJob } from '../../datasets/format.js';
import { type ByteRange, SLOP } from '../../datasets/input/splits.js';
import type { Scan } from '../../datasets/typed/scan.js';
import { type FileDescription, SchemaInputFormat } from '../../datasets/typed/schema-input-format.js';
import type { ColumnBatch } from '../../schema/columns/column.js';
import { textOfType } from '../../schema/serialize.js';
import type { RecordType } from '../../schema/types.js';
import type { InputFile } from '../../stores/input-file.js';
import { descriptionOf } from './describe.js';
import { type Group, readFooter } from './footer.js';
import type { ParquetReadOptions } from './options.js';
import { groupReaderOf, type OpenFile } from './row-group-reader.js';
import { groupsThatMayMatch, rangesOf, rowsIn } from './splits.js';

/** A conversion sets `keepEncoded` where its writer is Parquet's, and nothing between them looks at the values. */
type Job = ReadJob<ParquetReadOptions & { keepEncoded?: boolean }>;

/** Below this size, a task finds out as cheaply as the driver that a file has nothing for `where`. */
const WORTH_PRUNING = 1 << 20;

/**
 * The decoding is ours: hyparquet holds a whole row group as objects, turns decimals into doubles, and checks neither
 * checksums nor declared sizes.
 */
export class ParquetInputFormat extends SchemaInputFormat<ParquetReadOptions> {
  protected override async *readFileColumns(input: InputFile, job: Job, scan: Scan): AsyncGenerator<ColumnBatch> {
    const file = await open(input, job);
    const type = scan.select(file.type) as RecordType;
    const read = groupReaderOf(file, type);
    const isCopy =
      job.options.keepEncoded &&
      !job.options.skipBad &&
      !job.options.where &&
      type === file.type &&
      scan.target &&
      textOfType(scan.target) === textOfType(type);
    const copy = isCopy ? (await import('./recompress.js')).copierOf(file, read) : undefined;
    const owned = file.groups.filter((group) => ownedRows(group, input) > 0);
    for (const group of groupsThatMayMatch({ ...file, groups: owned }, scan.conditions(file.type))) {
      const [from, to] = rowsIn(group, input);
      const encoded = to - from === group.rows && copy?.(group);
      try {
        yield* encoded ? [encoded] : read(group, from, to);
      } catch (error) {
        throw located(error, { uri: input.uri, offset: group.start });
      }
    }
  }

  protected override async countFile(input: InputFile, job: Job): Promise<number> {
    const { groups } = await open(input, job);
    return groups.reduce((sum, group) => sum + ownedRows(group, input), 0);
  }

  protected override async splitRanges(
    input: InputFile,
    splitSize: number,
    job: Job,
    scan: Scan,
  ): Promise<ByteRange[]> {
    const { where, minPartitions = 1 } = job.options;
    const whole = [{ start: 0, end: input.size }];
    if (input.size <= splitSize * SLOP && !(where && input.size >= WORTH_PRUNING)) return whole;
    const file = await open(input, job);
    // A task still checks the options against a file that has no rows.
    if (file.groups.length === 0) return whole;
    return rangesOf(groupsThatMayMatch(file, scan.conditions(file.type)), splitSize, Math.max(1, minPartitions));
  }

  protected async describeFile(input: InputFile, job: Job): Promise<FileDescription> {
    return descriptionOf(await open(input, job));
  }
}

function ownedRows(group: Group, input: InputFile): number {
  const [from, to] = rowsIn(group, input);
  return to - from;
}

async function open(input: InputFile, job: Job): Promise<OpenFile> {
  const limits = limitsOf(job.conf);
  const warn = (problem: string) => job.warn(`${input.uri} ${problem}`);
  return { ...(await readFooter(input, limits, warn)), input, limits, warn };
}
