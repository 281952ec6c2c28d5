import type { ChunkReader } from '../../../base/bytes/chunk-reader.js';
import { damaged } from '../messages.js';

/** No run of any encoding is longer: 512 values of 64 bits, with a header and patches. */
export const MAX_RUN_BYTES = 4608;
/** The most array items that one run gives: 130 bytes of booleans. */
const MAX_RUN_ITEMS = 1040;

/** Decodes whole runs into a queue, so that a reader can look at lengths before it decides how many rows to take. */
export abstract class RunDecoder<Values extends Uint8Array | Int32Array> {
  /** The queue ends here. */
  protected end = 0;
  #start: number;

  /** A value takes `width` items of the array. The first `skip` values are dropped. */
  constructor(
    protected readonly input: ChunkReader,
    protected values: Values,
    private readonly width: number,
    skip: number,
  ) {
    if (skip > MAX_RUN_ITEMS * 8) throw damaged('an index points outside a run');
    this.#start = skip * width;
  }

  /** Adds one run to `values`, which has room for it. It may read past the end of the input, which is checked after. */
  protected abstract readRun(): void;

  /** The next values, which stay in the queue. The array is valid until the next call. */
  async peek(count: number): Promise<Values> {
    const wanted = count * this.width;
    while (wanted > 0 && this.end - this.#start < wanted) this.#decode(wanted, !(await this.input.fill(MAX_RUN_BYTES)));
    return this.values.subarray(this.#start, this.#start + wanted) as Values;
  }

  /** Removes values that `peek` has given. */
  take(count: number): Values {
    const start = this.#start;
    this.#start += count * this.width;
    return this.values.subarray(start, this.#start) as Values;
  }

  #decode(wanted: number, isLast: boolean): void {
    const { input } = this;
    const used = Math.min(this.#start, this.end);
    this.values.copyWithin(0, used, this.end);
    this.#start -= used;
    this.end -= used;
    do {
      if (this.end + MAX_RUN_ITEMS > this.values.length) this.#grow();
      this.readRun();
      if (input.available < 0) throw damaged('a stream ends before its column does');
    } while (this.end - this.#start < wanted && (isLast || input.available >= MAX_RUN_BYTES));
  }

  #grow(): void {
    const larger = new (this.values.constructor as new (length: number) => Values)(2 * this.end + MAX_RUN_ITEMS);
    larger.set(this.values);
    this.values = larger;
  }
}

/** A header below 128 repeats one byte that many times plus three. Any other is minus the count of bytes that follow. */
export class ByteDecoder extends RunDecoder<Uint8Array> {
  constructor(input: ChunkReader, skip = 0) {
    super(input, new Uint8Array(0), 1, skip);
  }

  protected readRun(): void {
    const { input, values, end } = this;
    const { buffer, at } = input;
    const header = buffer[at] | 0;
    const count = header < 128 ? header + 3 : 256 - header;
    if (header < 128) values.fill(buffer[at + 1], end, end + count);
    else for (let i = 0; i < count; i++) values[end + i] = buffer[at + 1 + i];
    input.at += 1 + (header < 128 ? 1 : count);
    this.end += count;
  }
}

/** Gives a 0 or a 1 for each bit of such bytes, from the high end. */
export class BooleanDecoder extends ByteDecoder {
  protected override readRun(): void {
    const { values, end: start } = this;
    super.readRun();
    const count = this.end - start;
    // From the back, so that no byte is overwritten before it is read.
    for (let i = count - 1; i >= 0; i--) {
      const byte = values[start + i];
      for (let bit = 0; bit < 8; bit++) values[start + 8 * i + bit] = (byte >> (7 - bit)) & 1;
    }
    this.end = start + 8 * count;
  }
}
