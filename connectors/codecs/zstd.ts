import { asBuffer, joined } from '../base/bytes/chunks.js';
import type { Limits } from '../base/conf/limits.js';
import { HowdahError } from '../base/errors.js';
import type { ByteSink } from '../stores/file-system.js';
import type { BufferCodec } from './codec.js';
import { asDamage, blockTooLarge, damaged } from './damage.js';
import { blockSink, parsing } from './framing.js';
import { bytesAt, compile, wordsAt } from './wasm.js';

/** The compressor takes whole frames. This is twice its window, so longer ones would gain little. */
const FRAME_SIZE = 4 * 1024 * 1024;
const BUFFER_SIZE = 128 * 1024;
/** By ZSTD_ErrorCode. */
const UNSUPPORTED: Record<number, string> = {
  16: 'needs a window of more than 128 MiB. Compress it again without --long',
  32: 'needs a dictionary. Compress it again without one',
};
const DAMAGE: Record<number, string> = { 10: 'a frame does not start as it should', 22: 'a checksum does not match' };

const instantiate = compile<'malloc' | 'ZSTD_createDCtx' | 'ZSTD_decompressStream'>('zstddec/stream');

/** The reference decoder, with a memory of its own that goes when it does. */
class Decoder {
  /** Whether the input so far ends where a frame does. */
  atFrameEnd = false;
  readonly #zstd = instantiate({ env: { emscripten_notify_memory_growth() {} } });
  readonly #context = this.#zstd.ZSTD_createDCtx();
  readonly #input = this.#zstd.malloc(BUFFER_SIZE);
  readonly #output = this.#zstd.malloc(BUFFER_SIZE);
  /** A ZSTD_inBuffer and a ZSTD_outBuffer: each an address, a size and a position. */
  readonly #cursors = this.#zstd.malloc(24);

  /** Moves `source.at` to the end of its buffer, or to about where the damage is. */
  *decode(source: { buffer: Buffer; at: number }): Generator<Buffer> {
    const zstd = this.#zstd;
    while (source.at < source.buffer.length) {
      const length = source.buffer.copy(bytesAt(zstd, this.#input, BUFFER_SIZE), 0, source.at);
      for (let taken = 0, full = false; taken < length || (full && !this.atFrameEnd); ) {
        wordsAt(zstd, this.#cursors, 6).set([this.#input, length, taken, this.#output, BUFFER_SIZE, 0]);
        this.atFrameEnd = this.#step() === 0;
        const [, , position, , , produced] = wordsAt(zstd, this.#cursors, 6);
        source.at += position - taken;
        [taken, full] = [position, produced === BUFFER_SIZE];
        if (produced > 0) yield Buffer.from(bytesAt(zstd, this.#output, produced));
      }
    }
  }

  finish(): void {
    if (!this.atFrameEnd) throw damaged('zstd', 'it ends inside a frame');
  }

  #step(): number {
    let result: number;
    try {
      result = this.#zstd.ZSTD_decompressStream(this.#context, this.#cursors + 12, this.#cursors);
    } catch (error) {
      throw asDamage('zstd', error);
    }
    if (result >= 0) return result;
    if (UNSUPPORTED[-result]) throw new HowdahError('UNSUPPORTED', `The zstd data ${UNSUPPORTED[-result]}.`);
    throw damaged('zstd', DAMAGE[-result] ?? `a block does not decode (error ${-result})`);
  }
}

let initialised: Promise<void> | undefined;
/** Between whole buffers, a decoder is as good as new. */
let idle: Decoder | undefined;

/** Node has it from version 22.15. */
interface NativeZstd {
  zstdCompressSync?(data: Buffer, options: { chunkSize: number; params: Record<number, number> }): Buffer;
}
const ZSTD_C_COMPRESSION_LEVEL = 100;

/** Node's own compressor is about 1.4 times as fast. Its decoder is not used: it takes cut frames, and stops after one. */
async function compressor(level = 3): Promise<(data: Buffer) => Buffer> {
  const { zstdCompressSync } = process.getBuiltinModule('node:zlib') as NativeZstd;
  if (zstdCompressSync) {
    const params = { [ZSTD_C_COMPRESSION_LEVEL]: level };
    // Room for the longest frame, which is then made in one step.
    return (data) => zstdCompressSync(data, { chunkSize: data.length + (data.length >> 7) + 128, params });
  }
  const { compress: compressFrame, init } = await import('@bokuweb/zstd-wasm');
  initialised ??= init();
  await initialised;
  return (data) => asBuffer(compressFrame(data, level));
}

export function decompress(input: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  return parsing(input, async function* (reader) {
    const decoder = new Decoder();
    while (await reader.fill(1)) yield* decoder.decode(reader);
    decoder.finish();
  });
}

export async function compress(output: ByteSink): Promise<ByteSink> {
  return blockSink(output, FRAME_SIZE, await compressor());
}

export async function buffers(limits: Limits, level?: number): Promise<BufferCodec> {
  return {
    compress: await compressor(level),
    decompress(data) {
      const decoder = idle ?? new Decoder();
      idle = undefined;
      const pieces: Buffer[] = [];
      let total = 0;
      decoder.atFrameEnd = false;
      for (const piece of decoder.decode({ buffer: data, at: 0 })) {
        total += piece.length;
        if (total > limits.block) throw blockTooLarge(limits);
        pieces.push(piece);
      }
      decoder.finish();
      idle = decoder;
      return joined(pieces);
    },
  };
}
