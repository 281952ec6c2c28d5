import { HowdahError } from '../../base/errors.js';
import {
  isNullable,
  type Logical,
  type RecordType,
  type ScalarType,
  type Type,
  withoutNull,
} from '../../schema/types.js';
import { Converted, type Element, Physical, Repetition } from './metadata.js';

/** A record type can be used many times over, so a short schema could otherwise expand without end. */
const MAX_ELEMENTS = 1_000_000;

type Annotated = Omit<Element, 'name'>;

const STRING: Annotated = { type: Physical.BYTE_ARRAY, converted: Converted.UTF8, logical: { string: {} } };

const VARIANT = { variant: { version: 1 } };

/** The Parquet schema for records of this type, laid out as Spark and parquet-avro do it. */
export function elementsOf(root: RecordType): Element[] {
  const elements: Element[] = [{ name: 'schema', children: root.fields.length }];
  const open = new Set<Type>();

  function addFields(record: RecordType): void {
    if (open.has(record)) throw unsupported(`the record ${record.name}, which contains itself`);
    open.add(record);
    for (const field of record.fields) add(field.name, field.type, field.attributes['field-id']);
    open.delete(record);
  }

  function add(name: string, declared: Type, id?: unknown, optional = isNullable(declared)): void {
    if (elements.length > MAX_ELEMENTS) throw unsupported(`a schema of over ${MAX_ELEMENTS} fields`);
    const fieldId = typeof id === 'number' && (id | 0) === id ? id : undefined;
    const element = { name, fieldId, repetition: optional ? Repetition.OPTIONAL : Repetition.REQUIRED };
    const type = withoutNull(declared);
    switch (type.kind) {
      case 'record':
        if (type.fields.length === 0) throw unsupported(`the field '${name}', a record with no fields`);
        elements.push({ ...element, children: type.fields.length, logical: isVariant(type) ? VARIANT : undefined });
        addFields(type);
        break;
      case 'union':
        elements.push({ ...element, children: type.members.length });
        for (const [index, member] of type.members.entries()) add(`member${index}`, member, undefined, true);
        break;
      case 'array':
        elements.push({ ...element, children: 1, converted: Converted.LIST, logical: { list: {} } });
        elements.push({ name: 'list', repetition: Repetition.REPEATED, children: 1 });
        add('element', type.items, type.attributes['element-id']);
        break;
      case 'map':
        elements.push({ ...element, children: 1, converted: Converted.MAP, logical: { map: {} } });
        elements.push({ name: 'key_value', repetition: Repetition.REPEATED, children: 2 });
        add('key', type.keys, type.entry?.fields[0].attributes['field-id'] ?? type.attributes['key-id']);
        add('value', type.values, type.entry?.fields[1].attributes['field-id'] ?? type.attributes['value-id']);
        break;
      default:
        if (type.size === 0) throw unsupported(`the field '${name}', a fixed of no bytes`);
        elements.push({ ...element, ...leafOf(type) });
    }
  }

  addFields(root);
  return elements;
}

/** Some fields of a variant, chosen with `columns`, are no variant. */
function isVariant({ attributes, fields }: RecordType): boolean {
  const names = fields.map((field) => field.name);
  return attributes.parquetType === 'VARIANT' && names.includes('metadata') && names.includes('value');
}

function leafOf(type: ScalarType): Annotated {
  if (type.parquetType) return namedLeaf(type.parquetType);
  const leaf = plainLeaf(type);
  return type.logical ? { ...leaf, ...annotationFor(type.logical, type) } : leaf;
}

function plainLeaf({ kind, size, logical, attributes }: ScalarType): Annotated {
  const noted = logical ? undefined : attributes.parquetType;
  if (kind === 'string' && noted === 'ENUM') return namedLeaf(noted);
  if (kind === 'float' && noted === 'FLOAT16') {
    return { type: Physical.FIXED_LEN_BYTE_ARRAY, length: 2, logical: { float16: {} } };
  }
  if (kind === 'bytes' && (noted === 'GEOMETRY' || noted === 'GEOGRAPHY')) {
    const crs = typeof attributes.crs === 'string' ? attributes.crs : undefined;
    const algorithm = Number.isInteger(attributes.algorithm) ? (attributes.algorithm as number) : undefined;
    return { type: Physical.BYTE_ARRAY, logical: { [noted.toLowerCase()]: { crs, algorithm } } };
  }
  if (kind === 'string' || kind === 'enum') return STRING;
  if (kind === 'null') return { type: Physical.INT32, logical: { unknown: {} } };
  if (kind === 'fixed') return { type: Physical.FIXED_LEN_BYTE_ARRAY, length: size };
  const { BOOLEAN, INT32, INT64, FLOAT, DOUBLE, BYTE_ARRAY } = Physical;
  return { type: { boolean: BOOLEAN, int: INT32, long: INT64, float: FLOAT, double: DOUBLE, bytes: BYTE_ARRAY }[kind] };
}

function annotationFor(logical: Logical, { kind, attributes }: ScalarType): Annotated {
  switch (logical.name) {
    case 'decimal': {
      const { precision, scale } = logical;
      const annotation = { converted: Converted.DECIMAL, precision, scale, logical: { decimal: { precision, scale } } };
      // Hive reads only decimals of a fixed length.
      if (precision <= 18 && !attributes.fixedLength)
        return { ...annotation, type: precision <= 9 ? Physical.INT32 : Physical.INT64, length: undefined };
      return {
        ...annotation,
        type: Physical.FIXED_LEN_BYTE_ARRAY,
        length: Math.ceil((precision * Math.log2(10) + 1) / 8),
      };
    }
    case 'date':
      return { converted: Converted.DATE, logical: { date: {} } };
    case 'uuid':
      return kind === 'fixed' ? { logical: { uuid: {} } } : {};
    case 'duration':
      return { converted: Converted.INTERVAL };
    case 'time':
      return { logical: { time: { utc: attributes.adjustedToUtc === true, unit: { [logical.unit]: {} } } } };
    default: {
      const utc = logical.name === 'timestamp';
      const older = { millis: Converted.TIMESTAMP_MILLIS, micros: Converted.TIMESTAMP_MICROS, nanos: undefined };
      return {
        converted: utc ? older[logical.unit] : undefined,
        logical: { timestamp: { utc, unit: { [logical.unit]: {} } } },
      };
    }
  }
}

function namedLeaf(name: string): Annotated {
  if (name === 'INT96') return { type: Physical.INT96 };
  const converted = Converted[name as keyof typeof Converted];
  const bits = Number(name.split('_')[1]);
  if (!bits) return { type: Physical.BYTE_ARRAY, converted, logical: { [name.toLowerCase()]: {} } };
  const integer = { bits, signed: !name.startsWith('U') };
  return { type: bits === 64 ? Physical.INT64 : Physical.INT32, converted, logical: { integer } };
}

function unsupported(what: string): HowdahError {
  return new HowdahError('UNSUPPORTED', `Parquet cannot store ${what}. Change the schema option, or write Avro.`);
}
