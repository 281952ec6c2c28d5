import { ByteWriter } from '../../../base/bytes/byte-writer.js';
import { bitAt } from '../../../schema/columns/bitmap.js';
import { BLOCK_SIZE, type Compression, compressed } from '../compression.js';
import type { StreamKind } from '../messages.js';

/** One stream of a stripe. It is compressed as it grows, and held until the stripe ends. */
export class OutputStream {
  protected readonly out = new ByteWriter(64);
  readonly #chunks: Buffer[] = [];
  #storedLength = 0;

  constructor(
    readonly kind: StreamKind,
    private readonly compression: Compression,
  ) {}

  /** The memory that it holds. */
  get size(): number {
    return this.#storedLength + this.out.length;
  }

  /** Where the next value will be, as a row index records it. */
  position(): number[] {
    this.flush();
    this.spill();
    return this.compression ? [this.#storedLength, this.out.length] : [this.#storedLength + this.out.length];
  }

  finish(): Buffer[] {
    this.flush();
    return [...this.#chunks, compressed(this.out.peek(), this.compression)];
  }

  /** Encodes the values that are held back, ending their run. */
  protected flush(): void {}

  /** Compresses the whole blocks in `out`. */
  protected spill(): void {
    const { out } = this;
    const whole = out.length - (out.length % BLOCK_SIZE);
    if (whole === 0) return;
    const chunk = compressed(out.buffer.subarray(0, whole), this.compression);
    this.#chunks.push(chunk);
    this.#storedLength += chunk.length;
    out.buffer.copyWithin(0, whole, out.length);
    out.length -= whole;
  }
}

/** Bytes with no encoding. */
export class RawStream extends OutputStream {
  add(bytes: Uint8Array): void {
    this.out.bytes(bytes);
    this.spill();
  }
}

const MAX_REPEAT = 130;
const MAX_LITERALS = 128;
/** Values are held back until there are this many, so that small batches do not cut runs short. */
export const MIN_ENCODED = 2048;

export class ByteEncoder extends OutputStream {
  protected readonly held = new ByteWriter(64);

  add(values: Uint8Array | Int32Array): void {
    const at = this.held.claim(values.length);
    this.held.buffer.set(values, at);
    if (this.held.length >= MIN_ENCODED) this.flush();
  }

  /** A run ends at each position, so none of its values come before it. */
  override position(): number[] {
    return [...super.position(), 0];
  }

  protected override flush(): void {
    const { out } = this;
    const { buffer, length } = this.held;
    const repeatsAt = (at: number) => at + 2 < length && buffer[at] === buffer[at + 1] && buffer[at] === buffer[at + 2];
    for (let start = 0, end = 1; start < length; start = end++) {
      if (repeatsAt(start)) {
        while (end < length && end - start < MAX_REPEAT && buffer[end] === buffer[start]) end++;
        out.byte(end - start - 3);
        out.byte(buffer[start]);
      } else {
        while (end < length && end - start < MAX_LITERALS && !repeatsAt(end)) end++;
        out.byte(256 - (end - start));
        for (let at = start; at < end; at++) out.byte(buffer[at]);
      }
    }
    this.held.length = 0;
    this.spill();
  }
}

/** Each byte with its bits in the other order. */
const REVERSED = Uint8Array.from({ length: 256 }, (_, byte) =>
  Number.parseInt([...byte.toString(2).padStart(8, '0')].reverse().join(''), 2),
);

export class BooleanEncoder extends ByteEncoder {
  /** The bits that do not yet fill a byte, from its low end. They cannot be padded before the stream ends. */
  #partial = 0;
  #count = 0;

  /** Adds the first `length` bits of a bitmap, or else that many of `bit`. */
  addBits(length: number, bitmap: Uint8Array | undefined, bit = 1): void {
    const whole = length >> 3;
    const at = this.held.claim(whole);
    const { buffer } = this.held;
    for (let i = 0; i < whole; i++) {
      const bits = this.#partial | ((bitmap ? bitmap[i] : 255 * bit) << this.#count);
      buffer[at + i] = REVERSED[bits & 255];
      this.#partial = bits >> 8;
    }
    for (let i = 8 * whole; i < length; i++) {
      this.#partial |= (bitmap ? bitAt(bitmap, i) : bit) << this.#count++;
      if (this.#count === 8) this.#endByte();
    }
    if (this.held.length >= MIN_ENCODED) this.flush();
  }

  override position(): number[] {
    return [...super.position(), this.#count];
  }

  override finish(): Buffer[] {
    if (this.#count > 0) this.#endByte();
    return super.finish();
  }

  #endByte(): void {
    this.held.byte(REVERSED[this.#partial]);
    this.#partial = 0;
    this.#count = 0;
  }
}
