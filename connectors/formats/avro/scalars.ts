import { type Limits, limitExceeded } from '../../base/conf/limits.js';
import { HowdahError } from '../../base/errors.js';
import { integerOfBytes } from '../../schema/decimal.js';
import { type ScalarType, type Stored, typeLabel } from '../../schema/types.js';
import type { Tap } from './avsc-internals.js';
import { damaged, readLong } from './binary.js';
import { type Builder, ValueBuilder } from './builders.js';

/** Moves past one value, and adds it to a builder if it is wanted. */
export type Parse = (tap: Tap) => void;
type Decode<T> = (tap: Tap) => T;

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

/** The usual types have a function each, in which V8 sees one class of builder and can inline it. */
export function scalarParser(writer: ScalarType, reader: ScalarType, limits: Limits, into: Builder): Parse {
  const decode = storedDecoder(writer, reader, limits);
  if (isWidened(writer, reader)) return (tap) => into.addValue(widened(decode(tap), reader));
  if (reader.logical?.name === 'decimal' && !(into instanceof ValueBuilder)) {
    const bound = 10n ** BigInt(reader.logical.precision);
    return (tap) => {
      const unscaled = BigInt(integerOfBytes(decode(tap) as Buffer));
      if (unscaled >= bound || unscaled <= -bound)
        throw new HowdahError('TYPE_MISMATCH', `A value has more digits than its type, ${typeLabel(reader)}.`);
      into.addValue(unscaled);
    };
  }
  switch (writer.kind) {
    case 'null':
      return () => into.addNull();
    case 'int':
      return (tap) => into.addValue(readInt(tap));
    case 'long':
      return (tap) => into.addValue(readLong(tap));
    case 'double':
      return (tap) => into.addValue(tap.readDouble());
    case 'string':
    case 'bytes':
      return (tap) => {
        const length = readLength(tap, limits);
        tap.pos += length;
        into.addBytes(tap.buf, tap.pos - length, tap.pos);
      };
    default:
      return (tap) => into.addValue(decode(tap));
  }
}

function isWidened(writer: ScalarType, reader: ScalarType): boolean {
  return (writer.kind === 'int' || writer.kind === 'long') && reader.kind !== 'int' && reader.kind !== 'long';
}

/** Moves past a value without looking at it. */
export function scalarSkipper(type: ScalarType, limits: Limits): Parse {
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
      return (tap) => tap.readFixed(readLength(tap, limits));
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
