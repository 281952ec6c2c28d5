import { base64 } from '../bytes/base64.js';
import { HowdahError } from '../errors.js';

/** Deeper than any real record and shallower than the stack, so a cycle gets a message. */
const MAX_DEPTH = 2000;

/**
 * One line of JSON for a value. Unlike `JSON.stringify` it drops and rounds nothing: a bigint is its digits, bytes
 * are base64, a Set is an array, and a Map is an object, or `{"key","value"}` entries where a key is not a string.
 * NaN and the infinities are the bare words that Spark, DuckDB and Python read. What has no form is TYPE_MISMATCH.
 */
export function stringifyJson(value: unknown): string {
  return isOrdinary(value, 0) ? JSON.stringify(value) : write(value, 0);
}

/** A plain object, so that it stays what it is on its way between threads. */
const DIGITS = 'howdah.digits';
const NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;

/** A number with exactly these digits, such as `1.10`. Only conversions to text and the flag `--where` make them. */
export function writtenNumber(digits: string): object {
  return { [DIGITS]: digits };
}

/** The digits of a `writtenNumber`. */
export function digitsOf(value: unknown): string | undefined {
  const digits = typeof value === 'object' && (value as Record<string, unknown> | null)?.[DIGITS];
  return typeof digits === 'string' ? digits : undefined;
}

/** The digits of a double. A huge one gets an exponent, or it would be read as an exact integer that it is not. */
export function numberText(value: number): string {
  if (value === 0) return 1 / value < 0 ? '-0.0' : '0';
  return Math.abs(value) > Number.MAX_SAFE_INTEGER ? value.toExponential() : `${value}`;
}

/** Whether the native serializer, which is faster, gives the same text as `write`. */
function isOrdinary(value: unknown, depth: number): boolean {
  if (typeof value === 'string' || typeof value === 'boolean' || value === null) return true;
  if (typeof value === 'number') return Math.abs(value) <= Number.MAX_SAFE_INTEGER && !Object.is(value, -0);
  if (typeof value !== 'object' || depth > 32) return false;
  if (Array.isArray(value)) {
    for (let i = 0; i < value.length; i++) if (!isOrdinary(value[i], depth + 1)) return false;
    return true;
  }
  if (Object.getPrototypeOf(value) !== Object.prototype) return false;
  for (const key in value)
    if (key === DIGITS || !isOrdinary((value as Record<string, unknown>)[key], depth + 1)) return false;
  return true;
}

function write(value: unknown, depth: number): string {
  switch (typeof value) {
    case 'string':
      return quote(value);
    case 'number':
      return numberText(value);
    case 'bigint':
    case 'boolean':
      return `${value}`;
    case 'object':
      return value === null ? 'null' : writeObject(value, depth + 1);
    default:
      throw noForm(value === undefined ? 'undefined' : `A ${typeof value}`);
  }
}

// biome-ignore lint/suspicious/noControlCharactersInRegex: JSON escapes exactly these
const NEEDS_ESCAPE = /["\\\x00-\x1f\ud800-\udfff]/;

function quote(text: string): string {
  return NEEDS_ESCAPE.test(text) ? JSON.stringify(text) : `"${text}"`;
}

function writeObject(value: object, depth: number): string {
  if (depth > MAX_DEPTH) throw noForm(`A value that contains itself, or is nested over ${MAX_DEPTH} deep,`);
  if (Array.isArray(value)) return writeItems(value, depth);
  if (Object.getPrototypeOf(value) === Object.prototype && !hasToJson(value)) return writeFields(value, depth);
  if (value instanceof Uint8Array) return `"${base64(value)}"`;
  if (value instanceof Date && Number.isNaN(value.getTime())) throw noForm('An invalid Date');
  if (hasToJson(value)) return write(value.toJSON(), depth);
  if (value instanceof Map) return writeMap(value, depth);
  if (value instanceof ArrayBuffer) return `"${base64(new Uint8Array(value))}"`;
  if (value instanceof Set || (ArrayBuffer.isView(value) && Symbol.iterator in value)) {
    return writeItems([...(value as Iterable<unknown>)], depth);
  }
  const kind = Object.prototype.toString.call(value).slice(8, -1);
  if (kind !== 'Object') throw noForm(`A value of type ${kind}`);
  return writeFields(value, depth);
}

function hasToJson(value: { toJSON?: unknown }): value is { toJSON(): unknown } {
  return typeof value.toJSON === 'function';
}

function writeItems(items: unknown[], depth: number): string {
  let text = '[';
  for (let i = 0; i < items.length; i++) text += (i > 0 ? ',' : '') + write(items[i], depth);
  return `${text}]`;
}

/** A field that is `undefined` is left out, and so reads back as `undefined`. */
function writeFields(value: object, depth: number): string {
  const keys = Object.keys(value);
  const digits = keys.length === 1 && digitsOf(value);
  if (digits && NUMBER.test(digits)) return digits;
  let text = '';
  for (const key of keys) {
    const field = (value as Record<string, unknown>)[key];
    if (field !== undefined) text += `${text === '' ? '' : ','}${quote(key)}:${write(field, depth)}`;
  }
  return `{${text}}`;
}

function writeMap(map: Map<unknown, unknown>, depth: number): string {
  const entries = [...map];
  if (entries.every(([key]) => typeof key === 'string')) {
    return `{${entries.map(([key, value]) => `${quote(key as string)}:${write(value, depth)}`).join(',')}}`;
  }
  return `[${entries.map(([key, value]) => `{"key":${write(key, depth)},"value":${write(value, depth)}}`).join(',')}]`;
}

function noForm(what: string): HowdahError {
  const advice = 'Map it to null or to plain data first, or use saveAsObjectFile.';
  return new HowdahError('TYPE_MISMATCH', `${what} cannot be written as JSON. ${advice}`);
}
