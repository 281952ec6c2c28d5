// Between Hive's names of types and Howdah's types.
import { HowdahError } from '../../base/errors.js';
import { textOfType, typeOfText } from '../../schema/serialize.js';
import { parseTypeName } from '../../schema/type-names.js';
import { type RecordType, type ScalarType, type Type, typeLabel, unionOf, withoutNull } from '../../schema/types.js';
import type { FieldSchema } from './messages.js';

const MAX_DEPTH = 100;
const MAX_PRECISION = 38;

const NAMES: Record<string, string> = {
  INT_8: 'tinyint',
  INT_16: 'smallint',
  UINT_8: 'smallint',
  UINT_16: 'int',
  UINT_32: 'bigint',
  UINT_64: 'decimal(20,0)',
  boolean: 'boolean',
  int: 'int',
  long: 'bigint',
  float: 'float',
  double: 'double',
  null: 'string',
  string: 'string',
  enum: 'string',
  uuid: 'string',
  time: 'string',
  bytes: 'binary',
  fixed: 'binary',
  date: 'date',
  timestamp: 'timestamp',
  'local-timestamp': 'timestamp',
};

export const quoted = (name: string) => `\`${name.replaceAll('`', '``')}\``;

/** A timestamp has nine digits, and is stored in Parquet as Hive stores it. */
export function typeOfColumns(columns: FieldSchema[]): RecordType {
  for (const { name, type } of columns) {
    try {
      parseTypeName(type);
    } catch {
      throw new HowdahError('UNSUPPORTED', `The column '${name}' has the type ${type}, which Howdah does not know.`);
    }
  }
  const type = parseTypeName(`struct<${columns.map(({ name, type }) => `${quoted(name)}:${type}`)}>`, 'Row');
  return rewritten(withoutNull(type), (_, json) =>
    json?.logicalType === 'timestamp-micros' ? { ...json, parquetType: 'INT96' } : json,
  );
}

/** Passes each part of a type's JSON through `change`, as `JSON.parse` does. */
export function rewritten(type: Type, change: (key: string, json: Record<string, unknown>) => unknown): RecordType {
  return typeOfText(JSON.stringify(JSON.parse(textOfType(type), change))) as RecordType;
}

/** The columns of a new table that holds records of this type. */
export function columnsOf({ fields }: RecordType, prefix = '', depth = 0): FieldSchema[] {
  const seen = new Set<string>();
  return fields.map(({ name, type }) => {
    if (!/^\w+$/.test(name) || seen.has(name.toLowerCase())) {
      const rule = 'Its names have only letters, digits and underscores, and differ in more than case.';
      throw new HowdahError('INVALID_ARGUMENT', `Hive cannot have a column '${prefix}${name}'. ${rule} Rename it.`);
    }
    seen.add(name.toLowerCase());
    return { name, type: nameOf(type, prefix + name, depth + 1) };
  });
}

function nameOf(declared: Type, path: string, depth: number): string {
  const type = withoutNull(declared);
  const inner = (part: Type) => nameOf(part, path, depth + 1);
  if (depth <= MAX_DEPTH) {
    if (type.kind === 'array') return `array<${inner(type.items)}>`;
    if (type.kind === 'map') return `map<${inner(type.keys)},${inner(type.values)}>`;
    if (type.kind === 'record' && type.fields.length > 0) {
      return `struct<${columnsOf(type, `${path}.`, depth).map(({ name, type }) => `${name}:${type}`)}>`;
    }
    const name = type.kind === 'record' || type.kind === 'union' ? undefined : scalarNameOf(type);
    if (name) return name;
  }
  const problem = `A Hive table cannot hold the field '${path.slice(0, 100)}', which is ${typeLabel(type)}.`;
  throw new HowdahError('UNSUPPORTED', `${problem} Give it another type with the option \`types\`, or leave it out.`);
}

export function scalarNameOf({ kind, logical, parquetType }: ScalarType): string | undefined {
  if (logical?.name !== 'decimal') return logical ? NAMES[logical.name] : (NAMES[parquetType ?? kind] ?? NAMES[kind]);
  return logical.precision <= MAX_PRECISION ? `decimal(${logical.precision},${logical.scale})` : undefined;
}

/**
 * The type with the other's spelling of its names, as Hive ignores case. With `clocks`, it also takes the other's local
 * timestamps in place of its own, as Hive's have no zone.
 */
export function spelledAs<T extends Type>(type: T, other: Type, clocks = false, depth = 0): T {
  const model = withoutNull(other);
  const inner = (part: Type, like: Type) => spelledAs(part, like, clocks, depth + 1);
  if (depth > MAX_DEPTH) return type;
  if (type.kind === 'union') return unionOf(type.branches.map((branch) => inner(branch, model))) as T;
  if (type.kind === 'array' && model.kind === 'array') return { ...type, items: inner(type.items, model.items) };
  if (type.kind === 'map' && model.kind === 'map' && !type.entry) {
    return { ...type, values: inner(type.values, model.values) };
  }
  if (type.kind === 'record' && model.kind === 'record') {
    const fields = type.fields.map((field) => {
      const like =
        model.fields.find(({ name }) => name === field.name) ??
        model.fields.find(({ name }) => name.toLowerCase() === field.name.toLowerCase());
      return like ? { ...field, name: like.name, type: inner(field.type, like.type) } : field;
    });
    return { ...type, fields };
  }
  const [own, wanted] = [type, model].map((each) => (each as ScalarType).logical);
  return clocks && own?.name === 'timestamp' && wanted?.name === 'local-timestamp' ? (model as T) : type;
}
