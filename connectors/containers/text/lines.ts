// The one place where bytes become text: codec, byte-order mark, encoding, split boundaries and limits.

import { mapEach } from '../../base/async/iterators.js';
import { ChunkReader } from '../../base/bytes/chunk-reader.js';
import { peek, peeked } from '../../base/bytes/chunks.js';
import { limitsOf } from '../../base/conf/limits.js';
import {
  decodeWholeCharacters,
  detectEncoding,
  type Encoding,
  encodingNamed,
  SAMPLE_SIZE,
  undecodable,
  validLength,
} from '../../base/text/encodings.js';
import { type CodecReadOptions, codecOfFile, decompressed, shareOf } from '../../codecs/files.js';
import type { ReadJob } from '../../datasets/format.js';
import type { InputFile } from '../../stores/input-file.js';
import { type LineBatch, LineDecoder } from './line-decoder.js';
import { type Run, RunCutter } from './runs.js';
import { terminatorOf } from './terminators.js';

const TEXT_PIECE_SIZE = 64 * 1024;

export type TextJob = ReadJob<CodecReadOptions & { encoding?: string }>;
type LineJob = ReadJob<CodecReadOptions & { encoding?: string; delimiter?: string }>;

/** Bytes of an uncompressed, splittable file that the caller knows to be whole records. The end is exclusive. */
type Range = readonly [start: number, end: number];

/** Whether a task can find its lines without reading the file from the start. */
export async function linesAreSplittable(file: InputFile, job: LineJob): Promise<boolean> {
  const named = await encodingNamed(job.options.encoding);
  if (named.unit > 1 || !terminatorOf(named, job.options.delimiter).splittable) return false;
  const codec = (await codecOfFile(file, job))?.codec;
  if (codec && !codec.decompressFrom) return false;
  const reader = new ChunkReader(codec ? decompressed(file, job) : file.read(0, Math.min(SAMPLE_SIZE, file.size)));
  try {
    // Later splits cannot see a byte-order mark that overrules the option.
    return (await readEncoding(reader, job)).name === named.name;
  } catch {
    // The task that reads the file meets the same fault, and can skip the file if the job says so.
    return false;
  } finally {
    await reader.close();
  }
}

/** The lines that the task owns. One that does not decode, or is too long, is a bad record. */
export function readLines(file: InputFile, job: LineJob): AsyncIterable<LineBatch> {
  return mapLines(file, job, (batch) => batch);
}

/** `readLines` with each batch passed through `parse`, which is quicker than a generator around it. */
export function mapLines<T>(
  file: InputFile,
  job: LineJob,
  parse: (batch: LineBatch) => T,
  range?: Range,
): AsyncIterable<T> {
  let decoder: LineDecoder;
  const runs = runsOfEachChunk(file, job, (made) => (decoder = made), range);
  return mapEach(runs, (run) => parse(decoder.decode(run)));
}

/** The task's lines as bytes, valid until the next are asked for. First `onStart` gets what makes strings of them. */
export async function* runsOfEachChunk(
  file: InputFile,
  job: LineJob,
  onStart: (decoder: LineDecoder) => void,
  range?: Range,
): AsyncGenerator<Run[]> {
  const start = range?.[0] ?? file.start;
  const share = range ? { chunks: file.read(...range), start, end: Infinity } : await shareOf(file, job);
  const chunks = await peeked(share.chunks, SAMPLE_SIZE);
  try {
    const { encoding, mark } = await detectEncoding(start === 0 ? chunks.head : undefined, job.options.encoding);
    const terminator = terminatorOf(encoding, job.options.delimiter);
    const limits = limitsOf(job.conf);
    const cutter = new RunCutter(share, terminator, limits.record, range || start === 0 ? mark : undefined);
    onStart(new LineDecoder(file, share, encoding, terminator, limits));
    for await (const chunk of chunks) {
      yield cutter.cut(chunk);
      if (cutter.done) return;
    }
    yield cutter.finish();
  } finally {
    await chunks.return();
  }
}

/**
 * The text of the whole file, in pieces that end anywhere but inside a character. Bytes that do not
 * decode are a BAD_RECORD error. With `markInvalid` each becomes the lone surrogate U+DC00 + byte instead, for a caller
 * that will find the record around it: valid text has no lone surrogates.
 */
export async function* readText(
  file: InputFile,
  job: TextJob,
  { markInvalid }: { markInvalid?: boolean } = {},
): AsyncGenerator<string> {
  const reader = new ChunkReader(decompressed(file, job));
  try {
    const encoding = await readEncoding(reader, job);
    // Four bytes hold at least one character.
    while ((await reader.fill(4)) || reader.available > 0) {
      const bytes = reader.buffer.subarray(reader.at, reader.at + TEXT_PIECE_SIZE);
      let decoded = decodeWholeCharacters(bytes, encoding);
      if (!decoded?.used) {
        if (!markInvalid) throw undecodable(bytes, encoding, file.uri, (index) => reader.offset + index);
        decoded = decodeMarkingInvalid(bytes, encoding);
      }
      reader.at += decoded.used;
      yield decoded.text;
    }
  } finally {
    await reader.close();
  }
}

/** `bytes` start with a whole character or a fault. It stops short of what may only be a character that is cut. */
function decodeMarkingInvalid(bytes: Buffer, encoding: Encoding): { text: string; used: number } {
  let [text, used] = ['', 0];
  do {
    const valid = validLength(bytes.subarray(used), encoding);
    const part = bytes.subarray(used, used + (valid || encoding.unit));
    text += valid > 0 ? encoding.decode(part) : String.fromCharCode(...Array.from(part, (byte) => 0xdc00 + byte));
    used += part.length;
  } while (used + 4 <= bytes.length);
  return { text, used };
}

/** Passes over the byte-order mark, if the file has one. */
async function readEncoding(reader: ChunkReader, job: TextJob): Promise<Encoding> {
  const { encoding, mark } = await detectEncoding(await peek(reader, SAMPLE_SIZE), job.options.encoding);
  reader.at += mark;
  return encoding;
}
