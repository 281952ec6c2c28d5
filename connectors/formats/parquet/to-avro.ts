import { HowdahError } from '../../base/errors.js';
import { MAX_PRECISION, PARQUET_TYPES } from '../../schema/parse.js';
import { nameMaker } from '../../schema/serialize.js';
import type { Attributes, Schema } from '../../schema/types.js';
import type { Leaf, Node } from './layout.js';
import { Converted, type Element, Physical, type TimeType } from './metadata.js';

/** The Avro schema that describes a Parquet file. `parquetType` notes each type that Avro lacks. */
export function avroSchemaOf(root: Node): Schema {
  const newName = nameMaker();

  function nullable(node: Node): Schema {
    const type = present(node);
    return node.optional && type !== 'null' ? ['null', type] : type;
  }

  function present(node: Node): Schema {
    const [item] = node.children;
    switch (node.kind) {
      case 'struct':
        return {
          type: 'record',
          name: newName(node.name),
          fields: node.children.map(field),
          ...(node.element.logical?.variant && { parquetType: 'VARIANT' }),
        };
      case 'list':
        return { type: 'array', items: nullable(item), ...(item.element !== node.element && idOf(item, 'element-id')) };
      case 'map': {
        const [key, value] = item.children;
        if (
          key.kind === 'leaf' &&
          ['UTF8', 'ENUM'].includes(annotationOf(key.element)) &&
          leaf(key.leaves[0]).type === 'string'
        ) {
          return { type: 'map', values: nullable(value), ...idOf(key, 'key-id'), ...idOf(value, 'value-id') };
        }
        const fields = [field({ ...key, name: 'key' }), field({ ...value, name: 'value' })];
        return { type: 'array', logicalType: 'map', items: { type: 'record', name: newName(item.name), fields } };
      }
      case 'leaf': {
        const json = leaf(node.leaves[0]);
        if (json.type === 'fixed') return { ...json, name: newName(node.name), size: node.element.length };
        return Object.keys(json).length === 1 ? (json.type as string) : json;
      }
    }
  }

  function field(node: Node): object {
    return {
      name: node.name,
      type: nullable(node),
      ...(node.optional && { default: null }),
      ...idOf(node, 'field-id'),
    };
  }

  return present(root);
}

/** Field ids go where Iceberg puts them in an Avro schema. */
function idOf({ element }: Node, attribute: string): Attributes {
  return element.fieldId === undefined ? {} : { [attribute]: element.fieldId };
}

function leaf({ element, path }: Leaf): Attributes {
  const { type, length, logical = {}, converted } = element;
  const annotation = annotationOf(element);
  if (logical.unknown) return { type: 'null' };
  if (logical.decimal || converted === Converted.DECIMAL) {
    const { precision = 0, scale = 0 } = logical.decimal ?? element;
    const canHold = ![Physical.BOOLEAN, Physical.INT96, Physical.FLOAT, Physical.DOUBLE].includes(type as Physical);
    if (canHold && precision > 0 && precision <= MAX_PRECISION && scale >= 0 && scale <= precision) {
      return { type: 'bytes', logicalType: 'decimal', precision, scale };
    }
    throw new HowdahError('UNSUPPORTED', `The column '${path.join('.')}' cannot be a decimal(${precision}, ${scale}).`);
  }
  const noted = (kind: string) => ({
    type: kind,
    ...(PARQUET_TYPES.get(annotation) === kind && { parquetType: annotation }),
  });
  const zone = /^TIME_/.test(annotation) && logical.time?.utc !== false && { adjustedToUtc: true };
  switch (type) {
    case Physical.BOOLEAN:
      return { type: 'boolean' };
    case Physical.INT32:
      if (annotation === 'DATE') return { type: 'int', logicalType: 'date' };
      if (annotation === 'TIME_MILLIS') return { type: 'int', logicalType: 'time-millis', ...zone };
      return noted(annotation === 'UINT_32' ? 'long' : 'int');
    case Physical.INT64:
      if (!/^(TIME_MICROS|TIME_NANOS|(LOCAL_)?TIMESTAMP_\w+)$/.test(annotation)) return noted('long');
      return { type: 'long', logicalType: annotation.toLowerCase().replaceAll('_', '-'), ...zone };
    case Physical.INT96:
      // In Avro, microseconds hold every instant that Spark writes, and nanoseconds would end in 2262.
      return { type: 'long', logicalType: 'timestamp-micros', parquetType: 'INT96' };
    case Physical.FLOAT:
      return { type: 'float' };
    case Physical.DOUBLE:
      return { type: 'double' };
    case Physical.BYTE_ARRAY:
      if (annotation === 'ENUM') return { type: 'string', parquetType: annotation };
      if (/^GEO/.test(annotation))
        return { type: 'bytes', parquetType: annotation, ...(logical.geometry ?? logical.geography) };
      return noted(['UTF8', 'JSON'].includes(annotation) ? 'string' : 'bytes');
    default:
      if (annotation === 'FLOAT16' && length === 2) return { type: 'float', parquetType: annotation };
      if (logical.uuid) return { type: 'fixed', logicalType: 'uuid' };
      return annotation === 'INTERVAL' ? { type: 'fixed', logicalType: 'duration' } : { type: 'fixed' };
  }
}

/** One name for an element's annotation, in the style of the older ones, whichever kind the file has. */
export function annotationOf({ logical = {}, converted = -1 as Converted }: Element): string {
  const unitOf = ({ unit }: TimeType) => (Object.keys(unit)[0] ?? '').toUpperCase();
  if (logical.time) return `TIME_${unitOf(logical.time)}`;
  if (logical.timestamp) return `${logical.timestamp.utc ? '' : 'LOCAL_'}TIMESTAMP_${unitOf(logical.timestamp)}`;
  if (logical.integer) return `${logical.integer.signed ? '' : 'U'}INT_${logical.integer.bits}`;
  if (logical.string) return 'UTF8';
  return Object.keys(logical)[0]?.toUpperCase() ?? Converted[converted] ?? '';
}
