// Single values as bytes, which is how manifests hold bounds.
import { isUtf8 } from 'node:buffer';
import { bytesOfInteger, integerOfBytes } from '../../schema/decimal.js';
import type { Stored } from '../../schema/types.js';

const LONGS = /^(long|time)/;

/** A long is a number where that is exact. */
export const storedLong = (value: bigint) => (Number.isSafeInteger(Number(value)) ? Number(value) : value);

/** How many of a date's or timestamp's units make a day. */
export const unitsPerDay = (type: string) =>
  type === 'date' ? 1n : type.endsWith('_ns') ? 86_400_000_000_000n : 86_400_000_000n;

export function bytesOfValue(type: string, value: Stored): Buffer {
  if (type.startsWith('decimal')) return bytesOfInteger(BigInt(value as bigint));
  if (type === 'boolean') return Buffer.of(Number(value));
  if (typeof value === 'string' || value instanceof Uint8Array) return Buffer.from(value);
  const bytes = Buffer.alloc(type === 'double' || LONGS.test(type) ? 8 : 4);
  if (type === 'double') bytes.writeDoubleLE(value as number);
  else if (type === 'float') bytes.writeFloatLE(value as number);
  else if (bytes.length === 8) bytes.writeBigInt64LE(BigInt.asIntN(64, BigInt(value as number)));
  else bytes.writeInt32LE(value as number);
  return bytes;
}

/**
 * A bound, which its length may show to be of the type that the column had before a promotion. Text stays bytes.
 * Undefined where it cannot be relied on: writers disagree on the order of UUIDs.
 */
export function boundOf(type: string, bytes: Buffer | null | undefined): Stored | undefined {
  if (!bytes) return undefined;
  const { length } = bytes;
  if (/^(string|binary|fixed)/.test(type)) return bytes;
  if (type.startsWith('decimal')) return length > 0 ? BigInt(integerOfBytes(bytes)) : undefined;
  if (type === 'boolean') return length === 1 ? bytes[0] !== 0 : undefined;
  if (type === 'float' || type === 'double') {
    return length === 4 ? bytes.readFloatLE() : length === 8 ? bytes.readDoubleLE() : undefined;
  }
  if (type !== 'int' && type !== 'date' && !LONGS.test(type)) return undefined;
  if (length === 8) return storedLong(bytes.readBigInt64LE());
  if (length !== 4) return undefined;
  return type.startsWith('timestamp')
    ? storedLong(BigInt(bytes.readInt32LE()) * unitsPerDay(type))
    : bytes.readInt32LE();
}

/** A bound of at most `width` characters or bytes that is still a bound, or undefined if there is none. */
export function shortBound(type: string, bytes: Buffer, width: number, side: 'min' | 'max'): Buffer | undefined {
  if (type !== 'string' && type !== 'binary') return bytes;
  const isText = type === 'string';
  if (isText && !isUtf8(bytes)) return undefined;
  const units = isText ? Array.from(bytes.toString(), (character) => character.codePointAt(0) as number) : [...bytes];
  if (units.length <= width) return bytes;
  const kept = units.slice(0, width);
  if (side === 'max') {
    kept.length = kept.findLastIndex((unit) => unit < (isText ? 0x10ffff : 0xff)) + 1;
    const last = kept.pop();
    if (last === undefined) return undefined;
    kept.push(last === 0xd7ff ? 0xe000 : last + 1);
  }
  return isText ? Buffer.from(String.fromCodePoint(...kept)) : Buffer.from(kept);
}

/** A partition's value, from what Avro holds beneath its logical type. */
export function partitionValueOf(type: string | undefined, raw: unknown): Stored {
  if (type?.startsWith('decimal') && Buffer.isBuffer(raw)) return BigInt(integerOfBytes(raw));
  if (type === 'uuid' && typeof raw === 'string') return Buffer.from(raw.replaceAll('-', ''), 'hex');
  return typeof raw === 'bigint' ? storedLong(raw) : ((raw ?? null) as Stored);
}
