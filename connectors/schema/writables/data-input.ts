import { isAscii, isUtf8 } from 'node:buffer';
import { viewOf } from '../../base/bytes/chunks.js';
import { exactNumber, getBigInt64BE } from '../../base/bytes/int64.js';
import { type Limits, limitExceeded } from '../../base/conf/limits.js';
import { corrupt, HowdahError } from '../../base/errors.js';
import { checkLongsOption } from '../../base/options.js';
import { decodeModifiedUtf8 } from './modified-utf8.js';
import { requireWritable } from './registry.js';
import type { Writable, WritableOptions } from './writable.js';

/** V8 copies a substring up to this long. A longer one would keep its whole parent alive. */
const COPIED_SUBSTRING = 12;
const TEXT_WINDOW = 8192;
const NOTHING = Buffer.alloc(0);

/**
 * Java's DataInput over the bytes of one key or value. Reading past their end is a CORRUPT_DATA error.
 *
 * @example
 * const read = (input: DataInput) => ({ page: input.readText(), hits: input.readInt() });
 */
export class DataInput {
  /** @internal */ at = 0;
  /** @internal */ end = 0;
  #buffer: Buffer = NOTHING;
  #view: DataView = new DataView(NOTHING.buffer, 0, 0);
  #window = '';
  #windowStart = 0;
  #windowIsAscii = false;
  #depth = 0;
  readonly #limits: Limits;
  readonly #longsAsNumbers: boolean;
  readonly textAsBytes: boolean;

  constructor(limits: Limits, { longs, textAsBytes = false }: WritableOptions = {}) {
    checkLongsOption(longs);
    this.#limits = limits;
    this.#longsAsNumbers = longs === 'number';
    this.textAsBytes = textAsBytes;
  }

  /** @internal Starts on new bytes. */
  reset(buffer: Buffer): this {
    if (buffer !== this.#buffer) {
      this.#buffer = buffer;
      this.#view = viewOf(buffer);
      this.#window = '';
    }
    this.at = 0;
    this.end = buffer.length;
    return this;
  }

  /** @internal Reads the value that fills a range of the bytes. */
  readExactly<T>(writable: Pick<Writable<T>, 'read'>, start: number, end: number): T {
    this.at = start;
    this.end = end;
    const value = writable.read(this);
    if (this.at !== end) throw corrupt(`A Writable of ${end - start} bytes has ${end - this.at} left over.`);
    return value;
  }

  get remaining(): number {
    return this.end - this.at;
  }

  /** Passes over `count` bytes, and returns where they start. */
  #skip(count: number): number {
    const start = this.at;
    if (!(count >= 0 && count <= this.end - start)) throw overrun(count, this.end - start);
    this.at = start + count;
    return start;
  }

  readBoolean(): boolean {
    return this.readByte() !== 0;
  }

  readByte(): number {
    return this.#view.getInt8(this.#skip(1));
  }

  readShort(): number {
    return this.#view.getInt16(this.#skip(2));
  }

  readChar(): string {
    return String.fromCharCode(this.readShort());
  }

  readInt(): number {
    return this.#view.getInt32(this.#skip(4));
  }

  readFloat(): number {
    return this.#view.getFloat32(this.#skip(4));
  }

  readDouble(): number {
    return this.#view.getFloat64(this.#skip(8));
  }

  /** A bigint, unless the reader's `longs` option is `'number'`. */
  readLong(): bigint | number {
    const value = getBigInt64BE(this.#view, this.#skip(8));
    return this.#longsAsNumbers ? exactNumber(value) : value;
  }

  /** WritableUtils.readVInt. */
  readVInt(): number {
    // Most are one byte. With the rest in another method, V8 inlines this one everywhere.
    const { at } = this;
    if (at >= this.end || this.#buffer[at] > 0x7f) return this.#longVInt();
    this.at = at + 1;
    return this.#buffer[at];
  }

  #longVInt(): number {
    const first = this.readByte();
    if (first >= -112) return first;
    let value = 0;
    for (let left = vIntSize(first) - 1; left > 0; left--) value = value * 256 + this.#buffer[this.#skip(1)];
    if (value >= 2 ** 31) throw corrupt('A VInt has more than 32 bits.');
    return first < -120 ? ~value : value;
  }

  /** WritableUtils.readVLong. A bigint, unless the reader's `longs` option is `'number'`. */
  readVLong(): bigint | number {
    const first = this.readByte();
    let value = BigInt(first >= -112 ? first : 0);
    for (let left = vIntSize(first) - 1; left > 0; left--) value = (value << 8n) | BigInt(this.#buffer[this.#skip(1)]);
    value = BigInt.asIntN(64, first < -120 ? ~value : value);
    return this.#longsAsNumbers ? exactNumber(value) : value;
  }

  /** An int that counts the items that follow. It is checked, so that a damaged one allocates nothing. */
  readCount(): number {
    const count = this.readInt();
    if (count < 0 || count > this.remaining) throw overrun(count, this.remaining);
    return count;
  }

  /** A copy of the next `count` bytes. */
  readBytes(count: number): Buffer {
    return Buffer.from(this.borrow(count));
  }

  /** @internal The next `count` bytes, without a copy. */
  borrow(count: number): Buffer {
    return this.#buffer.subarray(this.#skip(count), this.at);
  }

  /** Java's readUTF, and Hadoop's UTF8.readString. */
  readUTF(): string {
    const start = this.#skip(this.readShort() & 0xffff);
    return this.#shortAscii(start, this.at) ?? decodeModifiedUtf8(this.#buffer.subarray(start, this.at));
  }

  /** Text.readString. Bytes that are not UTF-8 are an error. */
  readText(): string {
    const start = this.#skip(this.readVInt());
    return this.#shortAscii(start, this.at) ?? this.#utf8(start, this.at);
  }

  /** A nested Writable, by its class name. */
  read(className: string): unknown {
    return this.nested(() => requireWritable(className).read(this));
  }

  /** @internal Runs `read` one level deeper. */
  nested<T>(read: () => T): T {
    if (this.#depth >= this.#limits.depth) throw limitExceeded(this.#limits, 'depth', 'The nesting of a Writable');
    this.#depth++;
    try {
      return read();
    } finally {
      this.#depth--;
    }
  }

  /** One call into Node costs more than a short string does, so these are cut from a window that is decoded once. */
  #shortAscii(start: number, end: number): string | undefined {
    if (end - start > COPIED_SUBSTRING) return undefined;
    if (start < this.#windowStart || end > this.#windowStart + this.#window.length) this.#moveWindow(start);
    if (!this.#windowIsAscii) for (let at = start; at < end; at++) if (this.#buffer[at] > 0x7f) return undefined;
    return this.#window.substring(start - this.#windowStart, end - this.#windowStart);
  }

  #moveWindow(start: number): void {
    const bytes = this.#buffer.subarray(start, start + TEXT_WINDOW);
    this.#window = bytes.toString('latin1');
    this.#windowStart = start;
    this.#windowIsAscii = isAscii(bytes);
  }

  #utf8(start: number, end: number): string {
    const text = this.#buffer.toString(undefined, start, end);
    if (text.includes('\ufffd') && !isUtf8(this.#buffer.subarray(start, end))) {
      throw new HowdahError('BAD_RECORD', 'A Text is not valid UTF-8. To get its bytes, set textAsBytes.');
    }
    return text;
  }
}

/** The bytes in a VInt or VLong that starts with this signed byte. */
export function vIntSize(first: number): number {
  return first >= -112 ? 1 : first < -120 ? -119 - first : -111 - first;
}

function overrun(count: number, remaining: number): HowdahError {
  return corrupt(`A value declares a size of ${count} where ${remaining} bytes remain.`);
}
