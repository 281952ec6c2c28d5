// Delta's schemas, which are Spark's JSON, as Howdah's types.
import type { Limits } from '../../base/conf/limits.js';
import { corrupt, HowdahError, hasCode } from '../../base/errors.js';
import { parseJson } from '../../base/json/parse.js';
import { parseSchema } from '../../schema/parse.js';
import { nameMaker, schemaJson } from '../../schema/serialize.js';
import { parseTypeName } from '../../schema/type-names.js';
import { isRecord, type RecordType, type Schema, withoutNull } from '../../schema/types.js';

export type DeltaType =
  | string
  | Struct
  | { type: 'array'; elementType: DeltaType; containsNull: boolean }
  | { type: 'map'; keyType: DeltaType; valueType: DeltaType; valueContainsNull: boolean }
  | { type: 'udt'; sqlType: DeltaType };

export interface Struct {
  type: 'struct';
  fields: StructField[];
}

export interface StructField {
  name: string;
  type: DeltaType;
  nullable: boolean;
  metadata?: Record<string, unknown>;
}

export type Mapping = 'none' | 'name' | 'id';

export const COLUMN_ID = 'delta.columnMapping.id';
export const PHYSICAL_NAME = 'delta.columnMapping.physicalName';
/** Marks longs that were inferred from small numbers, which come back as numbers, as they do from Parquet. */
export const READ_AS = 'howdah.readAs';

export function parseStruct(text: string, limits: Limits): Struct {
  try {
    const json = parseJson(text, limits);
    if (isRecord(json) && json.type === 'struct') return json as unknown as Struct;
  } catch (error) {
    if (!hasCode(error, 'BAD_RECORD')) throw error;
  }
  throw damaged();
}

export function physicalName({ name, metadata }: StructField, mapping: Mapping): string {
  const physical = mapping === 'none' ? name : metadata?.[PHYSICAL_NAME];
  if (typeof physical !== 'string') throw corrupt(`The table maps its columns, but '${name}' has no physical name.`);
  return physical;
}

/** The table's type, which is also a check of the schema. With `forFiles`, it has the names and ids that files get. */
export function typeOf(root: Struct, mapping: Mapping, forFiles = false): RecordType {
  const newName = nameMaker();
  const orNull = (schema: Schema, nullable: boolean) =>
    nullable === false || schema === 'null' ? schema : ['null', schema];

  function field(given: StructField): object {
    if (!isRecord(given) || typeof given.name !== 'string') throw damaged();
    const physical = physicalName(given, mapping);
    const id = given.metadata?.[COLUMN_ID];
    if (mapping === 'id' && !Number.isInteger(id)) throw damaged();
    return {
      name: forFiles ? physical : given.name,
      type: orNull(convert(given.type, given), given.nullable),
      ...(given.nullable !== false && { default: null }),
      ...(mapping !== 'none' && !forFiles && { storedNames: [physical] }),
      ...((mapping === 'id' || (mapping === 'name' && forFiles)) && { 'field-id': id }),
    };
  }

  function convert(type: DeltaType, of: Pick<StructField, 'name' | 'metadata'>): Schema {
    if (type === 'long' && of.metadata?.[READ_AS] === 'number') return { type, readAs: 'number' };
    if (type === 'variant') {
      const fields = ['value', 'metadata'].map((name) => ({ name, type: 'bytes' }));
      return { type: 'record', name: newName(of.name), parquetType: 'VARIANT', fields };
    }
    if (typeof type === 'string') return scalar(type, of.name);
    switch (type?.type) {
      case 'struct':
        if (!Array.isArray(type.fields)) throw damaged();
        return { type: 'record', name: newName(of.name), fields: type.fields.map(field) };
      case 'array':
        return { type: 'array', items: orNull(convert(type.elementType, of), type.containsNull) };
      case 'map': {
        const [key, values] = [convert(type.keyType, of), orNull(convert(type.valueType, of), type.valueContainsNull)];
        if (key === 'string') return { type: 'map', values };
        const fields = Object.entries({ key, value: values }).map(([name, type]) => ({ name, type }));
        return {
          type: 'array',
          logicalType: 'map',
          items: { type: 'record', name: newName(`${of.name}_entry`), fields },
        };
      }
      case 'udt':
        return convert(type.sqlType, of);
      default:
        throw damaged();
    }
  }

  return parseSchema(convert(root, { name: 'Row' }), 'parquet') as RecordType;
}

function scalar(name: string, column: string): Schema {
  try {
    if (!name.includes('<')) return schemaJson(withoutNull(parseTypeName(name)));
  } catch {
    // The message below says more.
  }
  throw new HowdahError('UNSUPPORTED', `The column '${column}' has the type '${name}', which Howdah does not know.`);
}

/** The fields at any depth of a schema that `typeOf` has accepted. */
export function allFields(type: DeltaType): StructField[] {
  if (typeof type === 'string') return [];
  if (type.type === 'struct') return type.fields.flatMap((field) => [field, ...allFields(field.type)]);
  return partsOf(type).flatMap(allFields);
}

/** The names of the scalar types at any depth. */
export function scalarsOf(type: DeltaType): string[] {
  return typeof type === 'string' ? [type] : partsOf(type).flatMap(scalarsOf);
}

function partsOf(type: Exclude<DeltaType, string>): DeltaType[] {
  if (type.type === 'struct') return type.fields.map((field) => field.type);
  return type.type === 'map'
    ? [type.keyType, type.valueType]
    : [type.type === 'array' ? type.elementType : type.sqlType];
}

const damaged = () => corrupt("The table's schema is damaged.");
