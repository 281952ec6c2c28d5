import { isUtf8 } from 'node:buffer';
import type { Limits } from '../base/conf/limits.js';
import { hasCode } from '../base/errors.js';
import { parseJson } from '../base/json/parse.js';
import { stringifyJson } from '../base/json/stringify.js';
import { type Store, scalarOfText } from './store.js';
import { type Attributes, formOfType, MARK, type ScalarType, type Type } from './types.js';

/**
 * What may stand for a type's values.
 * - `inferred`: only the kind of value that the type was inferred from.
 * - `given`: also the forms that CSV and JSON give them, and UTF-8 bytes for a string.
 * - `cast`: also numbers and booleans for a string, as for the fields of the option `types`.
 * - `typed`: as `cast`, for the values of a format that stores types, where a string is not base64.
 */
export type Leniency = 'inferred' | 'given' | 'cast' | 'typed';

/** That of a field with these attributes, in a record that has `outer`. */
export function leniencyOf(attributes: Attributes, outer: Leniency): Leniency {
  if (attributes[MARK] === 'given' && outer !== 'typed') return 'cast';
  return attributes[MARK] === 'kept' && outer === 'inferred' ? 'given' : outer;
}

/** What a value stands for when it comes from a source with fewer types, such as CSV. */
export function reinterpret(type: Type, value: unknown, how: Leniency, limits: Limits): unknown {
  if (type.kind === 'record' && Array.isArray(value) && value.length === type.fields.length) {
    return Object.fromEntries(type.fields.map(({ name }, index) => [name, value[index]]));
  }
  if (typeof value !== 'string') return type.kind === 'string' ? textOf(value, how) : undefined;
  if (how === 'typed' && formOfType(type) === 'bytes') return Buffer.from(value);
  if (type.kind === 'null') return value === '' ? null : undefined;
  if (!['object', 'array', 'map'].includes(formOfType(type))) return scalarOfText(type as ScalarType, value);
  const parsed = parseNested(value, limits);
  return type.kind === 'record' && Array.isArray(parsed) ? reinterpret(type, parsed, how, limits) : parsed;
}

/** The object or array that text spells in JSON, if it does. */
export function parseNested(text: string, limits: Limits): unknown {
  try {
    return /^\s*[[{]/.test(text) ? parseJson(text, limits, undefined, true) : undefined;
  } catch (error) {
    if (hasCode(error, 'BAD_RECORD')) return undefined;
    throw error;
  }
}

/** An inferred type takes only the kind of value that it was inferred from, so '0042' never becomes a number. */
export function asInferred(type: Type, store: Store): Store {
  if (type.kind === 'map') return (value) => (Array.isArray(value) ? undefined : store(value));
  if (!('logical' in type && type.logical)) return store;
  if (type.logical.name === 'decimal') return (value) => (typeof value === 'string' ? undefined : store(value));
  return (value) => (value instanceof Date ? store(value) : undefined);
}

function textOf(value: unknown, how: Leniency): string | undefined {
  if (value instanceof Uint8Array) return isUtf8(value) ? Buffer.from(value).toString() : undefined;
  if (typeof value === 'bigint') return String(value);
  if (how === 'given' || value === null) return undefined;
  if (value instanceof Date) return value.toJSON();
  return typeof value === 'object'
    ? stringifyJson(value)
    : /^(number|boolean)$/.test(typeof value)
      ? String(value)
      : undefined;
}
