import { corrupt } from '../errors.js';

/**
 * A parser's window on a stream of chunks. The parser reads `buffer` from `at` synchronously, and awaits `fill` only
 * when it runs short. Bytes are never overwritten, so slices of `buffer` stay valid.
 */
export class ChunkReader {
  buffer: Buffer = Buffer.alloc(0);
  at = 0;
  #bufferOffset: number;
  readonly #chunks: AsyncIterator<Buffer>;

  /** `offset` is the stream's position in its file. */
  constructor(chunks: AsyncIterable<Buffer>, offset = 0) {
    this.#chunks = chunks[Symbol.asyncIterator]();
    this.#bufferOffset = offset;
  }

  /** The position of `at` in the file. */
  get offset(): number {
    return this.#bufferOffset + this.at;
  }

  get available(): number {
    return this.buffer.length - this.at;
  }

  /**
   * Tries to have `count` bytes available; false if the stream ends first, or with `untilQuiet` if an empty chunk says
   * that a pipe has gone quiet. Allocates only for bytes that arrive.
   */
  async fill(count: number, untilQuiet = false): Promise<boolean> {
    let total = this.available;
    if (total >= count) return true;
    const pieces = total > 0 ? [this.buffer.subarray(this.at)] : [];
    while (total < count) {
      const next = await this.#chunks.next();
      if (next.done || (untilQuiet && total > 0 && next.value.length === 0)) break;
      pieces.push(next.value);
      total += next.value.length;
    }
    this.#bufferOffset += this.at;
    this.buffer = pieces.length === 1 ? pieces[0] : Buffer.concat(pieces, total);
    this.at = 0;
    return total >= count;
  }

  /** Like `fill`, but an early end is an error about `what`, such as "a block". */
  async need(count: number, what: string): Promise<void> {
    if (!(await this.fill(count))) throw corrupt(`The data is cut short inside ${what}.`);
  }

  /** The next `count` bytes, without a copy. */
  async take(count: number, what: string): Promise<Buffer> {
    await this.need(count, what);
    this.at += count;
    return this.buffer.subarray(this.at - count, this.at);
  }

  /** Moves to the next `marker` that starts before the offset `end`; false if there is none. */
  async seek(marker: Uint8Array, end = Infinity): Promise<boolean> {
    while (this.offset < end && (await this.fill(marker.length))) {
      const found = this.buffer.indexOf(marker, this.at);
      this.at = found >= 0 ? found : this.buffer.length - marker.length + 1;
      if (found >= 0) return this.offset < end;
    }
    return false;
  }

  /** Ends the stream. Call it in a `finally`. */
  async close(): Promise<void> {
    await this.#chunks.return?.();
  }
}
