import { nameMaker } from '../../schema/serialize.js';
import type { Attributes, Schema } from '../../schema/types.js';
import { Kind } from './messages.js';
import type { Node } from './tree.js';

/** Nanoseconds, over more years than 64 bits hold. It is also what Spark and Hive put in Parquet. */
const TIMESTAMP = { type: 'long', logicalType: 'timestamp-micros', parquetType: 'INT96' };

const SCALARS: Partial<Record<Kind, Schema>> = {
  [Kind.BOOLEAN]: 'boolean',
  [Kind.BYTE]: { type: 'int', parquetType: 'INT_8' },
  [Kind.SHORT]: { type: 'int', parquetType: 'INT_16' },
  [Kind.INT]: 'int',
  [Kind.LONG]: 'long',
  [Kind.FLOAT]: 'float',
  [Kind.DOUBLE]: 'double',
  [Kind.STRING]: 'string',
  [Kind.VARCHAR]: 'string',
  [Kind.CHAR]: 'string',
  [Kind.BINARY]: 'bytes',
  [Kind.GEOMETRY]: 'bytes',
  [Kind.GEOGRAPHY]: 'bytes',
  [Kind.DATE]: { type: 'int', logicalType: 'date' },
  [Kind.TIMESTAMP]: TIMESTAMP,
  [Kind.TIMESTAMP_INSTANT]: TIMESTAMP,
};

/** Spark stores a time of day in nanoseconds, although it has only microseconds. */
export const isSparkTime = ({ kind, sparkType = '' }: Node) => kind === Kind.LONG && /^time\([0-6]\)$/.test(sparkType);

/** The Avro schema that describes an ORC file. Any column may have nulls, except for the keys of a map. */
export function avroSchemaOf(root: Node): Schema {
  const newName = nameMaker();

  function nullable(node: Node, name: string): Schema {
    return ['null', ...[present(node, name)].flat()];
  }

  function present(node: Node, name: string): Schema {
    const { kind, children, names } = node;
    if (kind === Kind.LIST) return { type: 'array', items: nullable(children[0], names[0]) };
    if (kind === Kind.MAP) return map(children[0], children[1]);
    if (kind !== Kind.STRUCT && kind !== Kind.UNION) return scalar(node, newName);
    const members = children.map((child, index) => present(child, names[index]));
    if (kind === Kind.UNION && isAvroUnion(members)) return members;
    const fields = members.map((type, index) => ({
      name: names[index],
      type: ['null', type].flat(),
      default: null,
      ...idOf(children[index]),
    }));
    return { type: 'record', name: newName(name), fields };
  }

  function map(key: Node, value: Node): Schema {
    const [keys, values] = [present(key, 'key'), nullable(value, 'value')];
    if (keys === 'string') return { type: 'map', values };
    const fields = [
      { name: 'key', type: keys },
      { name: 'value', type: values, default: null },
    ];
    return { type: 'array', logicalType: 'map', items: { type: 'record', name: newName('key_value'), fields } };
  }

  return present(root, 'schema');
}

function idOf({ iceberg }: Node): Attributes {
  const id = Number(iceberg?.get('id'));
  return Number.isInteger(id) ? { 'field-id': id } : {};
}

function scalar(node: Node, newName: (wanted: string) => string): Schema {
  const { kind, precision, scale, sparkType, iceberg } = node;
  if (kind === Kind.LONG && iceberg?.get('long-type') === 'TIME') return { type: 'long', logicalType: 'time-micros' };
  if (kind === Kind.BINARY && iceberg?.get('binary-type') === 'UUID') {
    return { type: 'fixed', name: newName('uuid'), size: 16, logicalType: 'uuid' };
  }
  if (kind === Kind.DECIMAL) return { type: 'bytes', logicalType: 'decimal', precision, scale };
  if (isSparkTime(node)) return { type: 'long', logicalType: 'time-micros' };
  if (sparkType?.startsWith('timestamp_ntz') && (kind === Kind.LONG || kind === Kind.TIMESTAMP)) {
    return { type: 'long', logicalType: `local-timestamp-${kind === Kind.LONG ? 'micros' : 'nanos'}` };
  }
  return SCALARS[kind] as Schema;
}

/** Avro's unions cannot nest, or have two members of one kind. Such a union is read as a record of its members. */
function isAvroUnion(members: Schema[]): boolean {
  const kinds = members.map((member) => (member as Attributes).name ?? (member as Attributes).type ?? member);
  return members.length > 1 && !members.some(Array.isArray) && new Set(kinds).size === kinds.length;
}
