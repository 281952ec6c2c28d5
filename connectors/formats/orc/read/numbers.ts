import type { ChunkReader } from '../../../base/bytes/chunk-reader.js';
import { julianToGregorianDays } from '../../../schema/calendar.js';
import { bitmapOf } from '../../../schema/columns/bitmap.js';
import { builderOf } from '../../../schema/columns/builders.js';
import { type Column, fromBytes, layoutOf, nullColumn } from '../../../schema/columns/column.js';
import type { Type } from '../../../schema/types.js';
import { Kind, StreamKind } from '../messages.js';
import { isSparkTime } from '../to-avro.js';
import type { Node } from '../tree.js';
import { ScalarReader } from './column-reader.js';
import type { IntegerDecoder } from './integers.js';
import type { ByteDecoder } from './runs.js';
import type { Streams } from './stripe.js';

/** Booleans and tinyints. */
export class ByteReader extends ScalarReader {
  readonly #data: ByteDecoder;

  constructor(node: Node, type: Type, streams: Streams) {
    super(node, type, streams);
    this.#data = node.kind === Kind.BYTE ? streams.bytes(node) : streams.booleans(node, StreamKind.DATA);
  }

  protected loadValues(count: number): Promise<unknown> {
    return this.#data.peek(count);
  }

  protected values(length: number): Column {
    const bytes = this.#data.take(length);
    if (this.node.kind === Kind.BOOLEAN) return { layout: 'boolean', length, values: bitmapOf(bytes) };
    return { layout: 'int32', length, values: new Int32Array(new Int8Array(bytes)) };
  }
}

/** Integers and dates, and the short decimals of the draft of version 2. */
export class IntegerReader extends ScalarReader {
  readonly #data: IntegerDecoder;
  readonly #isJulian: boolean;

  constructor(node: Node, type: Type, streams: Streams) {
    super(node, type, streams);
    this.#data = streams.integers(node, StreamKind.DATA, true, node.kind === Kind.DECIMAL || undefined);
    this.#isJulian = node.kind === Kind.DATE && streams.stripe.tail.isJulian;
  }

  protected loadValues(count: number): Promise<unknown> {
    return this.#data.peek(count);
  }

  protected values(length: number): Column {
    const halves = this.#data.take(length);
    const layout = layoutOf(this.type);
    if (layout === 'null') return nullColumn(length);
    if (layout === 'int64') {
      const values = new BigInt64Array(halves.slice().buffer);
      return { layout, length, values: isSparkTime(this.node) ? values.map((nanos) => nanos / 1000n) : values };
    }
    const values = new Int32Array(length);
    const spare = this.node.kind === Kind.SHORT ? 16 : 0;
    for (let i = 0; i < length; i++) {
      const value = halves[2 * i];
      if (halves[2 * i + 1] !== value >> 31 || (value << spare) >> spare !== value) {
        throw this.damaged('has a value that is too large for its type');
      }
      values[i] = this.#isJulian ? julianToGregorianDays(value) : value;
    }
    return { layout: 'int32', length, values };
  }
}

export class FloatReader extends ScalarReader {
  readonly #data: ChunkReader;
  readonly #size: number;

  constructor(node: Node, type: Type, streams: Streams) {
    super(node, type, streams);
    this.#data = streams.raw(node);
    this.#size = node.kind === Kind.FLOAT ? 4 : 8;
  }

  protected loadValues(count: number): Promise<unknown> {
    return this.#data.need(count * this.#size, 'an ORC stream');
  }

  protected values(count: number): Column {
    return fromBytes(this.#size === 4 ? 'float32' : 'float64', takeBytes(this.#data, count * this.#size), this.#size);
  }
}

/** Bytes that `need` has fetched. */
export function takeBytes(input: ChunkReader, count: number): Buffer {
  input.at += count;
  return input.buffer.subarray(input.at - count, input.at);
}

/** 38 digits and a sign, at seven bits each. */
const MAX_DECIMAL_BYTES = 19;

/** Each value is a varint with a scale of its own, as Java drops trailing zeros. */
export class DecimalReader extends ScalarReader {
  readonly #data: ChunkReader;
  readonly #scales: IntegerDecoder;

  constructor(node: Node, type: Type, streams: Streams) {
    super(node, type, streams);
    this.#data = streams.raw(node);
    this.#scales = streams.integers(node, StreamKind.SECONDARY, true);
  }

  protected async loadValues(count: number): Promise<void> {
    await this.#scales.peek(count);
    await this.#data.fill(count * MAX_DECIMAL_BYTES);
  }

  protected values(count: number): Column {
    const builder = builderOf(this.type);
    const scales = this.#scales.take(count);
    const bound = POWERS[this.node.precision] ?? 2 ** 53;
    const exactBound = 10n ** BigInt(this.node.precision);
    for (let i = 0; i < count; i++) {
      const digits = this.#readVarint();
      const shift = this.node.scale - scales[2 * i];
      const quick = typeof digits === 'number' && shift >= 0 && shift < 16 ? digits * POWERS[shift] : Infinity;
      builder.addValue(Math.abs(quick) < bound ? quick : this.#rescaled(BigInt(digits), shift, exactBound));
    }
    return builder.finish();
  }

  #readVarint(): number | bigint {
    const input = this.#data;
    const { buffer, at: start } = input;
    while (buffer[input.at++] >= 128);
    if (input.available < 0 || input.at - start > MAX_DECIMAL_BYTES) throw this.damaged('has a decimal with no end');
    if (input.at - start <= 7) {
      let zigzag = 0;
      for (let at = input.at - 1; at >= start; at--) zigzag = zigzag * 128 + (buffer[at] & 127);
      return buffer[start] & 1 ? -(zigzag + 1) / 2 : zigzag / 2;
    }
    let zigzag = 0n;
    for (let at = input.at - 1; at >= start; at--) zigzag = (zigzag << 7n) | BigInt(buffer[at] & 127);
    return (zigzag >> 1n) ^ -(zigzag & 1n);
  }

  #rescaled(digits: bigint, shift: number, bound: bigint): bigint {
    const factor = 10n ** BigInt(Math.min(Math.abs(shift), 100));
    const value = shift >= 0 ? digits * factor : digits / factor;
    if ((shift >= 0 || digits % factor === 0n) && -bound < value && value < bound) return value;
    const { precision, scale } = this.node;
    throw this.damaged(`has a value that a decimal(${precision}, ${scale}) cannot hold`);
  }
}

const POWERS = Array.from({ length: 16 }, (_, power) => Number(`1e${power}`));
