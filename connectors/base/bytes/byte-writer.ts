/** A growing buffer. Hot loops call `reserve` once and then write to `buffer` or `view` at `length` themselves. */
export class ByteWriter {
  buffer: Buffer;
  view: DataView;
  length = 0;

  constructor(capacity = 4096) {
    this.buffer = Buffer.allocUnsafeSlow(capacity);
    this.view = new DataView(this.buffer.buffer);
  }

  /** Makes room for `count` more bytes. This may replace `buffer` and `view`. */
  reserve(count: number): void {
    if (this.length + count > this.buffer.length) this.#grow(this.length + count);
  }

  /** Adds `count` bytes for the caller to fill, and returns where they start. Call it before reading `view`. */
  claim(count: number): number {
    this.reserve(count);
    this.length += count;
    return this.length - count;
  }

  byte(value: number): void {
    this.reserve(1);
    this.buffer[this.length++] = value;
  }

  bytes(source: Uint8Array): void {
    const at = this.claim(source.length);
    this.buffer.set(source, at);
  }

  /** What was written, without a copy: valid until the next write. */
  peek(): Buffer {
    return this.buffer.subarray(0, this.length);
  }

  /** A copy of what was written. The writer starts again from empty. */
  take(): Buffer {
    const copy = Buffer.from(this.peek());
    this.length = 0;
    return copy;
  }

  #grow(needed: number): void {
    const larger = Buffer.allocUnsafeSlow(Math.max(needed, this.buffer.length * 2));
    this.buffer.copy(larger, 0, 0, this.length);
    this.buffer = larger;
    this.view = new DataView(larger.buffer);
  }
}
