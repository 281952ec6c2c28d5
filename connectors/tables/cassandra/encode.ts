// Values reach the driver as bytes. Its own encoder wraps a bigint that is too large, rounds, takes any value as a
// boolean, and writes an empty frozen list as null.

import { HowdahError } from '../../base/errors.js';
import { preview } from '../../base/text/preview.js';
import { bytesOfInteger, parseDecimal } from '../../schema/decimal.js';
import { entriesOf } from '../../schema/map-entries.js';
import { parseSchema } from '../../schema/parse.js';
import { type Store, scalarOfText, scalarStore, warningOfDoubles } from '../../schema/store.js';
import { formOfValue, isRecord, type ScalarType } from '../../schema/types.js';
import { bytesOf, unnest } from '../record-values.js';
import { avroScalarOf, fieldNamesOf } from './avro-schema.js';
import type { Column, CqlType } from './columns.js';
import { parseInet } from './inet.js';

/** The stored number of 1970-01-01. */
export const DATE_ZERO = 2 ** 31;

/** The bytes of a value, or undefined where the type cannot hold it unchanged. */
type Encoded = Buffer | undefined;
type Warn = (message: string) => void;

/** Fails with TYPE_MISMATCH. An empty string is null for a type that has no such value, as CSV cannot tell them apart. */
export function encodeColumn({ name, type }: Column, value: unknown, uri: string, warn?: Warn): Buffer | null {
  const bytes = value === null ? null : (encodeValue(type, value, warn) ?? (value === '' ? null : undefined));
  if (bytes !== undefined) return bytes;
  const problem = `The column '${name}' is of type ${type.text}, which cannot hold ${preview(value)} exactly`;
  throw new HowdahError('TYPE_MISMATCH', `${problem}. Convert the value first, or change the column.`, { uri });
}

export function encodeValue(type: CqlType, value: unknown, warn?: Warn): Encoded {
  const [first, second] = type.parts;
  switch (type.kind) {
    case 'list':
    case 'set':
      return collection(
        itemsOf(value)?.map((item) => encodeValue(first, item, warn)),
        1,
      );
    case 'map': {
      const entries = entriesOf(unnest(value));
      return (
        entries &&
        collection(
          [...entries].flatMap(([key, item]) => [encodeValue(first, key, warn), encodeValue(second, item, warn)]),
          2,
        )
      );
    }
    case 'tuple':
    case 'udt':
      return structure(type, unnest(value), warn);
    case 'vector':
      return vector(type, itemsOf(value), warn);
    case 'duration':
      return duration(unnest(value));
    case 'decimal':
      return warn ? (warningOfDoubles(decimal, warn)(value) as Encoded) : decimal(value);
    case 'varint':
      return varint(value);
    default: {
      const stored = checked(type.kind, value);
      return stored === undefined ? undefined : SCALARS[type.kind](stored as never);
    }
  }
}

const stores = new Map<string, Store>();

/** Avro's and Parquet's rules say what fits a type, and what text stands for a value. */
function checked(kind: string, value: unknown): unknown {
  let store = stores.get(kind);
  if (!store) {
    const type = parseSchema(avroScalarOf(kind), 'parquet') as ScalarType;
    const exact = scalarStore(type);
    store = (given) => exact(given) ?? (typeof given === 'string' ? exact(scalarOfText(type, given)) : undefined);
    stores.set(kind, store);
  }
  return store(value);
}

function fixed<T>(size: number, write: (bytes: Buffer, value: T) => unknown): (value: T) => Buffer {
  return (value) => {
    const bytes = Buffer.allocUnsafe(size);
    write(bytes, value);
    return bytes;
  };
}

const int32 = fixed(4, (bytes, value: number) => bytes.writeInt32BE(value));
const int64 = fixed(8, (bytes, value: number | bigint) => bytes.writeBigInt64BE(BigInt(value)));
const uuid = (text: string) => Buffer.from(text.replaceAll('-', ''), 'hex');

const SCALARS: Record<string, (stored: never) => Encoded> = {
  boolean: (value: boolean) => Buffer.of(Number(value)),
  tinyint: (value: number) => Buffer.of(value),
  smallint: fixed(2, (bytes, value: number) => bytes.writeInt16BE(value)),
  int: int32,
  bigint: int64,
  counter: int64,
  float: fixed(4, (bytes, value: number) => bytes.writeFloatBE(value)),
  double: fixed(8, (bytes, value: number) => bytes.writeDoubleBE(value)),
  text: (text: string) => Buffer.from(text),
  ascii: (text: string) => (Buffer.byteLength(text) === text.length ? Buffer.from(text) : undefined),
  blob: bytesOf,
  custom: bytesOf,
  uuid,
  timeuuid: (text: string) => (text[14] === '1' ? uuid(text) : undefined),
  date: fixed(4, (bytes, days: number) => bytes.writeUInt32BE(days + DATE_ZERO)),
  time: (nanos: number) => (nanos < 86_400e9 ? int64(nanos) : undefined),
  timestamp: int64,
  inet: parseInet,
};

const DECIMAL = /^(-?\d+)(?:\.(\d+))?(?:[eE]([+-]?\d{1,10}))?$/;

/** Keeps the scale: 1.50 is not stored as 1.5. */
function decimal(value: unknown): Encoded {
  const match = ['string', 'number', 'bigint'].includes(typeof value) && DECIMAL.exec(`${value}`);
  if (!match) return undefined;
  const [, whole, fraction = '', exponent = 0] = match;
  const scale = fraction.length - Number(exponent);
  return scale === (scale | 0) ? Buffer.concat([int32(scale), bytesOfInteger(BigInt(whole + fraction))]) : undefined;
}

function varint(value: unknown): Encoded {
  const integer = typeof value === 'string' ? parseDecimal(value, Infinity, 0) : value;
  return typeof integer === 'bigint' || Number.isInteger(integer)
    ? bytesOfInteger(BigInt(integer as number))
    : undefined;
}

/** Takes Avro's duration too, which counts milliseconds. */
function duration(value: unknown): Encoded {
  if (!isRecord(value) || Object.keys(value).length !== 3) return undefined;
  const nanoseconds = Number.isInteger(value.milliseconds)
    ? BigInt(value.milliseconds as number) * 1_000_000n
    : value.nanoseconds;
  const counts = [checked('int', value.months), checked('int', value.days), checked('bigint', nanoseconds)] as number[];
  const mixesSigns = counts.some((count) => count < 0) && counts.some((count) => count > 0);
  if (mixesSigns || counts.some((count) => count === undefined)) return undefined;
  return Buffer.concat(counts.map(BigInt).map((count) => unsignedVint((count << 1n) ^ (count >> 63n))));
}

/** The first byte starts with a one for each byte that follows it. */
function unsignedVint(value: bigint): Buffer {
  const extra = Math.min(8, Math.floor((value.toString(2).length - 1) / 7));
  const bytes = bytesOfInteger(value, extra + 1);
  bytes[0] |= 0xff00 >> extra;
  return bytes;
}

function itemsOf(value: unknown): unknown[] | undefined {
  const items = unnest(value);
  return formOfValue(items) === 'array' ? [...(items as Iterable<unknown>)] : undefined;
}

function collection(parts: Encoded[] | undefined, partsPerItem: number): Encoded {
  const body = parts && withLengths(parts);
  return body && Buffer.concat([int32(parts.length / partsPerItem), body]);
}

function withLengths(parts: (Encoded | null)[]): Encoded {
  if (parts.includes(undefined)) return undefined;
  return Buffer.concat(parts.flatMap((part) => (part ? [int32(part.length), part] : [int32(-1)])));
}

/** A tuple is an array, or the object that Avro and Parquet make of one. */
function structure(type: CqlType, value: unknown, warn?: Warn): Encoded {
  const names = fieldNamesOf(type);
  let values = type.kind === 'tuple' && Array.isArray(value) && value.length === names.length ? value : undefined;
  if (isRecord(value) && Object.keys(value).every((name) => names.includes(name))) {
    values = names.map((name) => (Object.hasOwn(value, name) ? value[name] : null));
  }
  return (
    values &&
    withLengths(
      type.parts.map((part, index) =>
        (values[index] ?? null) === null ? null : encodeValue(part, values[index], warn),
      ),
    )
  );
}

function vector({ parts: [type], dimension }: CqlType, items?: unknown[], warn?: Warn): Encoded {
  const parts = items?.map((item) => encodeValue(type, item, warn));
  if (!parts || parts.length !== dimension || !parts.every((part) => part !== undefined)) return undefined;
  return Buffer.concat(hasFixedSize(type) ? parts : parts.flatMap((part) => [unsignedVint(BigInt(part.length)), part]));
}

/** As Cassandra sees it, which leaves out some types whose size never varies. */
function hasFixedSize({ kind, parts }: CqlType): boolean {
  return kind === 'vector'
    ? hasFixedSize(parts[0])
    : /^(boolean|int|bigint|float|double|timestamp|(time)?uuid)$/.test(kind);
}
