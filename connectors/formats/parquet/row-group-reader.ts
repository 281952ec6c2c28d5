import { mapConcurrently } from '../../base/async/concurrency.js';
import type { Limits } from '../../base/conf/limits.js';
import type { BlockCodec } from '../../codecs/blocks.js';
import { readRanges } from '../../datasets/input/ranges.js';
import type { ColumnBatch, FlatColumn } from '../../schema/columns/column.js';
import type { RecordType } from '../../schema/types.js';
import type { InputFile } from '../../stores/input-file.js';
import { assemblerOf } from './assemble.js';
import { pageCodec } from './codecs.js';
import { type ChunkSource, ColumnReader } from './column-reader.js';
import { type Group, type ParquetFile, startOf } from './footer.js';
import { fromPhysical } from './from-physical.js';
import { legacyDatesOf } from './legacy-dates.js';
import type { Chunk } from './metadata.js';
import { PageDecoder } from './pages.js';

const BATCH_ROWS = 8192;
const BATCH_BYTES = 2 << 20;
const CONCURRENT_READS = 8;
/** Old versions of parquet-mr left the header of the dictionary page out of a chunk's size. */
const MAX_UNCOUNTED = 100;

export interface OpenFile extends ParquetFile {
  input: InputFile;
  limits: Limits;
  /** Takes what follows the file's name in a warning. */
  warn(problem: string): void;
}

/** Gives the rows of a row group from `from` up to `to`. */
export type GroupReader = (group: Group, from: number, to: number) => AsyncGenerator<ColumnBatch>;

/** Reads the columns that `type`, a part of the file's own, has fields for. It holds a page or two of each. */
export function groupReaderOf(file: OpenFile, type: RecordType): GroupReader {
  const { limits } = file;
  const { leaves, assemble } = assemblerOf(type, file.layout);
  const finishers = leaves.map(({ type }) => {
    const legacy = legacyDatesOf(file.footer, type);
    return (physical: FlatColumn) => {
      const values = fromPhysical(physical, type);
      return legacy ? legacy.rebase(values, file.warn) : values;
    };
  });

  return async function* (group, from, to) {
    const all = group.chunks();
    const chunks = leaves.map(({ leaf }) => all[leaf.index]);
    const codecs = await codecsOf(chunks, limits);
    const readers = sourcesOf(file, chunks).map((source, at) => {
      const { leaf, type } = leaves[at];
      return new ColumnReader(leaf, type, new PageDecoder(leaf, finishers[at], codecs[at], limits), limits, source);
    });
    const outOfStep = (at: number) => readers[at].outOfStep();
    if (from > 0) await mapConcurrently(readers, CONCURRENT_READS, (reader) => reader.skip(from));
    // Values count too, as repeated ones take almost no bytes in the file.
    const bytes = chunks.reduce((sum, chunk) => sum + Math.max(chunk.uncompressedSize, chunk.values * 4), 1);
    const most = Math.min(Math.ceil((group.rows * BATCH_BYTES) / bytes), BATCH_ROWS);
    // Bitmaps that are cut between bytes need no copy.
    const batchRows = most & ~7 || most;
    for (let row = from; row < to; ) {
      const wanted = Math.min(batchRows, to - row);
      const short = readers.filter((reader) => reader.lacks(wanted));
      if (short.length > 0) await mapConcurrently(short, CONCURRENT_READS, (reader) => reader.fill(wanted));
      const length = readers.reduce((least, reader) => Math.min(least, reader.available), wanted);
      if (length === 0) throw outOfStep(readers.findIndex((reader) => reader.available === 0));
      const entries = readers.map((reader) => reader.take(length));
      yield { type, length, columns: assemble(entries, outOfStep), firstRow: group.firstRow + row };
      row += length;
    }
    if (to === group.rows) for (const reader of readers) reader.finish();
  };
}

export function sourcesOf({ input, end }: OpenFile, chunks: Chunk[]): ChunkSource[] {
  const ranges = chunks.map((chunk) => {
    const start = startOf(chunk);
    return { start, end: Math.min(start + chunk.compressedSize + MAX_UNCOUNTED, end) };
  });
  return readRanges(input, ranges).map((bytes, at) => {
    return { uri: input.uri, offset: ranges[at].start, entries: chunks[at].values, bytes };
  });
}

async function codecsOf(chunks: Chunk[], limits: Limits): Promise<BlockCodec[]> {
  const codecs = new Map<number, BlockCodec>();
  for (const { codec } of chunks) if (!codecs.has(codec)) codecs.set(codec, await pageCodec(codec, limits));
  return chunks.map(({ codec }) => codecs.get(codec) as BlockCodec);
}
