import { mapConcurrently } from '../../base/async/concurrency.js';
import { limitsOf } from '../../base/conf/limits.js';
import { located } from '../../base/errors.js';
import type { ReadJob } from '../../datasets/format.js';
import { readRanges } from '../../datasets/input/ranges.js';
import { type FileDescription, SchemaInputFormat } from '../../datasets/typed/schema-input-format.js';
import type { InputFile } from '../../stores/input-file.js';
import { type Assemble, assemblerOf } from './assemble.js';
import { COMPRESSIONS } from './codecs.js';
import { ColumnReader } from './column-reader.js';
import { type ParquetFile, readFooter, SCHEMA_KEY, startOf } from './footer.js';
import { type Chunk, Compression } from './metadata.js';
import type { ParquetReadOptions } from './options.js';

type Job = ReadJob<ParquetReadOptions>;
type Group = ParquetFile['groups'][number];

const BATCH_BYTES = 64 * 1024;
const BATCH_VALUES = 8192;
const CONCURRENT_READS = 8;

/**
 * As in Spark, a split owns each row group whose middle is inside it. The decoding is ours: hyparquet holds a whole
 * row group as objects, turns decimals into doubles, and checks neither checksums nor declared sizes.
 */
export class ParquetInputFormat extends SchemaInputFormat<ParquetReadOptions> {
  protected override async *readFile(file: InputFile, job: Job): AsyncGenerator<unknown[]> {
    const limits = limitsOf(job.conf);
    const { layout, type, groups } = await readFooter(file, limits);
    const { assemble, readers } = assemblerOf(
      this.selected(type, file, job),
      layout,
      (column, leaf) => new ColumnReader(column, leaf, file.uri, limits, job.options.longs),
    );
    for (const group of groups) {
      const start = group.chunks.length > 0 ? startOf(group.chunks[0]) : 0;
      const middle = Math.min(start + sumOf(group.chunks, 'compressedSize') / 2, file.size - 1);
      if (middle < file.start || middle >= file.end) continue;
      try {
        yield* readGroup(file, group, readers, assemble);
      } catch (error) {
        throw located(error, { uri: file.uri, offset: start });
      }
    }
  }

  protected async describeFile(file: InputFile, job: Job): Promise<FileDescription> {
    const { footer, type, groups } = await readFooter(file, limitsOf(job.conf));
    const compression = groups[0]?.chunks[0]?.codec ?? Compression.UNCOMPRESSED;
    const codec = Object.entries(COMPRESSIONS).find(([, known]) => known === compression)?.[0];
    const metadata = (footer.metadata ?? [])
      .filter(({ key }) => key !== SCHEMA_KEY)
      .map(({ key, value }) => [key, value]);
    return {
      type: this.selected(type, file, job),
      ...(codec !== 'none' && { codec: codec ?? Compression[compression]?.toLowerCase() }),
      details: {
        rows: footer.rows,
        rowGroups: groups.length,
        createdBy: footer.createdBy,
        ...(metadata.length > 0 && { metadata: Object.fromEntries(metadata) }),
      },
    };
  }
}

async function* readGroup(
  file: InputFile,
  group: Group,
  readers: ColumnReader[],
  assemble: Assemble,
): AsyncGenerator<unknown[]> {
  const chunks = readers.map((reader) => group.chunks[reader.column.index]);
  const ranges = chunks.map((chunk) => ({ start: startOf(chunk), end: startOf(chunk) + chunk.compressedSize }));
  for (const [index, bytes] of readRanges(file, ranges).entries()) {
    await readers[index].open(chunks[index], bytes, ranges[index].start);
  }
  // The share of the row group that makes a batch. Values count too, as repeated ones take almost no bytes.
  const share = Math.min(BATCH_BYTES / sumOf(chunks, 'uncompressedSize'), BATCH_VALUES / sumOf(chunks, 'values'));
  const batchSize = Math.min(Math.ceil(group.rows * share), BATCH_VALUES);
  for (let done = 0; done < group.rows; done += batchSize) {
    const end = Math.min(done + batchSize, group.rows);
    const short = readers.filter((reader) => reader.lacks(end));
    await mapConcurrently(short, CONCURRENT_READS, (reader) => reader.fill(end));
    yield assembleBatch(assemble, end - done);
  }
  for (const reader of readers) reader.finish();
}

function assembleBatch(assemble: Assemble, count: number): unknown[] {
  const batch = [];
  for (let i = 0; i < count; i++) batch.push(assemble(0));
  return batch;
}

function sumOf(chunks: Chunk[], measure: 'values' | 'compressedSize' | 'uncompressedSize'): number {
  return chunks.reduce((sum, chunk) => sum + chunk[measure], 0);
}
