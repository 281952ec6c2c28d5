import { ByteWriter } from '../../base/bytes/byte-writer.js';
import { Converted, type Element, Physical, valueWidth } from './metadata.js';

enum Order {
  NONE,
  BOOLEAN,
  BYTES,
  FIXED_BYTES,
  DECIMAL,
  INT32,
  UINT32,
  INT64,
  UINT64,
  FLOAT,
  DOUBLE,
}

/** Longer bounds would swell the footer, which every reader fetches. */
const MAX_BOUND_BYTES = 4096;

/** The least and greatest value of a column chunk, by which other engines skip row groups. */
export class Bounds {
  readonly #width: number;
  #order: Order;
  /** The least and greatest value of each page. */
  readonly #candidates = new ByteWriter(64);

  constructor(element: Element) {
    this.#width = valueWidth(element);
    this.#order = orderOf(element);
  }

  /** Takes plainly encoded values into account. */
  add(plain: ByteWriter): void {
    for (const value of this.#extremes(plain)) this.#candidates.bytes(value);
  }

  finish(): { min?: Buffer; max?: Buffer } {
    const [min, max] = this.#extremes(this.#candidates).map((value) =>
      Buffer.from(value.subarray(this.#width ? 0 : 4)),
    );
    if (!min || min.length > MAX_BOUND_BYTES || max.length > MAX_BOUND_BYTES) return {};
    if (this.#order === Order.FLOAT || this.#order === Order.DOUBLE) {
      // A bound of zero has to cover both -0 and +0.
      const isZero = (value: Buffer) =>
        (this.#order === Order.FLOAT ? value.readFloatLE() : value.readDoubleLE()) === 0;
      if (isZero(min)) min[min.length - 1] = 0x80;
      if (isZero(max)) max[max.length - 1] = 0;
    }
    return { min, max };
  }

  #extremes({ view, buffer, length }: ByteWriter): Buffer[] {
    const order = this.#order;
    const width = this.#width;
    if (order === Order.NONE || length === 0) return [];
    let least = 0;
    let most = 0;
    let low = keyAt(order, view, 0);
    let high = low;
    // Nearly every value is settled by its key. Only a tie with a bound needs the values themselves.
    for (let at = 0; at < length; at = endOf(view, at, width)) {
      const key = keyAt(order, view, at);
      if (key > low && key < high) continue;
      if (Number.isNaN(key)) {
        // Engines disagree on where NaN sorts, so any bounds could make one skip rows that match.
        this.#order = Order.NONE;
        return [];
      }
      if (key < low || (key === low && breakTie(order, view, at, least, width) < 0)) {
        least = at;
        low = key;
      } else if (key > high || (key === high && breakTie(order, view, at, most, width) > 0)) {
        most = at;
        high = key;
      }
    }
    return [least, most].map((at) => buffer.subarray(at, endOf(view, at, width)));
  }
}

function endOf(view: DataView, at: number, width: number): number {
  return at + (width || 4 + view.getInt32(at, true));
}

function orderOf({ type, converted, logical }: Element): Order {
  const unsigned = logical?.integer?.signed === false;
  if (type === Physical.BOOLEAN) return Order.BOOLEAN;
  if (type === Physical.INT96 || converted === Converted.INTERVAL) return Order.NONE;
  if (type === Physical.INT32) return unsigned ? Order.UINT32 : Order.INT32;
  if (type === Physical.INT64) return unsigned ? Order.UINT64 : Order.INT64;
  if (type === Physical.FLOAT) return Order.FLOAT;
  if (type === Physical.DOUBLE) return Order.DOUBLE;
  if (type === Physical.BYTE_ARRAY) return Order.BYTES;
  return logical?.decimal ? Order.DECIMAL : Order.FIXED_BYTES;
}

/** A number that never falls as the value rises. It is one switch, as V8 cannot inline a choice of closures. */
function keyAt(order: Order, view: DataView, at: number): number {
  switch (order) {
    case Order.BYTES:
      return prefixAt(view, at + 4, view.getInt32(at, true));
    case Order.INT32:
      return view.getInt32(at, true);
    case Order.UINT32:
      return view.getUint32(at, true);
    case Order.INT64:
      return view.getInt32(at + 4, true) * 2 ** 32 + view.getUint32(at, true);
    case Order.UINT64:
      return view.getUint32(at + 4, true) * 2 ** 32 + view.getUint32(at, true);
    case Order.FLOAT:
      return view.getFloat32(at, true);
    case Order.DOUBLE:
      return view.getFloat64(at, true);
    case Order.DECIMAL:
      return view.getInt8(at);
    default:
      return view.getUint8(at);
  }
}

/** The first six bytes, padded with zeros. */
function prefixAt(view: DataView, at: number, length: number): number {
  if (length >= 6) return view.getUint32(at) * 2 ** 16 + view.getUint16(at + 4);
  let prefix = 0;
  for (let i = 0; i < 6; i++) prefix = prefix * 256 + (i < length ? view.getUint8(at + i) : 0);
  return prefix;
}

/** Compares two values that have the same key. */
function breakTie(order: Order, view: DataView, a: number, b: number, width: number): number {
  if (order === Order.FIXED_BYTES || order === Order.DECIMAL) return compareBytes(view, a, b, width);
  // Such integers are within a rounding of each other, so the difference of their low halves is exact.
  if (order === Order.INT64 || order === Order.UINT64) return (view.getInt32(a, true) - view.getInt32(b, true)) | 0;
  if (order !== Order.BYTES) return 0;
  const aLength = view.getInt32(a, true);
  const bLength = view.getInt32(b, true);
  return compareBytes(view, a + 4, b + 4, Math.min(aLength, bLength)) || aLength - bLength;
}

function compareBytes(view: DataView, a: number, b: number, length: number): number {
  let i = 0;
  // Values often share a prefix, which is passed over a word at a time.
  while (i + 4 <= length && view.getInt32(a + i, true) === view.getInt32(b + i, true)) i += 4;
  for (; i < length; i++) {
    const difference = view.getUint8(a + i) - view.getUint8(b + i);
    if (difference !== 0) return difference;
  }
  return 0;
}
