import { type Limits, limitExceeded } from '../../base/conf/limits.js';
import { HowdahError } from '../../base/errors.js';
import type { BinaryBuilder, ColumnBuilder } from '../../schema/columns/builders.js';
import { integerOfBytes } from '../../schema/decimal.js';
import { decodeString, type Longs, presenter } from '../../schema/present.js';
import { type ScalarType, type Stored, typeLabel } from '../../schema/types.js';
import type { Tap } from './avsc-internals.js';
import { damaged, readLong } from './binary.js';

export type Decode<T = unknown> = (tap: Tap) => T;

const PROMOTIONS: Partial<Record<ScalarType['kind'], ScalarType['kind'][]>> = {
  int: ['long', 'float', 'double'],
  long: ['float', 'double'],
  float: ['double'],
  string: ['bytes'],
  bytes: ['string'],
};

/** Whether values written as one type may be read as the other. A change of unit or scale would change the value. */
export function isReadableAs(writer: ScalarType, reader: ScalarType): boolean {
  const [from, to] = [writer.logical, reader.logical];
  if (from?.name === 'decimal' && to?.name === 'decimal') {
    if (from.scale !== to.scale || from.precision > to.precision) return false;
  } else if (from && to && typeLabel(writer) !== typeLabel(reader)) return false;
  return writer.kind === reader.kind ? writer.size === reader.size : !!PROMOTIONS[writer.kind]?.includes(reader.kind);
}

export function scalarDecoder(writer: ScalarType, reader: ScalarType, limits: Limits, longs?: Longs): Decode {
  const decode = storedDecoder(writer, reader, limits);
  const present = isWidened(writer, reader) ? (integer: Stored) => widened(integer, reader) : presenter(reader, longs);
  return present ? (tap) => present(decode(tap)) : decode;
}

/** Like `scalarDecoder`, but the value goes into a column. */
export function scalarAppender(writer: ScalarType, reader: ScalarType, limits: Limits, into: ColumnBuilder): Decode {
  const decode = storedDecoder(writer, reader, limits);
  if (writer.kind === 'null') return () => into.addNull();
  if (isWidened(writer, reader)) return (tap) => into.addValue(widened(decode(tap), reader));
  if (reader.logical?.name === 'decimal') {
    const bound = 10n ** BigInt(reader.logical.precision);
    return (tap) => {
      const unscaled = BigInt(integerOfBytes(decode(tap) as Buffer));
      if (unscaled >= bound || unscaled <= -bound)
        throw new HowdahError('TYPE_MISMATCH', `A value has more digits than its type, ${typeLabel(reader)}.`);
      into.addValue(unscaled);
    };
  }
  if (writer.kind !== 'string' && writer.kind !== 'bytes') return (tap) => into.addValue(decode(tap));
  const isText = reader.kind === 'string';
  return (tap) => {
    const length = readLength(tap, limits);
    const { buf, pos } = tap;
    tap.pos += length;
    let bits = 0;
    if (isText) for (let at = pos; at < pos + length; at++) bits |= buf[at];
    // For its error, if the text is not UTF-8.
    if (bits > 127) decodeString(buf, pos, pos + length);
    (into as BinaryBuilder).addBytes(buf, pos, pos + length);
  };
}

function isWidened(writer: ScalarType, reader: ScalarType): boolean {
  return (writer.kind === 'int' || writer.kind === 'long') && reader.kind !== 'int' && reader.kind !== 'long';
}

/** Moves past a value without looking at it. */
export function scalarSkipper(type: ScalarType, limits: Limits): Decode {
  if (type.kind !== 'string' && type.kind !== 'bytes') return storedDecoder(type, type, limits);
  return (tap) => {
    const length = readLength(tap, limits);
    tap.pos += length;
  };
}

export function readIndex(tap: Tap, count: number, what: string): number {
  const index = tap.readLong();
  if (!(index >= 0 && index < count)) throw damaged(`There is no ${what} number ${index}.`);
  return index;
}

function storedDecoder(writer: ScalarType, reader: ScalarType, limits: Limits): Decode<Stored> {
  switch (writer.kind) {
    case 'null':
      return () => null;
    case 'boolean':
      return readBoolean;
    case 'int':
      return readInt;
    case 'long':
      return readLong;
    case 'float':
      return (tap) => tap.readFloat();
    case 'double':
      return (tap) => tap.readDouble();
    case 'fixed':
      return (tap) => tap.readFixed(available(tap, writer.size as number));
    case 'enum':
      return enumDecoder(writer.symbols as string[], reader);
    default:
      if (reader.kind === 'bytes') return (tap) => tap.readFixed(readLength(tap, limits));
      return (tap) => {
        const length = readLength(tap, limits);
        tap.pos += length;
        return decodeString(tap.buf, tap.pos - length, tap.pos);
      };
  }
}

function enumDecoder(written: string[], { name, symbols, attributes }: ScalarType): Decode<string> {
  const known = new Set<unknown>(symbols);
  const resolved = written.map((symbol) => (known.has(symbol) ? symbol : attributes.default));
  return (tap) => {
    const index = readIndex(tap, written.length, 'symbol');
    const symbol = resolved[index];
    if (typeof symbol === 'string') return symbol;
    const message = `The enum ${name} of the schema option lacks the symbol '${written[index]}', and has no default.`;
    throw new HowdahError('TYPE_MISMATCH', message);
  };
}

function readBoolean(tap: Tap): boolean {
  const byte = tap.buf[tap.pos++];
  if (byte > 1) throw damaged(`A boolean is ${byte}.`);
  return byte === 1;
}

function readInt(tap: Tap): number {
  const value = tap.readLong();
  if ((value | 0) !== value) throw damaged('An int has more than 32 bits.');
  return value | 0;
}

function readLength(tap: Tap, limits: Limits): number {
  const length = available(tap, tap.readLong());
  if (length > limits.record) throw limitExceeded(limits, 'record', `A value of ${length} bytes`);
  return length;
}

function available(tap: Tap, length: number): number {
  if (!(length >= 0 && length <= tap.buf.length - tap.pos)) throw damaged('A value runs past the end of its block.');
  return length;
}

function widened(integer: Stored, { kind }: ScalarType): number {
  const value = kind === 'float' ? Math.fround(Number(integer)) : Number(integer);
  if (BigInt(value) === BigInt(integer as number | bigint)) return value;
  throw new HowdahError('TYPE_MISMATCH', `${integer} is not exact as the ${kind} that the schema option asks for.`);
}
