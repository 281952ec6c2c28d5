// Where the values that a user compares with fall among the stored values of a type.

import { digitsOf } from '../base/json/stringify.js';
import { compareText } from '../base/text/characters.js';
import { parseTime, parseTimestamp } from './temporal.js';
import type { ScalarType, Stored } from './types.js';

export type Key = number | bigint | boolean | string | Uint8Array;

/** An operand is `at` a key, or, when it is not `exact`, between that key and the next. */
export interface Place {
  at: Key;
  exact: boolean;
}

export interface Ordering {
  /** Undefined for an operand that cannot be compared with the type. */
  place(operand: unknown): Place | undefined;
  /** For text that is compared as something else: what it stands for. The order of the text then says nothing. */
  keyOf?(value: Stored): Key | undefined;
}

export const NUMERIC = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d{1,3}))?$/;
const NANOS = { millis: 1_000_000n, micros: 1000n, nanos: 1n };
const DAY_NANOS = 86_400_000_000_000n;

const exactly = (at: Key | undefined): Place | undefined => (at === undefined ? undefined : { at, exact: true });

const BOOLEANS: Ordering = { place: (operand) => exactly(booleanOf(operand)) };
const TEXT: Ordering = { place: (operand) => exactly(typeof operand === 'string' ? operand : undefined) };
const BYTES: Ordering = {
  place: (operand) =>
    exactly(typeof operand === 'string' || operand instanceof Uint8Array ? Buffer.from(operand) : undefined),
};

/** Folder names and CSV fields are text, yet `n=10` is to be more than 5. */
const TEXT_AS: Ordering[] = [
  { place: (operand) => exactly(numberOf(operand)), keyOf: numberOf },
  { ...BOOLEANS, keyOf: booleanOf },
  { place: (operand) => exactly(instantOf(operand)), keyOf: instantOf },
];

/** The ways to compare a type's values. An operand takes the first that has a place for it. */
export function orderingsOf({ kind, logical }: ScalarType): Ordering[] {
  switch (logical?.name) {
    case 'decimal':
      return [{ place: (operand) => scaled(operand, logical.scale) }];
    case 'date':
      return [{ place: (operand) => divided(instantOf(operand), DAY_NANOS) }];
    case 'timestamp':
    case 'local-timestamp':
      return [{ place: (operand) => divided(instantOf(operand), NANOS[logical.unit]) }];
    case 'time':
      return [{ place: (operand) => divided(timeOf(operand), NANOS[logical.unit]) }];
    case 'uuid':
      return [kind === 'string' ? TEXT : { place: (operand) => exactly(uuidOf(operand)) }];
    case 'duration':
      return [];
  }
  if (kind === 'int' || kind === 'long') return [{ place: (operand) => scaled(operand, 0) }];
  if (kind === 'float' || kind === 'double') return [{ place: (operand) => exactly(floatOf(operand, kind)) }];
  if (kind === 'string' || kind === 'enum') return [TEXT, ...TEXT_AS];
  return kind === 'boolean' ? [BOOLEANS] : kind === 'null' ? [] : [BYTES];
}

/** Negative, zero or positive; NaN if either is NaN. Text is in the order of its UTF-8, as in files' statistics. */
export function compareKeys(a: Key, b: Key): number {
  if (typeof a === 'string' && typeof b === 'string') return compareText(a, b);
  if (typeof a === 'object' || typeof b === 'object') return Buffer.compare(bytesOf(a), bytesOf(b));
  return a < b ? -1 : a > b ? 1 : a >= b ? 0 : Number.NaN;
}

/** Equal keys give the same value, for a Set. */
export function identityOf(key: Key): unknown {
  if (typeof key === 'object') return Buffer.from(key).toString('latin1');
  return typeof key === 'bigint' && Number.isFinite(Number(key)) && BigInt(Number(key)) === key ? Number(key) : key;
}

const bytesOf = (key: Key) => (typeof key === 'object' ? key : Buffer.from(String(key)));

function booleanOf(value: unknown): boolean | undefined {
  if (typeof value === 'string') return /^(?:true|false)$/i.test(value) ? value.length === 4 : undefined;
  return typeof value === 'boolean' ? value : undefined;
}

function numberOf(value: unknown): number | bigint | undefined {
  if (typeof value === 'number' || typeof value === 'bigint') return value;
  const text = typeof value === 'string' ? value : digitsOf(value);
  if (text === undefined) return undefined;
  if (/^-?\d{16,400}$/.test(text)) return BigInt(text);
  return NUMERIC.test(text) || /^(?:NaN|-?Infinity)$/.test(text) ? Number(text) : undefined;
}

function floatOf(operand: unknown, kind: 'float' | 'double'): number | bigint | undefined {
  const number = numberOf(operand);
  return kind === 'float' && typeof number === 'number' ? Math.fround(number) : number;
}

/** Nanoseconds since 1970. A bare number could be in any unit, so it is no instant. */
function instantOf(value: unknown): bigint | undefined {
  const text = value instanceof Date ? value.toJSON() : value;
  return typeof text === 'string' ? parseTimestamp(text, 'nanos', true) : undefined;
}

function timeOf(value: unknown): bigint | undefined {
  const nanos = typeof value === 'string' ? parseTime(value, 'nanos') : undefined;
  return nanos === undefined ? undefined : BigInt(nanos);
}

function uuidOf(value: unknown): Buffer | undefined {
  const hex = typeof value === 'string' ? value.replaceAll('-', '') : '';
  return /^[\da-f]{32}$/i.test(hex) ? Buffer.from(hex, 'hex') : undefined;
}

function scaled(operand: unknown, scale: number): Place | undefined {
  const number = numberOf(operand);
  if (number === undefined) return undefined;
  const match = NUMERIC.exec(digitsOf(operand) ?? String(Number.isInteger(operand) ? BigInt(number) : operand));
  if (!match) return exactly(number);
  const [, sign, whole, fraction = '', exponent = '0'] = match;
  const digits = BigInt(sign + whole + fraction);
  const shift = BigInt(scale - fraction.length + Number(exponent));
  return shift < 0n ? divided(digits, 10n ** -shift) : divided(digits * 10n ** shift, 1n);
}

function divided(count: bigint | undefined, unit: bigint): Place | undefined {
  if (count === undefined) return undefined;
  const rest = count % unit;
  return { at: identityOf(count / unit - (rest < 0n ? 1n : 0n)) as Key, exact: rest === 0n };
}
