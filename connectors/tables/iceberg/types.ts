// From Iceberg's schemas to ours.
import { bytesOfInteger } from '../../schema/decimal.js';
import { parseSchema } from '../../schema/parse.js';
import { scalarStore } from '../../schema/store.js';
import { type Attributes, isRecord, type RecordType, type ScalarType, type Schema } from '../../schema/types.js';
import { damaged, type IcebergType, type Struct, type StructField, unsupported } from './metadata.js';

const counted = (logicalType: string) => ({ type: 'long', logicalType });

const PRIMITIVES = new Map<string, Attributes>([
  ...['boolean', 'int', 'long', 'float', 'double', 'string'].map((type) => [type, { type }] as [string, Attributes]),
  ['unknown', { type: 'null' }],
  ['binary', { type: 'bytes' }],
  ['date', { type: 'int', logicalType: 'date' }],
  ['time', counted('time-micros')],
  ['timestamp', counted('local-timestamp-micros')],
  ['timestamptz', counted('timestamp-micros')],
  ['timestamp_ns', counted('local-timestamp-nanos')],
  ['timestamptz_ns', counted('timestamp-nanos')],
  ['uuid', { type: 'fixed', size: 16, logicalType: 'uuid' }],
]);

/** One entry of the property `schema.name-mapping.default`. */
interface MappedField {
  'field-id'?: number;
  names: string[];
  fields?: MappedField[];
}

interface TypeOptions {
  /** For files without ids: the names of each id. */
  names?: Map<number, string[]>;
  /** Adds the ids of elements, keys and values, and the defaults for records that lack a field. */
  forWriting?: boolean;
}

/** The Avro schema of a primitive type. `name` is for a fixed. */
export function avroOfPrimitive(type: string, name: string): Attributes | undefined {
  const [, precision, scale] = /^decimal\(\s*(\d+)\s*,\s*(\d+)\s*\)$/.exec(type) ?? [];
  if (precision) return { type: 'bytes', logicalType: 'decimal', precision: Number(precision), scale: Number(scale) };
  if (/^(geometry|geography)\b/.test(type)) return { type: 'bytes' };
  const [, size] = /^fixed\[\s*(\d+)\s*\]$/.exec(type) ?? [];
  const avro = size ? { type: 'fixed', size: Number(size) } : PRIMITIVES.get(type);
  return avro?.type === 'fixed' ? { ...avro, name } : avro;
}

export function scalarOf(type: string): ScalarType {
  const avro = avroOfPrimitive(type, 'value');
  if (!avro) throw unsupported(`the type ${type}`);
  return parseSchema(avro, 'parquet') as ScalarType;
}

export function recordTypeOf(schema: Struct, { names, forWriting }: TypeOptions = {}): RecordType {
  let serial = 0;
  const optional = (type: Schema, required: boolean) => (required || type === 'null' ? type : ['null', type]);

  function avroOf(type: IcebergType, column: string): Schema {
    const name = serial++ === 0 ? 'row' : `type_${serial}`;
    if (typeof type === 'string') {
      const avro = avroOfPrimitive(type, name);
      if (avro) return Object.keys(avro).length === 1 ? (avro.type as string) : avro;
      throw unsupported(`the type ${type} in its column '${column}'`, 'A read can leave it out with `columns`.');
    }
    if (type.type === 'struct') return { type: 'record', name, fields: type.fields.map((each) => field(each, column)) };
    if (type.type === 'list') {
      const items = optional(avroOf(type.element, column), type['element-required']);
      return { type: 'array', items, ...(forWriting && { 'element-id': type['element-id'] }) };
    }
    const values = optional(avroOf(type.value, column), type['value-required']);
    const ids = forWriting && { 'key-id': type['key-id'], 'value-id': type['value-id'] };
    if (type.key === 'string') return { type: 'map', values, ...ids };
    const fields = [
      { name: 'key', type: avroOf(type.key, column) },
      { name: 'value', type: values },
    ];
    return { type: 'array', logicalType: 'map', items: { type: 'record', name, fields }, ...ids };
  }

  function field(own: StructField, parent: string): Attributes {
    const { id, name, type, required, doc, 'initial-default': initial, 'write-default': written } = own;
    return {
      name,
      type: optional(avroOf(type, parent ? `${parent}.${name}` : name), required),
      'field-id': id,
      ...(doc && { doc }),
      ...(!required && { default: null }),
      ...(names && { storedNames: names.get(id) ?? [] }),
      ...(initial != null && { initialDefault: defaultOf(type, initial, 'initial-default') }),
      ...(forWriting && written != null && { default: defaultOf(type, written, 'write-default') }),
    };
  }

  return parseSchema(avroOf({ type: 'struct', fields: schema.fields }, ''), 'parquet') as RecordType;
}

/** An initial default as JSON Lines would have it, or a write default as Avro would. */
function defaultOf(type: IcebergType, json: unknown, kind: 'initial-default' | 'write-default'): unknown {
  if (json == null) return null;
  const invalid = () => damaged(`a column's ${kind} is not of its type`);
  if (typeof type === 'string') {
    const scalar = scalarOf(type);
    const isBytes = /^(binary|fixed)/.test(type) && typeof json === 'string';
    const value = isBytes ? Buffer.from(json, 'hex') : type === 'float' ? Math.fround(Number(json)) : json;
    const stored = scalarStore(scalar)(value);
    if (stored === undefined) throw invalid();
    if (kind === 'initial-default') return isBytes ? (value as Buffer).toString('base64') : value;
    const bytes = scalar.logical?.name === 'decimal' ? bytesOfInteger(stored as bigint) : stored;
    return Buffer.isBuffer(bytes) ? bytes.toString('latin1') : bytes;
  }
  if (type.type === 'list' && Array.isArray(json)) return json.map((item) => defaultOf(type.element, item, kind));
  if (type.type === 'list' || !isRecord(json)) throw invalid();
  if (type.type === 'struct') {
    return Object.fromEntries(
      type.fields.map((each) => [each.name, defaultOf(each.type, json[each.id] ?? each[kind], kind)]),
    );
  }
  const { keys, values } = json;
  if (!Array.isArray(keys) || !Array.isArray(values)) throw invalid();
  const pairs = keys.map((key, at) => [defaultOf(type.key, key, kind), defaultOf(type.value, values[at], kind)]);
  return type.key === 'string' ? Object.fromEntries(pairs) : pairs.map(([key, value]) => ({ key, value }));
}

export function namesOf(mapping: unknown, into = new Map<number, string[]>()): Map<number, string[]> {
  if (!Array.isArray(mapping)) throw damaged('its name mapping is no list');
  for (const field of mapping as (MappedField | null)[]) {
    if (!Array.isArray(field?.names)) throw damaged('an entry of its name mapping has no names');
    if (typeof field['field-id'] === 'number') into.set(field['field-id'], field.names.map(String));
    namesOf(field.fields ?? [], into);
  }
  return into;
}
