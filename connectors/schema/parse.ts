import type { Limits } from '../base/conf/limits.js';
import { corrupt, HowdahError, messageOf } from '../base/errors.js';
import { parseJson } from '../base/json/parse.js';
import { stringifyJson } from '../base/json/stringify.js';
import {
  type Attributes,
  branchName,
  isRecord,
  type Logical,
  PRIMITIVES,
  type RecordType,
  type ScalarType,
  type Schema,
  type TimeUnit,
  type Type,
  unionOf,
} from './types.js';

export type Dialect = 'avro' | 'parquet';

/** The kind of Avro type that stands in for each Parquet type that Avro lacks. */
export const PARQUET_TYPES = new Map<unknown, ScalarType['kind']>([
  ['INT_8', 'int'],
  ['INT_16', 'int'],
  ['UINT_8', 'int'],
  ['UINT_16', 'int'],
  ['UINT_32', 'long'],
  ['UINT_64', 'long'],
  ['INT96', 'long'],
  ['JSON', 'string'],
  ['BSON', 'bytes'],
]);

/** More digits than any database has. It bounds the text that one short value can expand to. */
export const MAX_PRECISION = 1000;

/** Parses the `schema` option. Fails with INVALID_ARGUMENT. */
export function parseSchemaOption(schema: Schema, dialect: Dialect, limits: Limits): Type {
  try {
    const text = typeof schema === 'string' && !/^\w+$/.test(schema) ? schema.trim() : stringifyJson(schema);
    return parseSchema(parseJson(text, limits), dialect);
  } catch (error) {
    throw new HowdahError('INVALID_ARGUMENT', `The schema option is not an Avro schema. ${messageOf(error)}`);
  }
}

/** Parses a schema's JSON. Any text may be a name, as in Parquet. No code is ever generated from the result. */
export function parseSchema(schema: unknown, dialect: Dialect): Type {
  const named = new Map<string, Type>();

  function parse(json: unknown, namespace: string): Type {
    if (Array.isArray(json)) return union(json.map((branch) => parse(branch, namespace)));
    const attributes = typeof json === 'string' ? { type: json } : json;
    if (!isRecord(attributes) || attributes.type === undefined) throw corrupt('A type is missing.');
    const { type } = attributes;
    if (typeof type !== 'string') return parse(type, namespace);
    const primitive = PRIMITIVES.find((name) => name === type);
    if (primitive) return annotated({ kind: primitive, attributes }, dialect);
    if (typeof json === 'string') return lookUp(type, namespace);
    switch (type) {
      case 'record':
      case 'error':
        return record(attributes, namespace);
      case 'array':
        return array(parse(attributes.items, namespace), attributes);
      case 'map':
        return { kind: 'map', keys: parse('string', ''), values: parse(attributes.values, namespace), attributes };
      case 'enum':
      case 'fixed':
        return define(annotated(namedScalar(type, fullName(attributes, namespace), attributes), dialect));
      default:
        return lookUp(type, namespace);
    }
  }

  function lookUp(name: string, namespace: string): Type {
    const type =
      (name.includes('.') ? undefined : named.get(`${namespace}.${name}`)) ?? named.get(name.replace(/^\./, ''));
    if (!type) throw corrupt(`The type '${name}' is not defined.`);
    return type;
  }

  function define<T extends RecordType | ScalarType>(type: T): T {
    if (named.has(branchName(type))) throw corrupt(`The type '${type.name}' is defined twice.`);
    named.set(branchName(type), type);
    return type;
  }

  function record(attributes: Attributes, enclosing: string): RecordType {
    const name = fullName(attributes, enclosing);
    const type = define<RecordType>({ kind: 'record', name, fields: [], attributes });
    if (!Array.isArray(attributes.fields)) throw corrupt(`The record '${name}' has no list of fields.`);
    const seen = new Set<string>();
    for (const field of attributes.fields) {
      if (!isRecord(field) || typeof field.name !== 'string') throw corrupt(`A field of '${name}' has no name.`);
      const fieldName = typeof field.originalName === 'string' ? field.originalName : field.name;
      if (seen.has(fieldName)) throw corrupt(`The record '${name}' has two fields named '${fieldName}'.`);
      seen.add(fieldName);
      type.fields.push({ name: fieldName, type: parse(field.type, namespaceOf(name)), attributes: field });
    }
    return type;
  }

  return parse(schema, '');
}

export function namespaceOf(name: string): string {
  return name.slice(0, Math.max(0, name.lastIndexOf('.')));
}

function fullName({ type, name, namespace }: Attributes, enclosing: string): string {
  if (typeof name !== 'string' || name === '') throw corrupt(`A type '${type}' has no name.`);
  const space = namespace === undefined ? enclosing : namespace;
  return name.includes('.') || !space ? name.replace(/^\./, '') : `${space}.${name}`;
}

function union(branches: Type[]): Type {
  if (branches.length === 0) throw corrupt('A union has no branches.');
  if (branches.some((branch) => branch.kind === 'union')) throw corrupt('A union is directly inside another.');
  if (new Set(branches.map(branchName)).size < branches.length) throw corrupt('A union has one type twice.');
  return unionOf(branches);
}

function array(items: Type, attributes: Attributes): Type {
  if (attributes.logicalType !== 'map' || items.kind !== 'record' || items.fields.length !== 2) {
    return { kind: 'array', items, attributes };
  }
  return { kind: 'map', keys: items.fields[0].type, values: items.fields[1].type, entry: items, attributes };
}

function namedScalar(kind: 'enum' | 'fixed', name: string, attributes: Attributes): ScalarType {
  const { size, symbols } = attributes;
  if (kind === 'fixed') {
    if (!isWithin(size, 0, 2 ** 31)) throw corrupt(`The fixed '${name}' has no size.`);
    return { kind, name, size, attributes };
  }
  if (!Array.isArray(symbols) || symbols.some((symbol) => typeof symbol !== 'string')) {
    throw corrupt(`The enum '${name}' has no list of symbols.`);
  }
  return { kind, name, symbols, attributes };
}

function annotated(type: ScalarType, dialect: Dialect): ScalarType {
  const { parquetType } = type.attributes;
  if (dialect === 'parquet' && PARQUET_TYPES.get(parquetType) === type.kind) {
    type.parquetType = parquetType as string;
    if (parquetType === 'INT96') type.logical = { name: 'timestamp', unit: 'nanos' };
  } else {
    type.logical = logicalOf(type);
  }
  return type;
}

/** Avro's specification has readers ignore a logical type that is unknown or does not suit the type beneath it. */
function logicalOf({ kind, size = 0, attributes }: ScalarType): Logical | undefined {
  const { logicalType: name, precision, scale = 0 } = attributes;
  if (name === 'decimal') {
    const room = kind === 'fixed' ? (8 * size - 1) * Math.log10(2) : kind === 'bytes' ? Infinity : 0;
    const valid = isWithin(precision, 1, Math.min(room, MAX_PRECISION)) && isWithin(scale, 0, precision);
    return valid ? { name, precision, scale } : undefined;
  }
  if (name === 'date') return kind === 'int' ? { name } : undefined;
  if (name === 'uuid') return kind === 'string' || size === 16 ? { name } : undefined;
  if (name === 'duration') return size === 12 ? { name } : undefined;
  const match = typeof name === 'string' && /^(time|timestamp|local-timestamp)-(millis|micros|nanos)$/.exec(name);
  if (!match || kind !== (name === 'time-millis' ? 'int' : 'long')) return undefined;
  return { name: match[1] as 'time' | 'timestamp' | 'local-timestamp', unit: match[2] as TimeUnit };
}

function isWithin(value: unknown, least: number, most: number): value is number {
  return typeof value === 'number' && Number.isInteger(value) && value >= least && value <= most;
}
