import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeBatches } from 'howdah/connectors';
import { scratch } from '../../../support/scratch.js';

export const IO = 'org.apache.hadoop.io.';
export const SMALL_BLOCKS = { 'io.seqfile.compress.blocksize': 200 };

/** No compression, then each codec for records and for blocks. */
export function layouts(codecs = ['gzip', 'deflate', 'bzip2', 'snappy', 'lz4', 'zstd']) {
  const compressed = codecs.flatMap((codec) =>
    ['record', 'block'].map((compressionType) => ({ compressionType, codec })),
  );
  return [{ compressionType: 'none', codec: undefined }, ...compressed];
}

/** Saves into a new folder, and returns its path. Types are inferred from the first batch. */
export async function save(format: string, records: unknown[], options = {}, ...laterBatches: unknown[][]) {
  const path = join(scratch(), 'out');
  await writeBatches(format, path, [records, ...laterBatches], options);
  return path;
}

export async function savedBytes(format: string, records: unknown[], options = {}) {
  return readFileSync(join(await save(format, records, options), 'part-00000'));
}

export const numbered = (count: number) =>
  Array.from({ length: count }, (_, index) => [`key ${String(index).padStart(5, '0')}`, BigInt(index) ** 3n]);
