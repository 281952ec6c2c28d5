/** An Avro schema, as JSON or as its text. It describes Parquet files too. */
export type Schema = string | object;

/** A parsed schema. Named types are shared, so it may have cycles. */
export type Type = ScalarType | RecordType | ArrayType | MapType | UnionType;

/** The JSON that something was declared with, so that documentation, aliases and the like are kept. */
export type Attributes = Record<string, unknown>;

/**
 * The attribute that says how a type or field came about. It is never stored or shown.
 * - `unseen`: inference found only nulls, or only empty objects, so any other finding takes the type's place.
 * - `big`: inference found a whole number that no double holds.
 * - `given`: the user chose this field's type, so it is never widened.
 * - `kept`: this field's type is that of stored files, and text is read as it. It is not widened either.
 */
export const MARK = 'howdah.mark';

export const PRIMITIVES = ['null', 'boolean', 'int', 'long', 'float', 'double', 'bytes', 'string'] as const;

export interface ScalarType {
  kind: (typeof PRIMITIVES)[number] | 'fixed' | 'enum';
  /** The full name of a fixed or an enum. */
  name?: string;
  size?: number;
  symbols?: string[];
  logical?: Logical;
  /** The Parquet type that this one stands for, when that is the format in use and Avro has no such type. */
  parquetType?: string;
  attributes: Attributes;
}

export const NULL_TYPE: ScalarType = { kind: 'null', attributes: { type: 'null' } };

export type TimeUnit = 'millis' | 'micros' | 'nanos';

export type Logical =
  | { name: 'decimal'; precision: number; scale: number }
  | { name: 'time' | 'timestamp' | 'local-timestamp'; unit: TimeUnit }
  | { name: 'date' | 'uuid' | 'duration' };

export interface RecordType {
  kind: 'record';
  name: string;
  fields: Field[];
  attributes: Attributes;
}

export interface Field {
  name: string;
  type: Type;
  attributes: Attributes;
}

export interface ArrayType {
  kind: 'array';
  items: Type;
  attributes: Attributes;
}

/** Avro's own map, or an array of key and value records that is marked as one. Both have the same encoding. */
export interface MapType {
  kind: 'map';
  keys: Type;
  values: Type;
  /** The record of the array form. */
  entry?: RecordType;
  attributes: Attributes;
}

export interface UnionType {
  kind: 'union';
  branches: Type[];
  /** The branches other than null. */
  members: Type[];
  nullable: boolean;
  /** Two members look alike in JavaScript, so a value names its branch: `{ float: 1.5 }`. */
  wrapped: boolean;
}

/**
 * A value that is known to fit its type, ready for either format. A record is the array of its fields, and a map an
 * array of pairs. A union of several members has a slot for each, of which one is not null. Dates and times are
 * counts, a decimal is its unscaled bigint, and a long is a number where that is exact.
 */
export type Stored = null | boolean | number | bigint | string | Uint8Array | Stored[];

/** What a value looks like in JavaScript. */
export type Form = 'null' | 'boolean' | 'number' | 'bigint' | 'string' | 'bytes' | 'array' | 'map' | 'object' | 'other';

const FORMS: Record<Type['kind'], Form> = {
  null: 'null',
  boolean: 'boolean',
  int: 'number',
  float: 'number',
  double: 'number',
  long: 'bigint',
  string: 'string',
  enum: 'string',
  bytes: 'bytes',
  fixed: 'bytes',
  array: 'array',
  map: 'map',
  record: 'object',
  union: 'other',
};

export function formOfType(type: Type): Form {
  if ('logical' in type && type.logical) return type.logical.name === 'duration' ? 'object' : 'string';
  return isReadAsNumber(type) ? 'number' : FORMS[type.kind];
}

/** Small whole numbers are inferred as such a long: it has room for larger ones, yet they come back as they were. */
export function isReadAsNumber(type: Type): boolean {
  return type.kind === 'long' && type.attributes.readAs === 'number';
}

export function formOfValue(value: unknown): Form {
  if (value === null || value === undefined) return 'null';
  const form = typeof value;
  if (form !== 'object') return form === 'function' || form === 'symbol' ? 'other' : (form as Form);
  if (isRecord(value)) return isDecimalObject(value) ? 'other' : 'object';
  if (value instanceof Uint8Array) return 'bytes';
  if (value instanceof Map) return 'map';
  const isList = Array.isArray(value) || value instanceof Set || (ArrayBuffer.isView(value) && 'length' in value);
  return isList ? 'array' : 'other';
}

/** An object whose content is its properties, which that of a Date, a Map or an array is not. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  return value.constructor === Object || Object.prototype.toString.call(value) === '[object Object]';
}

/** An instance of decimal.js, big.js or bignumber.js, whose `toFixed()` gives every digit. */
export function isDecimalObject(value: unknown): value is { toFixed(): string } {
  if (typeof value !== 'object' || value === null || value instanceof Number) return false;
  return typeof (value as { toFixed?: unknown }).toFixed === 'function';
}

export function unionOf(branches: Type[]): UnionType {
  const members = branches.filter((branch) => branch.kind !== 'null');
  const wrapped = new Set(members.map(formOfType)).size < members.length;
  return { kind: 'union', branches, members, nullable: members.length < branches.length, wrapped };
}

export function isScalar(type: Type): type is ScalarType {
  return type.kind !== 'record' && type.kind !== 'array' && type.kind !== 'map' && type.kind !== 'union';
}

/** The types that are directly inside this one. */
export function partsOf(type: Type): Type[] {
  if (type.kind === 'record') return type.fields.map((field) => field.type);
  if (type.kind === 'union') return type.members;
  return type.kind === 'array' ? [type.items] : type.kind === 'map' ? [type.keys, type.values] : [];
}

/** Whether the type, or any type inside it, passes the test. */
export function hasPart(root: Type, test: (type: Type) => boolean): boolean {
  const types = new Set([root]);
  for (const type of types) {
    if (test(type)) return true;
    for (const part of partsOf(type)) types.add(part);
  }
  return false;
}

export function isNullable(type: Type): boolean {
  return type.kind === 'null' || (type.kind === 'union' && type.nullable);
}

/** `T` for `["null", T]`. Other types are returned as they are. */
export function withoutNull(type: Type): Type {
  return type.kind === 'union' && type.members.length < 2 ? (type.members[0] ?? type.branches[0]) : type;
}

/** The name of a union's branch, as in Avro's JSON encoding. */
export function branchName(type: Type): string {
  if (type.kind === 'map' && type.entry) return 'array';
  return ('name' in type && type.name) || type.kind;
}

/** A type in a few words, for messages. */
export function typeLabel(type: Type): string {
  if (type.kind === 'union') return type.branches.map(typeLabel).join(' or ');
  if (!('logical' in type && type.logical)) {
    return type.kind === 'fixed' ? `fixed(${type.size})` : 'name' in type ? `${type.kind} ${type.name}` : type.kind;
  }
  const { logical } = type;
  if (logical.name === 'decimal') return `decimal(${logical.precision}, ${logical.scale})`;
  return 'unit' in logical ? `${logical.name}-${logical.unit}` : logical.name;
}

/** Makes records with these fields, to be filled in. As each is an own property, assigning to `__proto__` is safe. */
export function recordMaker(names: string[]): () => Record<string, unknown> {
  // JSON.parse gives an object that V8 can clone quickly, however many fields it has.
  const blank = JSON.parse(`{${names.map((name) => `${JSON.stringify(name)}:null`).join()}}`);
  return () => ({ ...blank });
}
