// Howdah's types as Delta's, for the columns that a save adds.
import { HowdahError } from '../../base/errors.js';
import {
  type Field,
  isReadAsNumber,
  type RecordType,
  type ScalarType,
  type Type,
  typeLabel,
  withoutNull,
} from '../../schema/types.js';
import { type DeltaType, READ_AS, type Struct, type StructField } from './schema.js';

const MAX_PRECISION = 38;

/** By a type's Parquet name, its logical name or its kind. */
const SCALARS: Record<string, string | undefined> = {
  INT_8: 'byte',
  INT_16: 'short',
  UINT_8: 'short',
  UINT_64: 'decimal(20,0)',
  date: 'date',
  timestamp: 'timestamp',
  'local-timestamp': 'timestamp_ntz',
  uuid: 'string',
  null: 'string',
  enum: 'string',
  string: 'string',
  boolean: 'boolean',
  int: 'integer',
  long: 'long',
  float: 'float',
  double: 'double',
  bytes: 'binary',
  fixed: 'binary',
};

/**
 * The schema with the fields, at any depth, that `wanted` has besides. They are nullable, as Spark makes them, and old
 * ones keep their types. `mapped` gives a new field's metadata for column mapping.
 */
export function withColumns(schema: Struct, wanted: RecordType, mapped: () => object): Struct {
  const open = new Set<Type>();

  function extend(old: DeltaType | undefined, declared: Type, path: string): DeltaType {
    const type = withoutNull(declared);
    if (typeof old === 'string' || old?.type === 'udt') return old;
    switch (type.kind) {
      case 'record':
        return struct(old as Struct | undefined, type, path);
      case 'array': {
        const array = old?.type === 'array' ? old : undefined;
        return {
          type: 'array',
          containsNull: true,
          ...array,
          elementType: extend(array?.elementType, type.items, path),
        };
      }
      case 'map': {
        const map = old?.type === 'map' ? old : undefined;
        const [keyType, valueType] = [extend(map?.keyType, type.keys, path), extend(map?.valueType, type.values, path)];
        return { type: 'map', valueContainsNull: true, ...map, keyType, valueType };
      }
      case 'union':
        throw cannotStore(path, type.members.map(typeLabel).join(' and '));
      default:
        return scalarName(type, path);
    }
  }

  function struct(old: Struct | undefined, type: RecordType, path: string): Struct {
    if (open.has(type)) throw cannotStore(path, 'records that contain themselves');
    if (!old && type.fields.length === 0) throw cannotStore(path, 'a record with no fields');
    open.add(type);
    const pathOf = (name: string) => (path ? `${path}.${name}` : name);
    const others = new Map(type.fields.map((field) => [field.name, field]));
    const fields = (old?.fields ?? []).map((field) => {
      const other = others.get(field.name);
      others.delete(field.name);
      return other ? { ...field, type: extend(field.type, other.type, pathOf(field.name)) } : field;
    });
    for (const field of others.values()) {
      const twin = fields.find(({ name }) => name.toLowerCase() === field.name.toLowerCase());
      if (twin) {
        const problem = `The fields '${pathOf(twin.name)}' and '${pathOf(field.name)}' differ only in case`;
        throw new HowdahError('TYPE_MISMATCH', `${problem}, which a Delta table does not allow. Rename one.`);
      }
      fields.push(added(field, pathOf(field.name)));
    }
    open.delete(type);
    return { type: 'struct', fields };
  }

  function added({ name, type, attributes: { doc } }: Field, path: string): StructField {
    const metadata = {
      ...mapped(),
      ...(typeof doc === 'string' && { comment: doc }),
      ...(holdsNumbers(type) && { [READ_AS]: 'number' }),
    };
    return { name, type: extend(undefined, type, path), nullable: true, metadata };
  }

  return struct(schema, wanted, '');
}

function holdsNumbers(declared: Type): boolean {
  const type = withoutNull(declared);
  if (type.kind === 'map') return withoutNull(type.keys).kind !== 'long' && holdsNumbers(type.values);
  return type.kind === 'array' ? holdsNumbers(type.items) : isReadAsNumber(type);
}

function scalarName(type: ScalarType, path: string): string {
  const { kind, logical, parquetType = '' } = type;
  if (logical?.name === 'decimal' && logical.precision <= MAX_PRECISION)
    return `decimal(${logical.precision},${logical.scale})`;
  const name = SCALARS[parquetType] ?? SCALARS[logical?.name ?? kind];
  if (name === undefined) throw cannotStore(path, typeLabel(type));
  return name;
}

function cannotStore(path: string, what: string): HowdahError {
  const advice = 'Give it another type, such as string, with the option `types`.';
  return new HowdahError(
    'TYPE_MISMATCH',
    `The field '${path}' holds ${what}, which a Delta table cannot store. ${advice}`,
  );
}
