import { type Limits, limitExceeded } from '../../base/conf/limits.js';
import { HowdahError } from '../../base/errors.js';
import { bitAt } from '../../schema/columns/bitmap.js';
import { type BinaryColumn, type Column, layoutOf, sizeOf } from '../../schema/columns/column.js';
import { BinaryBuilder } from '../../schema/columns/flat-builders.js';
import { holdsUtf8 } from '../../schema/columns/utf8.js';
import { floatOfHalf } from '../../schema/half-float.js';
import type { ScalarType } from '../../schema/types.js';
import { type ArrayData, bytesOf, integersOf, itemsOf } from './body.js';
import { damaged, TypeId, Unit } from './metadata.js';

type Validity = Uint8Array | undefined;

const DAY_MS = 86_400_000n;
const VIEW_SIZE = 16;
const INLINE_BYTES = 12;

export function decodeScalars(array: ArrayData, type: ScalarType, validity: Validity, limits: Limits): Column {
  const {
    length,
    buffers: [, values],
  } = array;
  const { typeId, bitWidth = 64, signed, precision, unit } = array.type;
  const slots = { length, validity };
  const longs = () => itemsOf(BigInt64Array, values, length);
  switch (typeId) {
    case TypeId.Bool:
      return { ...slots, layout: 'boolean', values: bytesOf(values, Math.ceil(length / 8)) };
    case TypeId.Float:
      if (precision === 2) return { ...slots, layout: 'float64', values: itemsOf(Float64Array, values, length) };
      return {
        ...slots,
        layout: 'float32',
        values:
          precision === 1
            ? itemsOf(Float32Array, values, length)
            : Float32Array.from(itemsOf(Uint16Array, values, length), floatOfHalf),
      };
    case TypeId.Int:
      if (layoutOf(type) === 'int32')
        return { ...slots, layout: 'int32', values: integersOf(values, length, bitWidth, signed) };
      return resized(array, type, validity, bitWidth / 8, Boolean(signed));
    case TypeId.Decimal:
      return resized(array, type, validity, bitWidth / 8, true);
    case TypeId.Date: {
      const days = (millis: bigint, row: number) =>
        exactly(
          millis % DAY_MS === 0n && BigInt.asIntN(32, millis / DAY_MS) === millis / DAY_MS,
          Number(millis / DAY_MS),
          validity,
          row,
        );
      return {
        ...slots,
        layout: 'int32',
        values: unit === 0 ? integersOf(values, length, 32) : Int32Array.from(longs(), days),
      };
    }
    case TypeId.Time:
      if (bitWidth === 64) return { ...slots, layout: 'int64', values: longs() };
      return {
        ...slots,
        layout: 'int32',
        values: integersOf(values, length, 32).map((time, row) =>
          unit === Unit.Seconds ? exactly(Math.abs(time) <= 86_400, time * 1000, validity, row) : time,
        ),
      };
    case TypeId.Timestamp: {
      const millis = (seconds: bigint, row: number) =>
        exactly(BigInt.asIntN(64, seconds * 1000n) === seconds * 1000n, seconds * 1000n, validity, row);
      return { ...slots, layout: 'int64', values: unit === Unit.Seconds ? longs().map(millis) : longs() };
    }
    case TypeId.Duration:
      return { ...slots, layout: 'int64', values: longs() };
    case TypeId.FixedSizeBinary:
      return { ...slots, layout: 'fixed', size: sizeOf(type), data: bytesOf(values, length * sizeOf(type)) };
    default: {
      const isView = typeId === TypeId.BinaryView || typeId === TypeId.Utf8View;
      const column = isView ? viewed(array, validity, limits) : ranged(array, validity);
      if (type.kind === 'string' && !holdsUtf8(column)) throw damaged('A string is not UTF-8.');
      return column;
    }
  }
}

/** What a null slot holds does not matter. */
function exactly<T>(isExact: boolean, value: T, validity: Validity, row: number): T {
  if (isExact || (validity && bitAt(validity, row) === 0)) return value;
  throw new HowdahError('TYPE_MISMATCH', 'A date or a time in the Arrow data is outside the range of its type.');
}

/** Little-endian integers of `from` bytes, at the width of the type's columns. */
function resized(
  { length, buffers }: ArrayData,
  type: ScalarType,
  validity: Validity,
  from: number,
  signed: boolean,
): Column {
  const size = layoutOf(type) === 'wide' ? sizeOf(type) : 8;
  let data = bytesOf(buffers[1], length * from);
  if (size !== from) {
    const [source, words] = [itemsOf(Int32Array, data, (length * from) / 4), new Int32Array((length * size) / 4)];
    const [had, has] = [from / 4, size / 4];
    for (let row = 0; row < length; row++) {
      const sign = signed ? source[row * had + Math.min(had, has) - 1] >> 31 : 0;
      for (let at = 0; at < has; at++) words[row * has + at] = at < had ? source[row * had + at] : sign;
      for (let at = has; at < had; at++) {
        if (source[row * had + at] !== sign && (!validity || bitAt(validity, row)))
          throw damaged('A decimal has more digits than its type.');
      }
    }
    data = Buffer.from(words.buffer);
  }
  return size === 8
    ? { layout: 'int64', length, validity, values: itemsOf(BigInt64Array, data, length) }
    : { layout: 'wide', length, validity, size, data };
}

function ranged({ type, length, buffers: [, ends, data] }: ArrayData, validity: Validity): BinaryColumn {
  const offsets = integersOf(
    ends,
    length + 1,
    type.typeId === TypeId.LargeBinary || type.typeId === TypeId.LargeUtf8 ? 64 : 32,
  );
  if (offsets[0] < 0 || offsets[length] > data.length) throw damaged('A string is outside its buffer.');
  let nullsHoldBytes = false;
  for (let row = 0; row < length; row++) {
    if (offsets[row + 1] < offsets[row]) throw damaged('A string has a negative length.');
    if (validity && offsets[row + 1] > offsets[row] && bitAt(validity, row) === 0) nullsHoldBytes = true;
  }
  if (!nullsHoldBytes) return { layout: 'binary', length, validity, offsets, data };
  const builder = new BinaryBuilder();
  for (let row = 0; row < length; row++) {
    if (bitAt(validity as Uint8Array, row)) builder.addBytes(data, offsets[row], offsets[row + 1]);
    else builder.addNull();
  }
  return builder.finish() as BinaryColumn;
}

/** A view is a length and then the bytes, or if they are too many, the number of a buffer and an offset in it. */
function viewed({ length, buffers: [, views, ...pools] }: ArrayData, validity: Validity, limits: Limits): BinaryColumn {
  const words = itemsOf(Int32Array, views, (length * VIEW_SIZE) / 4);
  const builder = new BinaryBuilder();
  for (let row = 0, total = 0; row < length; row++) {
    if (validity && bitAt(validity, row) === 0) {
      builder.addNull();
      continue;
    }
    const size = words[4 * row];
    const source = size <= INLINE_BYTES ? views : pools[words[4 * row + 2]];
    const start = size <= INLINE_BYTES ? row * VIEW_SIZE + 4 : words[4 * row + 3];
    if (!source || size < 0 || start < 0 || start + size > source.length)
      throw damaged('A string is outside its buffer.');
    total += size;
    if (total > limits.block) throw limitExceeded(limits, 'block', 'The memory for the strings of an Arrow batch');
    builder.addBytes(source, start, start + size);
  }
  return builder.finish() as BinaryColumn;
}
