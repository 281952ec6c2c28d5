import { ChunkReader } from '../../base/bytes/chunk-reader.js';
import { limitsOf } from '../../base/conf/limits.js';
import { located } from '../../base/errors.js';
import type { IoContext } from '../../base/io-context.js';
import type { SourceDescription } from '../../datasets/format.js';
import { STREAM_START } from '../../schema/java/protocol.js';
import { resolveWritable } from '../../schema/writables/resolve.js';
import { IO, type WritableOptions } from '../../schema/writables/writable.js';
import type { InputFile } from '../../stores/input-file.js';
import { codecName, loadCodec } from './compression.js';
import { type Header, readHeader } from './header.js';
import { type Pair, PairReader, type ValueReader } from './pair-reader.js';

type Job = IoContext & { options: WritableOptions };

/** One request for this much nearly always covers the header, and the whole of a small file. */
const HEAD_SIZE = 16 * 1024;

/** A SequenceFile whose header has been read. */
export class SequenceFile {
  private constructor(
    readonly file: InputFile,
    readonly job: Job,
    readonly header: Header,
    /** Where the first record starts. */
    readonly bodyStart: number,
    private readonly head: Buffer,
  ) {}

  static async open(file: InputFile, job: Job): Promise<SequenceFile> {
    const head = await file.bytes(0, Math.min(file.size, HEAD_SIZE));
    const reader = new ChunkReader(readRange(file, head, 0, file.size));
    try {
      const header = await readHeader(reader, limitsOf(job.conf));
      return new SequenceFile(file, job, header, reader.offset, head);
    } catch (error) {
      throw located(error, { uri: file.uri, offset: reader.offset });
    } finally {
      await reader.close();
    }
  }

  /**
   * The pairs of this task's range, by Hadoop's rule: a run of records belongs to the range in which its marker
   * starts, and the first run to the range in which the header ends.
   */
  async *ownPairs(value?: ValueReader): AsyncGenerator<Pair[]> {
    const { start, end, size } = this.file;
    const { marker } = this.header;
    const isFirst = start <= this.bodyStart;
    if (end <= this.bodyStart || !(isFirst || marker)) return;
    const reader = this.#chunks(Math.max(start, this.bodyStart), size);
    try {
      if (isFirst || (await reader.seek(marker as Buffer, end))) yield* await this.#pairs(reader, end, value);
    } finally {
      await reader.close();
    }
  }

  /** The pairs between two offsets at which records or blocks start. */
  async *pairsBetween(start: number, end: number): AsyncGenerator<Pair[]> {
    const reader = this.#chunks(start, end);
    try {
      yield* await this.#pairs(reader, end);
    } finally {
      await reader.close();
    }
  }

  describe(): SourceDescription {
    const { keyClass, valueClass, codecClass, version, compressionType, metadata } = this.header;
    return {
      codec: codecClass && (codecName(codecClass) ?? codecClass),
      types: { keyClass, valueClass },
      details: { version, compressionType, metadata },
    };
  }

  #chunks(start: number, end: number): ChunkReader {
    return new ChunkReader(readRange(this.file, this.head, start, end), start);
  }

  async #pairs(reader: ChunkReader, end: number, value?: ValueReader): Promise<AsyncIterable<Pair[]>> {
    const { file, header, job } = this;
    const limits = limitsOf(job.conf);
    const codec = await loadCodec(header.codecClass, limits);
    const key = resolveWritable(header.keyClass, job);
    const source = { file, header, limits, codec, key, value: value ?? resolveWritable(header.valueClass, job) };
    return new PairReader(reader, source, job.options).read(end);
  }
}

/** A range of the file, without fetching its head again. */
async function* readRange(file: InputFile, head: Buffer, start: number, end: number): AsyncGenerator<Buffer> {
  if (start < head.length) yield head.subarray(start, end);
  if (end > head.length) yield* file.read(Math.max(start, head.length), end);
}

export function hasObjectFileClasses({ header }: SequenceFile): boolean {
  return header.keyClass === `${IO}NullWritable` && header.valueClass === `${IO}BytesWritable`;
}

/** Only the first value tells an object file from another file of bytes. */
export async function holdsJavaObjects(sequence: SequenceFile): Promise<boolean> {
  if (!hasObjectFileClasses(sequence)) return false;
  for await (const [[, first]] of sequence.ownPairs()) return STREAM_START.equals((first as Buffer).subarray(0, 4));
  return false;
}
