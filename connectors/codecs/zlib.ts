import type { Transform } from 'node:stream';
import * as zlib from 'node:zlib';
import { Condition } from '../base/async/concurrency.js';
import type { ChunkReader } from '../base/bytes/chunk-reader.js';
import { joined } from '../base/bytes/chunks.js';
import type { Limits } from '../base/conf/limits.js';
import { errnoOf } from '../base/errors.js';
import type { ByteSink } from '../stores/file-system.js';
import { asDamage, blockTooLarge, damaged, failedAt } from './damage.js';
import { parsing } from './framing.js';

/** Each chunk is a trip to the thread pool and back: Node's 16 KiB makes the trips cost more than the work. */
const CHUNK_SIZE = 256 * 1024;

type Engine = Transform & zlib.Zlib;

/** One of the wrappings of a deflate stream. */
interface Wrapping {
  name: string;
  inflater(options: zlib.ZlibOptions): Engine;
  deflater(options: zlib.ZlibOptions): Engine;
  inflate(data: Buffer, options: zlib.ZlibOptions): unknown;
  deflate(data: Buffer, options: zlib.ZlibOptions): Buffer;
}

function implement(wrapping: Wrapping) {
  return {
    decompress: (input: AsyncIterable<Buffer>) => parsing(input, (reader) => inflateStreams(reader, wrapping)),
    compress: (output: ByteSink) => deflating(output, wrapping.deflater({ chunkSize: CHUNK_SIZE })),
    buffers: (limits: Limits) => ({
      compress: (data: Buffer) => wrapping.deflate(data, { chunkSize: chunkSizeFor(data.length / 2) }),
      decompress: (data: Buffer, size?: number) => inflateBuffer(data, size, wrapping, limits),
    }),
  };
}

export const gzip = implement({
  name: 'gzip',
  inflater: zlib.createGunzip,
  deflater: zlib.createGzip,
  inflate: zlib.gunzipSync,
  deflate: zlib.gzipSync,
});

export const deflate = implement({
  name: 'deflate',
  inflater: zlib.createInflate,
  deflater: zlib.createDeflate,
  inflate: zlib.inflateSync,
  deflate: zlib.deflateSync,
});

export const rawDeflate = implement({
  name: 'deflate',
  inflater: zlib.createInflateRaw,
  deflater: zlib.createDeflateRaw,
  inflate: zlib.inflateRawSync,
  deflate: zlib.deflateRawSync,
});

/** Node stops without a word at the end of a zlib stream, or at a zero after a gzip member, so we go on from there. */
async function* inflateStreams(reader: ChunkReader, wrapping: Wrapping): AsyncGenerator<Buffer> {
  do yield* inflateStream(reader, wrapping);
  while ((await reader.fill(1)) && reader.buffer[reader.at] !== 0);
  // Tapes and some archivers pad a file with zeros.
  for (; await reader.fill(1); reader.at = reader.buffer.length) {
    if (reader.buffer.subarray(reader.at).some(Boolean)) throw damaged(wrapping.name, 'other bytes follow its end');
  }
}

async function* inflateStream(reader: ChunkReader, { name, inflater }: Wrapping): AsyncGenerator<Buffer> {
  const start = reader.offset;
  // The room for several chunks lets the thread pool inflate the next while the caller parses the last.
  const engine = inflater({ chunkSize: CHUNK_SIZE, readableHighWaterMark: 4 * CHUNK_SIZE } as zlib.ZlibOptions);
  const fed = feed(reader, engine).catch((error) => engine.destroy(error));
  try {
    yield* chunksAsWritten(engine);
  } catch (error) {
    throw failedAt(start + engine.bytesWritten, asDamage(name, error));
  } finally {
    engine.destroy();
    await fed;
  }
}

/** Writes to the engine until it wants no more, and leaves the reader at the first byte that it did not take. */
async function feed(reader: ChunkReader, engine: Engine): Promise<void> {
  let written: (() => void) | undefined;
  engine.once('close', () => written?.());
  while (reader.available === 0 || engine.bytesWritten === 0) {
    const more = await reader.fill(1);
    if (engine.destroyed) return;
    if (!more) return void engine.end();
    const before = engine.bytesWritten;
    await new Promise<void>((resolve) => {
      written = resolve;
      engine.write(reader.buffer.subarray(reader.at), () => resolve());
    });
    reader.at += engine.bytesWritten - before;
  }
}

/** A stream's own iterator joins the chunks that are waiting, which copies every byte. */
async function* chunksAsWritten(engine: Engine): AsyncGenerator<Buffer> {
  const waiting: Buffer[] = [];
  let outcome: Error | 'ended' | undefined;
  const changed = new Condition();
  function settle(result: Error | 'ended'): void {
    outcome ??= result;
    changed.notify();
  }
  engine.on('error', settle).on('end', () => settle('ended'));
  engine.on('data', (chunk: Buffer) => {
    if (waiting.push(chunk) > 2) engine.pause();
    changed.notify();
  });
  while (waiting.length > 0 || outcome === undefined) {
    const chunk = waiting.shift();
    if (chunk) yield chunk;
    else {
      engine.resume();
      await changed.wait();
    }
  }
  if (outcome !== 'ended') throw outcome;
}

function deflating(output: ByteSink, engine: Engine): ByteSink {
  const drained = (async () => {
    for await (const chunk of engine) await output.write(chunk);
  })();
  // A failure is reported by the next call: it destroys the engine, which ends the wait for a write.
  let written: (() => void) | undefined;
  drained.catch(() => written?.());
  let previous: Promise<void> | undefined;
  return {
    async write(chunk) {
      // One chunk deflates in the thread pool while the caller makes the next.
      await previous;
      if (engine.destroyed) return drained;
      previous = new Promise<void>((resolve) => {
        written = resolve;
        engine.write(chunk, () => resolve());
      });
    },
    async close() {
      engine.end();
      await drained;
      await output.close();
    },
    async abort() {
      engine.destroy();
      await drained.catch(() => {});
      await output.abort();
    },
  };
}

/** A result keeps its whole chunk alive, and a small record is quicker with a small one. */
const chunkSizeFor = (size: number) => Math.ceil(Math.min(Math.max(size + 1, 256), 16 * CHUNK_SIZE));

function inflateBuffer(data: Buffer, size: number | undefined, wrapping: Wrapping, limits: Limits): Buffer {
  const pieces: Buffer[] = [];
  const chunkSize = chunkSizeFor(size ?? data.length * 4);
  let room = size ?? limits.block;
  let at = 0;
  try {
    do {
      const options = { chunkSize, info: true, maxOutputLength: Math.max(room, 1) };
      const { buffer, engine } = wrapping.inflate(data.subarray(at), options) as { buffer: Buffer; engine: Engine };
      pieces.push(buffer);
      room -= buffer.length;
      at += engine.bytesWritten;
      // Some Avro writers leave part of a zlib trailer after a raw stream.
    } while (at < data.length && wrapping.inflate !== zlib.inflateRawSync);
  } catch (error) {
    if (errnoOf(error) !== 'ERR_BUFFER_TOO_LARGE') throw asDamage(wrapping.name, error);
    throw size === undefined ? blockTooLarge(limits) : damaged(wrapping.name, 'a block has the wrong length');
  }
  return joined(pieces);
}
