import { bytesOfInteger, integerOfBytes } from '../decimal.js';
import type { Stored } from '../types.js';
import { emptyBitmap, setBit } from './bitmap.js';
import type { BinaryColumn, Column, NumberColumn } from './column.js';

type Items = Uint8Array | Int32Array | Float32Array | Float64Array;

/** Small, as a wide table that is written to many partitions has a great many builders. */
export const FIRST_CAPACITY = 16;

/** A longer copy, with room for at least `needed` items. */
export function grown<T extends Items>(items: T, needed: number): T {
  const larger = new (items.constructor as new (length: number) => T)(Math.max(needed, items.length * 2));
  larger.set(items);
  return larger;
}

/** Makes a column from its values, one at a time. They must fit its type, as nothing is checked here. */
export abstract class ColumnBuilder {
  length = 0;
  /** Set bits are nulls, so that adding a value need not touch it. */
  #nulls?: Uint8Array;

  /** About how much memory the values so far take. */
  abstract get byteLength(): number;

  /** Adds a value that is not null. */
  abstract addValue(value: Stored): void;

  /** Adds a slot whose content means nothing. */
  protected abstract addBlank(): void;

  protected abstract build(length: number, validity: Uint8Array | undefined): Column;

  add(value: Stored): void {
    if (value === null) this.addNull();
    else this.addValue(value);
  }

  addNull(): void {
    this.#nulls ??= new Uint8Array(FIRST_CAPACITY);
    if (this.length >> 3 >= this.#nulls.length) this.#nulls = grown(this.#nulls, (this.length >> 3) + 1);
    setBit(this.#nulls, this.length);
    this.addBlank();
  }

  /** The column, in memory of its own. The builder starts again from empty. */
  finish(): Column {
    const nulls = this.#nulls;
    const validity = nulls && emptyBitmap(this.length).map((_, at) => (at < nulls.length ? ~nulls[at] : 0xff));
    const column = this.build(this.length, validity);
    this.length = 0;
    this.#nulls = undefined;
    return column;
  }
}

export class NullBuilder extends ColumnBuilder {
  readonly byteLength = 0;

  addValue(): void {
    this.length++;
  }

  protected addBlank(): void {
    this.length++;
  }

  protected build(length: number): Column {
    return { layout: 'null', length };
  }
}

export class BooleanBuilder extends ColumnBuilder {
  #values = new Uint8Array(FIRST_CAPACITY);

  get byteLength(): number {
    return this.length >> 3;
  }

  addValue(value: Stored): void {
    if (this.length >> 3 === this.#values.length) this.#values = grown(this.#values, 0);
    if (value) setBit(this.#values, this.length);
    this.length++;
  }

  protected addBlank(): void {
    this.addValue(false);
  }

  protected build(length: number, validity: Uint8Array | undefined): Column {
    const values = this.#values.slice(0, (length + 7) >> 3);
    this.#values.fill(0);
    return { layout: 'boolean', length, validity, values };
  }
}

const NUMBER_ARRAYS = { int32: Int32Array, float32: Float32Array, float64: Float64Array };

export class NumberBuilder extends ColumnBuilder {
  #values: NumberColumn['values'];

  constructor(readonly layout: NumberColumn['layout']) {
    super();
    this.#values = new NUMBER_ARRAYS[layout](FIRST_CAPACITY);
  }

  get byteLength(): number {
    return this.length * this.#values.BYTES_PER_ELEMENT;
  }

  addValue(value: Stored): void {
    if (this.length === this.#values.length) this.#values = grown(this.#values, 0);
    this.#values[this.length++] = value as number;
  }

  protected addBlank(): void {
    this.addValue(0);
  }

  protected build(length: number, validity: Uint8Array | undefined): Column {
    return { layout: this.layout, length, validity, values: this.#values.slice(0, length) } as NumberColumn;
  }
}

const long = new BigInt64Array(1);
const longHalves = new Int32Array(long.buffer);

export class Int64Builder extends ColumnBuilder {
  #halves = new Int32Array(FIRST_CAPACITY);

  get byteLength(): number {
    return this.length * 8;
  }

  /** A number, a bigint, or the big-endian bytes of a decimal. */
  addValue(value: Stored): void {
    if (typeof value === 'number') {
      this.addHalves(value | 0, Math.floor(value / 2 ** 32));
    } else {
      long[0] = typeof value === 'bigint' ? value : BigInt(integerOfBytes(value as Buffer));
      this.addHalves(longHalves[0], longHalves[1]);
    }
  }

  addHalves(low: number, high: number): void {
    const at = this.length++ * 2;
    if (at === this.#halves.length) this.#halves = grown(this.#halves, 0);
    this.#halves[at] = low;
    this.#halves[at + 1] = high;
  }

  protected addBlank(): void {
    this.addHalves(0, 0);
  }

  protected build(length: number, validity: Uint8Array | undefined): Column {
    return { layout: 'int64', length, validity, values: new BigInt64Array(this.#halves.slice(0, length * 2).buffer) };
  }
}

/** Below this many bytes, a loop copies faster than a call into Node. */
const SHORT = 32;

function withRoom(data: Buffer, used: number, more: number): Buffer {
  if (used + more <= data.length) return data;
  const larger = Buffer.allocUnsafeSlow(Math.max(used + more, data.length * 2));
  data.copy(larger, 0, 0, used);
  return larger;
}

export class BinaryBuilder extends ColumnBuilder {
  #offsets = new Int32Array(FIRST_CAPACITY);
  #data: Buffer = Buffer.alloc(0);
  #used = 0;

  get byteLength(): number {
    return this.#used + this.length * 4;
  }

  /** A well-formed string, or bytes. */
  addValue(value: Stored): void {
    if (typeof value === 'string') this.#addText(value);
    else this.addBytes(value as Uint8Array, 0, (value as Uint8Array).length);
  }

  addBytes(source: Uint8Array, start: number, end: number): void {
    const data = withRoom(this.#data, this.#used, end - start);
    if (end - start > SHORT) data.set(source.subarray(start, end), this.#used);
    else for (let from = start, to = this.#used; from < end; ) data[to++] = source[from++];
    this.#end(data, end - start);
  }

  /** The values so far, valid until the next is added. */
  peek(): BinaryColumn {
    return { layout: 'binary', length: this.length, offsets: this.#offsets, data: this.#data };
  }

  #addText(text: string): void {
    const at = this.#used;
    const data = withRoom(this.#data, at, text.length > 4096 ? Buffer.byteLength(text) : text.length * 3);
    let size = 0;
    if (text.length <= SHORT) {
      for (; size < text.length && text.charCodeAt(size) < 0x80; size++) data[at + size] = text.charCodeAt(size);
    }
    this.#end(data, size === text.length ? size : data.write(text, at));
  }

  #end(data: Buffer, size: number): void {
    this.#data = data;
    this.#used += size;
    if (++this.length === this.#offsets.length) this.#offsets = grown(this.#offsets, 0);
    this.#offsets[this.length] = this.#used;
  }

  protected addBlank(): void {
    this.#end(this.#data, 0);
  }

  protected build(length: number, validity: Uint8Array | undefined): Column {
    const data = Buffer.from(this.#data.subarray(0, this.#used));
    this.#used = 0;
    return { layout: 'binary', length, validity, offsets: this.#offsets.slice(0, length + 1), data };
  }
}

export class FixedBuilder extends ColumnBuilder {
  protected readonly layout: 'fixed' | 'wide' = 'fixed';
  #data: Buffer = Buffer.alloc(0);

  constructor(readonly size: number) {
    super();
  }

  get byteLength(): number {
    return this.length * this.size;
  }

  addValue(value: Stored): void {
    this.#data = withRoom(this.#data, this.byteLength, this.size);
    this.#data.set(value as Uint8Array, this.length++ * this.size);
  }

  protected addBlank(): void {
    this.#data = withRoom(this.#data, this.byteLength, this.size);
    this.#data.fill(0, this.byteLength, ++this.length * this.size);
  }

  protected build(length: number, validity: Uint8Array | undefined): Column {
    const { layout, size } = this;
    return { layout, length, validity, size, data: Buffer.from(this.#data.subarray(0, length * size)) };
  }
}

export class WideBuilder extends FixedBuilder {
  protected override readonly layout = 'wide';
  readonly #pair = new BigInt64Array(2);
  readonly #pairBytes = new Uint8Array(this.#pair.buffer);

  /** A number, a bigint, or the big-endian bytes of a decimal. */
  override addValue(value: Stored): void {
    const integer = BigInt(typeof value === 'object' ? integerOfBytes(value as Buffer) : value);
    this.#pair[0] = integer;
    this.#pair[1] = integer >> 64n;
    super.addValue(this.size === 16 ? this.#pairBytes : bytesOfInteger(integer, this.size).reverse());
  }
}
