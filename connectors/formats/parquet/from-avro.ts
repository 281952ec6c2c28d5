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

type Leaf = Omit<Element, 'name'>;

const STRING: Leaf = { type: Physical.BYTE_ARRAY, converted: Converted.UTF8, logical: { string: {} } };

/** The Parquet schema for records of this type, laid out as Spark and parquet-avro do it. */
export function elementsOf(root: RecordType): Element[] {
  const elements: Element[] = [{ name: 'schema', children: root.fields.length }];
  const open = new Set<Type>();

  function addFields(record: RecordType): void {
    if (open.has(record)) throw unsupported(`the record ${record.name}, which contains itself`);
    open.add(record);
    for (const field of record.fields) add(field.name, field.type);
    open.delete(record);
  }

  function add(name: string, declared: Type, optional = isNullable(declared)): void {
    if (elements.length > MAX_ELEMENTS) throw unsupported(`a schema of over ${MAX_ELEMENTS} fields`);
    const element = { name, repetition: optional ? Repetition.OPTIONAL : Repetition.REQUIRED };
    const type = withoutNull(declared);
    switch (type.kind) {
      case 'record':
        if (type.fields.length === 0) throw unsupported(`the field '${name}', a record with no fields`);
        elements.push({ ...element, children: type.fields.length });
        addFields(type);
        break;
      case 'union':
        elements.push({ ...element, children: type.members.length });
        for (const [index, member] of type.members.entries()) add(`member${index}`, member, true);
        break;
      case 'array':
        elements.push({ ...element, children: 1, converted: Converted.LIST, logical: { list: {} } });
        elements.push({ name: 'list', repetition: Repetition.REPEATED, children: 1 });
        add('element', type.items);
        break;
      case 'map':
        elements.push({ ...element, children: 1, converted: Converted.MAP, logical: { map: {} } });
        elements.push({ name: 'key_value', repetition: Repetition.REPEATED, children: 2 });
        add('key', type.keys);
        add('value', type.values);
        break;
      default:
        if (type.size === 0) throw unsupported(`the field '${name}', a fixed of no bytes`);
        elements.push({ ...element, ...leafOf(type) });
    }
  }

  addFields(root);
  return elements;
}

function leafOf(type: ScalarType): Leaf {
  if (type.parquetType) return namedLeaf(type.parquetType);
  const leaf = plainLeaf(type);
  return type.logical ? { ...leaf, ...annotationFor(type.logical, type) } : leaf;
}

function plainLeaf({ kind, size }: ScalarType): Leaf {
  if (kind === 'string' || kind === 'enum') return STRING;
  if (kind === 'null') return { type: Physical.INT32, logical: { unknown: {} } };
  if (kind === 'fixed') return { type: Physical.FIXED_LEN_BYTE_ARRAY, length: size };
  const { BOOLEAN, INT32, INT64, FLOAT, DOUBLE, BYTE_ARRAY } = Physical;
  return { type: { boolean: BOOLEAN, int: INT32, long: INT64, float: FLOAT, double: DOUBLE, bytes: BYTE_ARRAY }[kind] };
}

function annotationFor(logical: Logical, { kind }: ScalarType): Leaf {
  switch (logical.name) {
    case 'decimal': {
      const { precision, scale } = logical;
      const annotation = { converted: Converted.DECIMAL, precision, scale, logical: { decimal: { precision, scale } } };
      if (precision <= 18)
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
      return { logical: { time: { utc: false, unit: { [logical.unit]: {} } } } };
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

function namedLeaf(name: string): Leaf {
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
