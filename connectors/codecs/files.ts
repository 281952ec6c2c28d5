import { type Peeked, peeked } from '../base/bytes/chunks.js';
import { limitsOf } from '../base/conf/limits.js';
import { HowdahError } from '../base/errors.js';
import type { IoContext } from '../base/io-context.js';
import type { ByteSink } from '../stores/file-system.js';
import type { InputFile } from '../stores/input-file.js';
import type { Codec } from './codec.js';
import { placed } from './damage.js';
import { codecs } from './registry.js';

const HEAD_SIZE = 16;
/** A gzip file can be made to hold itself. */
const MAX_LAYERS = 3;

/** For formats whose files may be compressed as a whole. */
export interface CodecReadOptions {
  /** The files' codec, or `none`. By default each file's first bytes decide, then its name. */
  codec?: string;
}

export interface NamedCodec {
  name: string;
  codec: Codec;
}

type CodecJob = IoContext & { options?: object };

const isNone = (name?: string): name is undefined | 'none' => name === undefined || name === 'none';
const optionOf = (job?: CodecJob) => (job?.options as CodecReadOptions | undefined)?.codec;

/** The codec that a file's name stands for. */
export function codecOfName(uri: string): NamedCodec | undefined {
  const lower = uri.toLowerCase();
  return findCodec((codec) => codec.extensions.some((extension) => lower.endsWith(extension)));
}

/** Plug-ins come last in the registry, and win. */
function findCodec(matches: (codec: Codec) => boolean | undefined): NamedCodec | undefined {
  const found = codecs.entries().findLast(([, codec]) => matches(codec));
  return found && { name: found[0], codec: found[1] };
}

function detect(uri: string, head: Buffer): NamedCodec | undefined {
  return findCodec((codec) => codec.recognises?.(head)) ?? codecOfName(uri);
}

function namedByOption(job?: CodecJob): NamedCodec | undefined {
  const name = optionOf(job);
  return isNone(name) ? undefined : { name, codec: codecs.get(name) };
}

/** By the job's `codec` option, else by magic bytes, else by name. Costs one small read. */
export async function codecOfFile(file: InputFile, job?: CodecJob): Promise<NamedCodec | undefined> {
  if (optionOf(job) !== undefined) return namedByOption(job);
  return detect(file.uri, await file.bytes(0, Math.min(HEAD_SIZE, file.size)));
}

/** The whole file's content, in one read. A failure names the file and the offset in its compressed bytes. */
export async function* decompressed(file: InputFile, job: CodecJob): AsyncGenerator<Buffer> {
  yield* await openContent(file, job);
}

async function openContent(file: InputFile, job: CodecJob, transient = false): Promise<AsyncIterable<Buffer>> {
  const named = namedByOption(job);
  const stored = await peeked(file.read(0, file.size, { transient }), HEAD_SIZE);
  const found = stored.head.length > 0 && (optionOf(job) === undefined ? detect(file.uri, stored.head) : named);
  if (!found) return stored;
  const content = decompressing(stored, found, file, job, transient);
  return found.name === 'gzip' && !named ? unwrapped(content, found, file, job) : content;
}

/** Firehose and upload scripts compress what is compressed already, such as the logs of CloudWatch. */
async function unwrapped(outer: AsyncIterable<Buffer>, gzip: NamedCodec, file: InputFile, job: CodecJob) {
  let content = await peeked(outer, HEAD_SIZE);
  for (let layers = 1; layers < MAX_LAYERS && gzip.codec.recognises?.(content.head); layers++) {
    content = await peeked(decompressing(content, gzip, file, job, false), HEAD_SIZE);
  }
  return content;
}

async function* decompressing(
  stored: Peeked,
  { name, codec }: NamedCodec,
  { uri }: InputFile,
  job: CodecJob,
  transient: boolean,
) {
  // Until it gives some bytes, only the file's name may vouch for the codec.
  let isGuess = optionOf(job) === undefined && !codec.recognises?.(stored.head);
  let offset = 0;
  async function* counted(): AsyncGenerator<Buffer> {
    for await (const chunk of stored) {
      // A codec may keep its input.
      yield transient ? Buffer.from(chunk) : chunk;
      offset += chunk.length;
    }
  }
  try {
    for await (const chunk of codec.decompress(counted(), limitsOf(job.conf))) {
      isGuess = false;
      yield chunk;
    }
  } catch (error) {
    if (isGuess && error instanceof HowdahError && error.uri === undefined) {
      error.message += ` If the file is not ${name}, rename it or set the option codec ('none' for plain data).`;
    }
    throw placed(error, uri, offset);
  } finally {
    await stored.return();
  }
}

/** Content from the start of a task's share to the end of the file. */
export interface Share {
  /** Each is valid only until the next is asked for. */
  chunks: AsyncIterable<Buffer>;
  /** The position of the first byte. */
  start: number;
  /** The position at which the next task's share starts. It is Infinity until `chunks` has got that far. */
  end: number;
  /** Set where positions say nothing about the file: the offset of the compressed block that was read last. */
  blockOffset?: number;
}

/** A task owns the bytes of its range or, with a splittable codec, the content of the blocks that start in it. */
export async function shareOf(file: InputFile, job: CodecJob): Promise<Share> {
  if (file.start === 0 && file.end >= file.size)
    return { chunks: await openContent(file, job, true), start: 0, end: Infinity };
  const codec = (await codecOfFile(file, job))?.codec;
  if (!codec)
    return { chunks: file.read(file.start, file.size, { transient: true }), start: file.start, end: file.end };
  const blocks = codec.decompressFrom?.(file.read(file.start), file.start, limitsOf(job.conf));
  if (!blocks) throw new HowdahError('UNSUPPORTED', 'A file with this codec cannot be read in splits.');
  async function* content(from: NonNullable<typeof blocks>): AsyncGenerator<Buffer> {
    let position = 0;
    try {
      for await (const { offset, data } of from) {
        if (offset >= file.end) share.end = Math.min(share.end, position);
        if (file.start > 0) share.blockOffset = offset;
        position += data.length;
        yield data;
      }
    } catch (error) {
      throw placed(error, file.uri, share.blockOffset ?? file.start);
    }
  }
  const share: Share = { chunks: content(blocks), start: 0, end: Infinity };
  return share;
}

function writableCodec(name: string): Codec & Required<Pick<Codec, 'compress'>> {
  const codec = codecs.get(name);
  if (codec.compress) return codec as ReturnType<typeof writableCodec>;
  const others = codecs.entries().flatMap(([other, { compress }]) => (compress ? [other] : []));
  throw new HowdahError('UNSUPPORTED', `The codec '${name}' can only be read. Choose from: ${others.join(', ')}.`);
}

/** Closing or aborting the result does the same to `sink`. */
export async function compressing(sink: ByteSink, codec?: string): Promise<ByteSink> {
  return isNone(codec) ? sink : writableCodec(codec).compress(sink);
}

/** Such as `.gz`, or nothing. A codec that cannot be written is an error. */
export function codecExtension(codec?: string): string {
  return isNone(codec) ? '' : (writableCodec(codec).extensions[0] ?? '');
}
