import type { ChunkReader } from '../base/bytes/chunk-reader.js';
import { joined } from '../base/bytes/chunks.js';
import type { Limits } from '../base/conf/limits.js';
import type { ByteSink } from '../stores/file-system.js';
import {
  BLOCK_MARKER,
  combineCrc,
  crcAfterMarker,
  END_MARKER,
  findMarker,
  MARKER_BITS,
  markerAt,
  STREAM_HEADER,
  StreamBuilder,
} from './bzip2-bits.js';
import { compressStream, decompressBlock } from './bzip2-library.js';
import type { BufferCodec, CodecBlock } from './codec.js';
import { blockTooLarge, damaged } from './damage.js';
import { blockSink, parsing } from './framing.js';

/** More than any compressed block: 900,000 symbols of 20 bits, and their tables. */
const WINDOW = 2_400_000;
/** The most that is sure to be one block, as the first pass can turn 4 bytes into 5. */
const ONE_BLOCK = 719_000;

/** Goes through streams a block at a time. The library cannot stream, so each block is given to it as a stream. */
class BlockWalk {
  /** `search` is for a start in the middle of a file. */
  #expects: 'header' | 'marker' | 'search';
  /** The bits of the current byte that are behind us. */
  #bit = 0;
  /** Unknown in a stream whose start we did not see. */
  #streamCrc: number | undefined;
  #mayBeChance = false;
  readonly #limits: Limits;

  constructor(atStart: boolean, limits: Limits) {
    this.#expects = atStart ? 'header' : 'search';
    this.#limits = limits;
  }

  /** Takes one step into `source`, which must hold a whole window or all that is left. */
  step(source: { buffer: Buffer; at: number }): Buffer | undefined {
    const bytes = source.buffer.subarray(source.at, source.at + WINDOW);
    const { next, data } =
      this.#expects === 'header'
        ? this.#header(bytes)
        : this.#expects === 'search'
          ? this.#search(bytes)
          : this.#block(bytes);
    source.at += Math.floor(next / 8);
    this.#bit = next % 8;
    return data;
  }

  finish(): void {
    if (this.#expects === 'marker') throw damaged('bzip2', 'it ends inside a stream');
  }

  #header(bytes: Buffer): { next: number; data?: Buffer } {
    if (!/^BZh[1-9]/.test(bytes.toString('latin1', 0, 4))) throw damaged('bzip2', 'a stream has no header');
    [this.#expects, this.#streamCrc] = ['marker', 0];
    return { next: STREAM_HEADER.length * 8 };
  }

  #search(bytes: Buffer): { next: number; data?: Buffer } {
    const found = findMarker(bytes, this.#bit);
    if (found < 0) return { next: bytes.length < WINDOW ? bytes.length * 8 : WINDOW * 8 - MARKER_BITS };
    if (markerAt(bytes, found) === END_MARKER) return { next: found + 1 };
    [this.#expects, this.#mayBeChance] = ['marker', true];
    return { next: found };
  }

  #block(bytes: Buffer): { next: number; data?: Buffer } {
    const start = this.#bit;
    if (start + MARKER_BITS > bytes.length * 8) throw damaged('bzip2', 'it ends inside a stream');
    const marker = markerAt(bytes, start);
    const crc = crcAfterMarker(bytes, start);
    if (marker === END_MARKER) {
      if (crc !== (this.#streamCrc ?? crc)) throw damaged('bzip2', "a stream's checksum does not match");
      this.#expects = 'header';
      return { next: Math.ceil((start + MARKER_BITS) / 8) * 8 };
    }
    if (marker !== BLOCK_MARKER) throw damaged('bzip2', 'a block has no marker');
    // Compressed bits spell a marker by chance once in about 17 TB, so a block that fails gets a second end.
    let end = start + MARKER_BITS - 1;
    for (let tries = 0; tries < 2; tries++) {
      end = findMarker(bytes, end + 1);
      if (end < 0) break;
      const data = decompressBlock(new StreamBuilder().addBlock(bytes, start, end).end().take(), this.#limits);
      if (!data) continue;
      if (this.#streamCrc !== undefined) this.#streamCrc = combineCrc(this.#streamCrc, crc);
      this.#mayBeChance = false;
      return { next: end, data };
    }
    if (!this.#mayBeChance) throw damaged('bzip2', 'a block is not whole or its checksum does not match');
    // If it was a real block, the split that owns the one before it reads on into it and reports the damage.
    this.#expects = 'search';
    return { next: start + 1 };
  }
}

export function decompressFrom(input: AsyncIterable<Buffer>, start: number, limits: Limits): AsyncIterable<CodecBlock> {
  async function* blocks(reader: ChunkReader): AsyncGenerator<CodecBlock> {
    const walk = new BlockWalk(start === 0, limits);
    while ((await reader.fill(WINDOW)) || reader.available > 0) {
      const { offset } = reader;
      const data = walk.step(reader);
      if (data) yield { offset, data };
    }
    walk.finish();
  }
  return parsing(input, blocks, start);
}

export async function* decompress(input: AsyncIterable<Buffer>, limits: Limits): AsyncGenerator<Buffer> {
  for await (const { data } of decompressFrom(input, 0, limits)) yield data;
}

/** One stream, because some readers, older Hadoop among them, stop without a word after the first. */
export function compress(output: ByteSink): ByteSink {
  const builder = new StreamBuilder();
  function add(data: Buffer): Buffer {
    const stream = compressStream(data);
    const end = findMarker(stream, stream.length * 8 - MARKER_BITS - 7);
    if (data.length > 0) builder.addBlock(stream, STREAM_HEADER.length * 8, end);
    return builder.take();
  }
  return blockSink(output, ONE_BLOCK, add, () => builder.end().take());
}

export function buffers(limits: Limits): BufferCodec {
  return {
    compress: compressStream,
    decompress(buffer) {
      const walk = new BlockWalk(true, limits);
      const source = { buffer, at: 0 };
      const pieces: Buffer[] = [];
      let total = 0;
      do {
        const data = walk.step(source);
        total += data?.length ?? 0;
        if (total > limits.block) throw blockTooLarge(limits);
        if (data) pieces.push(data);
      } while (source.at < buffer.length);
      walk.finish();
      return joined(pieces);
    },
  };
}
