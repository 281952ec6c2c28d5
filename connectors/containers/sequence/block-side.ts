import { corrupt } from '../../base/errors.js';
import { sum } from '../../base/lists.js';
import type { ColumnCodec } from '../../schema/writables/columns.js';
import type { DataInput } from '../../schema/writables/data-input.js';

/** The keys of a block, or its values, taken a batch at a time. */
export class BlockSide {
  /** The size of each in the current batch, and all their bytes. */
  lengths = new Int32Array(0);
  bytes: Buffer = Buffer.alloc(0);
  #allLengths = new Int32Array(0);
  #allBytes = this.bytes;
  #taken = 0;
  #at = 0;

  constructor(private readonly codec: ColumnCodec | undefined) {}

  /** Snappy and LZ4 have no checksum, so this is what shows a wrong count, before any record of the block is given out. */
  load(count: number, lengths: DataInput, bytes: Buffer): void {
    if (count > lengths.remaining) throw mismatch();
    if (count > this.#allLengths.length) this.#allLengths = new Int32Array(count + (count >> 3));
    if (readLengths(lengths, this.#allLengths, count) !== bytes.length || lengths.remaining > 0) throw mismatch();
    this.#allBytes = bytes;
    this.#taken = this.#at = 0;
  }

  advance(count: number): void {
    this.lengths = this.#allLengths.subarray(this.#taken, this.#taken + count);
    this.bytes = this.#allBytes.subarray(this.#at, this.#at + sum(this.lengths));
    this.#taken += count;
    this.#at += this.bytes.length;
  }

  /** The whole batch, if there is a quick way to read it. */
  column(): ArrayLike<unknown> | undefined {
    return this.codec?.read(this.bytes, this.lengths);
  }
}

/** Returns their sum. */
function readLengths(input: DataInput, lengths: Int32Array, count: number): number {
  let total = 0;
  for (let i = 0; i < count; i++) {
    lengths[i] = input.readVInt();
    if (lengths[i] < 0) throw mismatch();
    total += lengths[i];
  }
  return total;
}

function mismatch(): Error {
  return corrupt("A block's lengths do not match its records.");
}
