import { HowdahError } from '../../base/errors.js';
import { MAX_PRECISION, PARQUET_TYPES } from '../../schema/parse.js';
import { nameMaker } from '../../schema/serialize.js';
import type { Attributes, Schema } from '../../schema/types.js';
import type { Column, Node } from './layout.js';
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
        return { type: 'record', name: newName(node.name), fields: node.children.map(field) };
      case 'list':
        return { type: 'array', items: nullable(item) };
      case 'map': {
        const [key, value] = item.children;
        if (key.kind === 'leaf' && present(key) === 'string') return { type: 'map', values: nullable(value) };
        const fields = [field({ ...key, name: 'key' }), field({ ...value, name: 'value' })];
        return { type: 'array', logicalType: 'map', items: { type: 'record', name: newName(item.name), fields } };
      }
      case 'leaf': {
        const json = leaf(node.columns[0]);
        if (json.type === 'fixed') return { ...json, name: newName(node.name), size: node.columns[0].element.length };
        return Object.keys(json).length === 1 ? (json.type as string) : json;
      }
    }
  }

  function field(node: Node): object {
    return { name: node.name, type: nullable(node), ...(node.optional && { default: null }) };
  }

  return present(root);
}

function leaf({ element, path }: Column): Attributes {
  const { type, length, logical = {}, converted } = element;
  const annotation = annotationOf(element);
  if (logical.unknown) return { type: 'null' };
  if (logical.decimal || converted === Converted.DECIMAL) {
    const { precision = 0, scale = 0 } = logical.decimal ?? element;
    const canHold = type !== Physical.BOOLEAN && type !== Physical.FLOAT && type !== Physical.DOUBLE;
    if (canHold && precision > 0 && precision <= MAX_PRECISION && scale >= 0 && scale <= precision) {
      return { type: 'bytes', logicalType: 'decimal', precision, scale };
    }
    throw new HowdahError('UNSUPPORTED', `The column '${path.join('.')}' cannot be a decimal(${precision}, ${scale}).`);
  }
  const noted = (kind: string) => ({
    type: kind,
    ...(PARQUET_TYPES.get(annotation) === kind && { parquetType: annotation }),
  });
  switch (type) {
    case Physical.BOOLEAN:
      return { type: 'boolean' };
    case Physical.INT32:
      if (annotation === 'DATE') return { type: 'int', logicalType: 'date' };
      if (annotation === 'TIME_MILLIS') return { type: 'int', logicalType: 'time-millis' };
      return noted(annotation === 'UINT_32' ? 'long' : 'int');
    case Physical.INT64:
      if (!/^(TIME_MICROS|TIME_NANOS|(LOCAL_)?TIMESTAMP_\w+)$/.test(annotation)) return noted('long');
      return { type: 'long', logicalType: annotation.toLowerCase().replaceAll('_', '-') };
    case Physical.INT96:
      // In Avro, microseconds hold every instant that Spark writes, and nanoseconds would end in 2262.
      return { type: 'long', logicalType: 'timestamp-micros', parquetType: 'INT96' };
    case Physical.FLOAT:
      return { type: 'float' };
    case Physical.DOUBLE:
      return { type: 'double' };
    case Physical.BYTE_ARRAY:
      return noted(['UTF8', 'ENUM', 'JSON'].includes(annotation) ? 'string' : 'bytes');
    default:
      if (logical.float16 && length === 2) return { type: 'float' };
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
