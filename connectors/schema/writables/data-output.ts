import { ByteWriter } from '../../base/bytes/byte-writer.js';
import { setBigInt64BE } from '../../base/bytes/int64.js';
import { codeAt } from '../../base/text/characters.js';
import { mismatch } from './mismatch.js';
import { encodeModifiedUtf8, modifiedUtf8Length } from './modified-utf8.js';
import { requireWritable } from './registry.js';

/** Up to this length, a loop copies ASCII sooner than a call into Node does. */
const SHORT_TEXT = 40;

/**
 * Java's DataOutput. A value that the Java type cannot hold exactly is a TYPE_MISMATCH error.
 *
 * @example
 * function write(visit: { page: string; hits: number }, output: DataOutput) {
 *   output.writeText(visit.page);
 *   output.writeInt(visit.hits);
 * }
 */
export class DataOutput extends ByteWriter {
  writeBoolean(value: boolean): void {
    if (typeof value !== 'boolean') throw mismatch(value, 'a boolean');
    this.byte(value ? 1 : 0);
  }

  writeByte(value: number): void {
    this.byte(integer(value, 8));
  }

  writeShort(value: number): void {
    const at = this.claim(2);
    this.view.setInt16(at, integer(value, 16));
  }

  writeChar(value: string): void {
    if (typeof value !== 'string' || value.length !== 1) throw mismatch(value, 'one UTF-16 character');
    this.writeShort((value.charCodeAt(0) << 16) >> 16);
  }

  writeInt(value: number): void {
    const at = this.claim(4);
    this.view.setInt32(at, integer(value, 32));
  }

  writeLong(value: bigint | number): void {
    const at = this.claim(8);
    setBigInt64BE(this.view, at, long(value));
  }

  writeFloat(value: number): void {
    const number = double(value);
    if (!Object.is(Math.fround(number), number)) throw mismatch(value, 'exact as a float (Math.fround rounds to one)');
    const at = this.claim(4);
    this.view.setFloat32(at, number);
  }

  writeDouble(value: number): void {
    const at = this.claim(8);
    this.view.setFloat64(at, double(value));
  }

  /** WritableUtils.writeVInt. */
  writeVInt(value: number): void {
    const number = integer(value, 32);
    if (number >= -112 && number <= 127) this.byte(number);
    else this.#longVInt(number);
  }

  #longVInt(number: number): void {
    const magnitude = number < 0 ? ~number : number;
    const size = 4 - (Math.clz32(magnitude) >> 3);
    this.byte((number < 0 ? -120 : -112) - size);
    for (let shift = 8 * (size - 1); shift >= 0; shift -= 8) this.byte(magnitude >> shift);
  }

  /** WritableUtils.writeVLong. */
  writeVLong(value: bigint | number): void {
    const number = long(value);
    if (BigInt.asIntN(32, number) === number) {
      this.writeVInt(Number(number));
      return;
    }
    const magnitude = number < 0n ? ~number : number;
    const size = Math.ceil(magnitude.toString(16).length / 2);
    this.byte((number < 0n ? -120 : -112) - size);
    for (let shift = 8 * (size - 1); shift >= 0; shift -= 8) this.byte(Number((magnitude >> BigInt(shift)) & 0xffn));
  }

  /** The bytes alone, with no length. */
  writeBytes(value: Uint8Array): void {
    if (!(value instanceof Uint8Array)) throw mismatch(value, 'a Buffer');
    this.bytes(value);
  }

  /** Java's writeUTF, and Hadoop's UTF8.writeString. */
  writeUTF(value: string): void {
    const size = typeof value === 'string' ? modifiedUtf8Length(value) : Infinity;
    if (size > 0xffff) throw mismatch(value, 'a string of at most 65,535 bytes');
    const at = this.claim(2 + size);
    this.view.setUint16(at, size);
    encodeModifiedUtf8(value, this.buffer, at + 2);
  }

  /** Text.writeString. */
  writeText(value: string): void {
    if (typeof value !== 'string') throw mismatch(value, 'a string');
    if (value.length > SHORT_TEXT || !this.#shortAscii(value)) this.#utf8(value);
  }

  #utf8(value: string): void {
    if (!value.isWellFormed()) throw mismatch(value, 'storable as UTF-8, since it has a lone surrogate');
    const size = Buffer.byteLength(value);
    this.writeVInt(size);
    const at = this.claim(size);
    this.buffer.write(value, at, size);
  }

  /** A nested Writable, by its class name. */
  write(className: string, value: unknown): void {
    requireWritable(className).write(value, this);
  }

  #shortAscii(text: string): boolean {
    const { length } = text;
    this.reserve(1 + length);
    const { buffer, length: start } = this;
    let bits = 0;
    for (let index = 0; index < length; index++) {
      const unit = codeAt(text, index);
      bits |= unit;
      buffer[start + 1 + index] = unit;
    }
    if (bits > 0x7f) return false;
    buffer[start] = length;
    this.length = start + 1 + length;
    return true;
  }
}

function integer(value: unknown, bits: number): number {
  const number = typeof value === 'bigint' ? Number(value) : value;
  if (typeof number === 'number' && Object.is((number << (32 - bits)) >> (32 - bits), number)) return number;
  throw mismatch(value, `a whole number of ${bits} bits`);
}

function long(value: unknown): bigint {
  const whole =
    typeof value === 'number' && Number.isInteger(value) && !Object.is(value, -0) ? BigInt(value as number) : value;
  if (typeof whole === 'bigint' && BigInt.asIntN(64, whole) === whole) return whole;
  throw mismatch(value, 'a whole number of 64 bits');
}

function double(value: unknown): number {
  if (typeof value === 'number') return value;
  const number = typeof value === 'bigint' ? Number(value) : NaN;
  if (Number.isFinite(number) && BigInt(number) === value) return number;
  throw mismatch(value, typeof value === 'bigint' ? 'exact as a double' : 'a number');
}
