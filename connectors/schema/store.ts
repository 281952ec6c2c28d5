import { fromBase64 } from '../base/bytes/base64.js';
import { parseDecimal } from './decimal.js';
import { parseDate, parseTime, parseTimestamp } from './temporal.js';
import { isDecimalObject, isRecord, type Logical, type ScalarType, type Stored } from './types.js';

/** Turns a value into its stored form. Gives undefined for one that the type cannot hold unchanged. */
export type Store = (value: unknown) => Stored | undefined;

/** The integers that a type holds: from `-(2 ** (bits - 1))` when it is signed, else from 0. */
const INTEGERS: Record<string, [bits: number, signed: boolean]> = {
  int: [32, true],
  long: [64, true],
  INT_8: [8, true],
  INT_16: [16, true],
  UINT_8: [8, false],
  UINT_16: [16, false],
  UINT_32: [32, false],
  UINT_64: [64, false],
  // Nanoseconds, for every instant that 64 bits of microseconds hold.
  INT96: [74, true],
};

// Leading zeros make a code, such as 0042, and not a number.
const INTEGER_TEXT = /^-?(?:0|[1-9]\d{0,399})$/;
const NUMBER_TEXT = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;
const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;

export function scalarStore(type: ScalarType): Store {
  if (type.logical) return logicalStore(type, type.logical);
  switch (type.kind) {
    case 'null':
      return (value) => (value === null ? null : undefined);
    case 'boolean':
      return (value) => (typeof value === 'boolean' ? value : undefined);
    case 'int':
    case 'long':
      return integerStore(type);
    case 'float':
      return storeFloat;
    case 'double':
      return storeDouble;
    case 'string':
      // UTF-8 has no form for half of a surrogate pair.
      return (value) => (typeof value === 'string' && value.isWellFormed() ? value : undefined);
    case 'enum': {
      const symbols = new Set<unknown>(type.symbols);
      return (value) => (symbols.has(value) ? (value as string) : undefined);
    }
    default:
      return (value) =>
        value instanceof Uint8Array && value.length === (type.size ?? value.length) ? value : undefined;
  }
}

/** The value that CSV or JSON would have written as this text, or undefined if there is none of this type. */
export function scalarOfText(type: ScalarType, text: string): unknown {
  // The digits of a decimal whose declaration is faulty could pass for base64.
  if (type.logical || type.attributes.logicalType === 'decimal') return undefined;
  switch (type.kind) {
    case 'boolean':
      return /^(?:true|false)$/i.test(text) ? text.length === 4 : undefined;
    case 'int':
    case 'long':
    case 'float':
    case 'double':
      if (INTEGER_TEXT.test(text)) return Number.isSafeInteger(Number(text)) ? Number(text) : BigInt(text);
      if (text === 'NaN' || text === 'Infinity' || text === '-Infinity') return Number(text);
      if (!NUMBER_TEXT.test(text) || !Number.isFinite(Number(text))) return undefined;
      return type.kind === 'int' || type.kind === 'long' ? parseDecimal(text, 20, 0) : Number(text);
    case 'bytes':
    case 'fixed':
      return fromBase64(text);
    default:
      return undefined;
  }
}

function integerStore(type: ScalarType): Store {
  const [bits, signed] = INTEGERS[type.parquetType ?? type.kind];
  const least = signed ? -(2 ** (bits - 1)) : 0;
  const bound = least + 2 ** bits;
  return (value) => {
    if (Number.isSafeInteger(value)) {
      return (value as number) >= least && (value as number) < bound ? (value as number) : undefined;
    }
    if (typeof value !== 'bigint' && !Number.isInteger(value)) return undefined;
    const number = Number(value);
    if (Number.isSafeInteger(number)) return number >= least && number < bound ? number : undefined;
    const integer = BigInt(value as number | bigint);
    return integer >= least && integer < bound ? integer : undefined;
  };
}

function storeDouble(value: unknown): number | undefined {
  if (typeof value === 'number') return value;
  if (typeof value !== 'bigint') return undefined;
  const number = Number(value);
  return Number.isFinite(number) && BigInt(number) === value ? number : undefined;
}

/** 1.1 fits, as the nearest float prints as 1.1 again. 16777217 and 1 / 3 do not. */
function storeFloat(value: unknown): number | undefined {
  const number = storeDouble(value);
  if (number === undefined) return undefined;
  const float = Math.fround(number);
  if (Object.is(float, number)) return float;
  for (let digits = 6; digits <= 9; digits++) if (Number(float.toPrecision(digits)) === number) return float;
  return undefined;
}

function logicalStore(type: ScalarType, logical: Logical): Store {
  switch (logical.name) {
    case 'decimal':
      return (value) => {
        const isPlain = typeof value === 'string' || typeof value === 'number' || typeof value === 'bigint';
        const text = isPlain ? String(value) : isDecimalObject(value) ? value.toFixed() : undefined;
        return text === undefined ? undefined : parseDecimal(text, logical.precision, logical.scale);
      };
    case 'uuid':
      return (value) => {
        if (typeof value !== 'string' || !UUID.test(value)) return undefined;
        return type.kind === 'string' ? value : Buffer.from(value.replaceAll('-', ''), 'hex');
      };
    case 'duration':
      return storeDuration;
    case 'date':
      return temporalStore(type, (text) => parseDate(text.replace('T00:00:00.000Z', '')));
    case 'time': {
      const store = temporalStore(type, (text) => parseTime(text, logical.unit));
      const day = parseTime('24:00', logical.unit) as number;
      return (value) => {
        const count = store(value) as number;
        return count >= 0 && count <= day ? count : undefined;
      };
    }
    default:
      return temporalStore(type, (text) => parseTimestamp(text, logical.unit, logical.name === 'timestamp'));
  }
}

/** Takes ISO text, a Date, or the count that the file stores. INT96 stores no single count. */
function temporalStore(type: ScalarType, parse: (text: string) => number | bigint | undefined): Store {
  const storeCount = integerStore(type);
  return (value) => {
    const text = value instanceof Date ? value.toJSON() : value;
    if (typeof text === 'string') return storeCount(parse(text));
    return type.parquetType ? undefined : storeCount(value);
  };
}

function storeDuration(value: unknown): Buffer | undefined {
  if (!isRecord(value) || Object.keys(value).length !== 3) return undefined;
  const bytes = Buffer.alloc(12);
  for (const [index, part] of [value.months, value.days, value.milliseconds].entries()) {
    if (typeof part !== 'number' || part >>> 0 !== part) return undefined;
    bytes.writeUInt32LE(part, index * 4);
  }
  return bytes;
}

/** A double holds any 15 digits. One that prints more may be what is left of a longer decimal. */
export function warningOfDoubles(store: Store, warn: (message: string) => void): Store {
  return (value) => {
    const stored = store(value);
    if (
      stored !== undefined &&
      typeof value === 'number' &&
      !Number.isSafeInteger(value) &&
      Number(value.toPrecision(15)) !== value
    ) {
      warn(
        'A number of more than 15 digits is saved as a decimal, and may have been rounded as a JavaScript number. Keep such values as strings, as a reader does for the decimals in its option `types`.',
      );
    }
    return stored;
  };
}
