import { HowdahError } from '../../base/errors.js';
import { partsOf, type RecordType, type ScalarType, type Type, withoutNull } from '../../schema/types.js';
import { Kind, type TypeEntry } from './messages.js';

/** The footer's copy of the Avro schema, which keeps what ORC's cannot: units, enums, required fields and the like. */
export const SCHEMA_KEY = 'howdah.schema';

/** A record type can be used many times over, so a short schema could otherwise expand without end. */
const MAX_COLUMNS = 1_000_000;

/** By `parquetType`, or else by kind. */
const KINDS: Record<string, Kind> = {
  null: Kind.INT,
  boolean: Kind.BOOLEAN,
  int: Kind.INT,
  long: Kind.LONG,
  float: Kind.FLOAT,
  double: Kind.DOUBLE,
  string: Kind.STRING,
  enum: Kind.STRING,
  bytes: Kind.BINARY,
  fixed: Kind.BINARY,
  record: Kind.STRUCT,
  array: Kind.LIST,
  map: Kind.MAP,
  // Spark cannot read a file that has one of ORC's unions.
  union: Kind.STRUCT,
  INT_8: Kind.BYTE,
  INT_16: Kind.SHORT,
  UINT_8: Kind.SHORT,
};

/** The footer's list of types, for records of this type. */
export function entriesOf(root: RecordType): TypeEntry[] {
  const entries: TypeEntry[] = [];
  const open = new Set<Type>();

  function add(declared: Type, name: string): number {
    if (entries.length > MAX_COLUMNS) throw unsupported(`a schema of over ${MAX_COLUMNS} fields`);
    const type = withoutNull(declared);
    if (open.has(type)) throw unsupported(`the field '${name}', a record that contains itself`);
    const names = namesOf(type);
    const entry: TypeEntry = { kind: KINDS[type.kind], children: [], names, attributes: [] };
    const id = entries.push(Object.assign(entry, scalarEntry(type as ScalarType, name))) - 1;
    open.add(type);
    entry.children = partsOf(type).map((part, index) => add(part, names[index] ?? name));
    open.delete(type);
    return id;
  }

  add(root, root.name);
  return entries;
}

function namesOf(type: Type): string[] {
  if (type.kind === 'union') return type.members.map((_, index) => `member${index}`);
  return type.kind === 'record' ? type.fields.map((field) => field.name) : [];
}

function scalarEntry({ logical, parquetType = '' }: ScalarType, name: string): Partial<TypeEntry> {
  if (logical?.name === 'decimal') {
    if (logical.precision > 38) throw unsupported(`the field '${name}', a decimal of more than 38 digits`);
    return { kind: Kind.DECIMAL, precision: logical.precision, scale: logical.scale };
  }
  if (logical?.name === 'date') return { kind: Kind.DATE };
  // Hive 2 and Spark do not read TIMESTAMP_INSTANT.
  if (logical?.name === 'timestamp' || logical?.name === 'local-timestamp') return { kind: Kind.TIMESTAMP };
  if (parquetType === 'UINT_64') return { kind: Kind.DECIMAL, precision: 20, scale: 0 };
  return parquetType in KINDS ? { kind: KINDS[parquetType] } : {};
}

function unsupported(what: string): HowdahError {
  return new HowdahError('UNSUPPORTED', `ORC cannot store ${what}. Change the schema option, or write Avro.`);
}
