// Spark keeps a table's schema in its parameters, with the capitals that the metastore drops.
import { corrupt } from '../../base/errors.js';
import { type RecordType, type ScalarType, type Type, withoutNull } from '../../schema/types.js';
import type { FieldSchema, Parameters } from './messages.js';
import { quoted, scalarNameOf } from './types.js';

export const SPARK_SCHEMA = 'spark.sql.sources.schema';
/** The metastore's own limit on a value. */
const PART_LENGTH = 4000;
const SPARK_NAMES: Record<string, string> = { tinyint: 'byte', smallint: 'short', int: 'integer', bigint: 'long' };

type SparkType =
  | string
  | { type: 'array'; elementType: SparkType; containsNull: boolean }
  | { type: 'map'; keyType: SparkType; valueType: SparkType; valueContainsNull: boolean }
  | { type: 'struct'; fields: { name: string; type: SparkType; nullable: boolean; metadata: object }[] };

/** The schema as JSON text, if there is one. */
export function sparkSchemaText(parameters: Parameters): string | undefined {
  const parts: string[] = [];
  for (let at = 0; parameters[`${SPARK_SCHEMA}.part.${at}`] !== undefined; at++) {
    parts.push(parameters[`${SPARK_SCHEMA}.part.${at}`]);
  }
  return parameters[SPARK_SCHEMA] ?? (parts.length > 0 ? parts.join('') : undefined);
}

/** With the partition columns. */
export function sparkColumns(text: string): FieldSchema[] {
  try {
    const { fields } = JSON.parse(text) as Extract<SparkType, { type: 'struct' }>;
    return fields.map(({ name, type }) => ({ name: name.toString(), type: nameOf(type) }));
  } catch {
    throw corrupt(`The table's parameter ${SPARK_SCHEMA} is not a schema.`);
  }
}

function nameOf(type: SparkType): string {
  if (typeof type === 'string') return type;
  if (type.type === 'array') return `array<${nameOf(type.elementType)}>`;
  if (type.type === 'map') return `map<${nameOf(type.keyType)},${nameOf(type.valueType)}>`;
  if (type.type !== 'struct') return String((type as { type: unknown }).type);
  return `struct<${type.fields.map((field) => `${quoted(field.name)}:${nameOf(field.type)}`)}>`;
}

/** The parameters from which Spark takes the schema of a Hive table. */
export function sparkParameters(type: RecordType, partitionNames: string[]): Parameters {
  const text = JSON.stringify(sparkTypeOf(type));
  const parts = text.match(new RegExp(`.{1,${PART_LENGTH}}`, 'g')) as string[];
  const listed = (count: string, item: string, values: string[]) =>
    values.length === 0 ? [] : [[count, String(values.length)], ...values.map((value, at) => [`${item}.${at}`, value])];
  const entries = [...listed('numParts', 'part', parts), ...listed('numPartCols', 'partCol', partitionNames)];
  return Object.fromEntries(entries.map(([key, value]) => [`${SPARK_SCHEMA}.${key}`, value]));
}

export function sparkTypeOf(declared: Type): SparkType {
  const type = withoutNull(declared);
  if (type.kind === 'array') return { type: 'array', elementType: sparkTypeOf(type.items), containsNull: true };
  if (type.kind === 'map') {
    const [keyType, valueType] = [type.keys, type.values].map(sparkTypeOf);
    return { type: 'map', keyType, valueType, valueContainsNull: true };
  }
  if (type.kind === 'record') {
    const fields = type.fields.map(({ name, type }) => ({
      name,
      type: sparkTypeOf(type),
      nullable: true,
      metadata: {},
    }));
    return { type: 'struct', fields };
  }
  const name = scalarNameOf(type as ScalarType) as string;
  return SPARK_NAMES[name] ?? name;
}
