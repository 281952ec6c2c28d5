import { writeVarint } from '../../../base/bytes/varint.js';
import { countBits } from '../../../schema/columns/bitmap.js';
import { extremesOf } from '../../../schema/columns/bounds.js';
import {
  type BooleanColumn,
  bytesOf,
  type Column,
  type FlatColumn,
  fromBytes,
  halvesOf,
  type Int64Column,
  type NumberColumn,
  type WideColumn,
} from '../../../schema/columns/column.js';
import { wideAt } from '../../../schema/columns/stored.js';
import { Encoding, Kind, StreamKind } from '../messages.js';
import type { Node } from '../tree.js';
import { ColumnWriter, dense, type StripeState } from './column-writer.js';
import { IntegerEncoder } from './integers.js';
import { type Summary, widen } from './statistics.js';
import { BooleanEncoder, ByteEncoder, OutputStream, RawStream } from './streams.js';

type Integers = (NumberColumn & { layout: 'int32' }) | Int64Column | WideColumn;

export class BooleanWriter extends ColumnWriter {
  readonly #data = new BooleanEncoder(StreamKind.DATA, this.stripe.compression);
  protected override streams = [this.#data];

  protected writeValues(column: Column, rows: Int32Array | undefined): void {
    const { length, values } = dense(column, rows) as BooleanColumn;
    this.#data.addBits(length, values);
    this.summary.sum += countBits(values, length);
  }
}

/** Integers of every size, and dates. */
export class IntegerWriter extends ColumnWriter {
  readonly #data: ByteEncoder | IntegerEncoder;

  constructor(node: Node, stripe: StripeState) {
    super(node, stripe);
    const { compression } = stripe;
    const isByte = node.kind === Kind.BYTE;
    this.#data = isByte
      ? new ByteEncoder(StreamKind.DATA, compression)
      : new IntegerEncoder(StreamKind.DATA, compression, true);
    this.streams = [this.#data];
    if (!isByte) this.encoding = { kind: Encoding.DIRECT_V2 };
  }

  protected writeValues(column: Column, rows: Int32Array | undefined): void {
    const integers = dense(column, rows) as Exclude<Integers, WideColumn>;
    if (integers.layout === 'int32') this.#data.add(integers.values);
    else (this.#data as IntegerEncoder).claim(integers.length).set(halvesOf(integers.values));
    widenTo(this.summary, integers);
  }
}

export class FloatWriter extends ColumnWriter {
  readonly #data = new RawStream(StreamKind.DATA, this.stripe.compression);
  protected override streams = [this.#data];

  protected writeValues(column: Column, rows: Int32Array | undefined): void {
    const floats = dense(column, rows) as NumberColumn;
    this.#data.add(bytesOf(floats));
    summarise(this.summary, floats.values);
  }
}

/** Readers know from a sum of NaN that the bounds are of no use. */
function summarise(summary: Summary, values: ArrayLike<number>): void {
  let min = Infinity;
  let max = -Infinity;
  let sum = 0;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (value < min) min = value;
    if (value > max || Number.isNaN(value)) max = value;
    sum += value;
  }
  summary.sum += sum;
  widen(summary, min, max);
}

export class DecimalWriter extends ColumnWriter {
  readonly #data = new VarintStream(StreamKind.DATA, this.stripe.compression);
  readonly #scales = new IntegerEncoder(StreamKind.SECONDARY, this.stripe.compression, true);
  protected override streams = [this.#data, this.#scales];
  protected override encoding = { kind: Encoding.DIRECT_V2 };

  protected writeValues(column: Column, rows: Int32Array | undefined): void {
    const decimals = dense(column, rows) as Int64Column | WideColumn;
    this.#data.add(decimals);
    this.#scales.add(new Int32Array(decimals.length).fill(this.node.scale));
    widenTo(this.summary, decimals);
  }
}

class VarintStream extends OutputStream {
  add(column: Int64Column | WideColumn): void {
    const { words, width } = wordsOf(column);
    for (let i = 0; i < column.length; i++) {
      // Most values need no bigint.
      const near = highOf(words, width, i) * 2 ** 32 + (words[width * i] >>> 0);
      if (Math.abs(near) < 2 ** 51) writeVarint(this.out, near < 0 ? -2 * near - 1 : 2 * near);
      else {
        const exact = integerAt(column, i) as bigint;
        writeVarint(this.out, exact < 0n ? -2n * exact - 1n : 2n * exact);
      }
    }
    this.spill();
  }
}

/** A column's integers as `width` words each, the lowest first. */
export function wordsOf(column: Int64Column | WideColumn): { words: Int32Array; width: number } {
  const { values } = fromBytes('int32', bytesOf(column), 4) as { values: Int32Array };
  return { words: values, width: values.length / column.length };
}

/** All but the lowest word of such an integer. It is exact while the whole has no more than 85 bits. */
export function highOf(words: Int32Array, width: number, index: number): number {
  const at = width * index;
  if (width === 2) return words[at + 1];
  return (words[at + 3] * 2 ** 32 + (words[at + 2] >>> 0)) * 2 ** 32 + (words[at + 1] >>> 0);
}

function integerAt(column: Integers, index: number): number | bigint {
  return column.layout === 'wide' ? wideAt(column, index) : column.values[index];
}

function widenTo(summary: Summary, column: Integers): void {
  const [least, greatest] = extremesOf(column as FlatColumn) as number[];
  widen(summary, integerAt(column, least), integerAt(column, greatest));
}
