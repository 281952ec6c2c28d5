import { HowdahError } from '../../base/errors.js';
import { MAX_PRECISION, parseSchema } from '../../schema/parse.js';
import { nameMaker } from '../../schema/serialize.js';
import type { Attributes, RecordType, Schema } from '../../schema/types.js';
import { type ArrowField, type ArrowSchema, type ArrowType, damaged, TypeId, Unit } from './metadata.js';

/** The key in a field's metadata that stands for the attribute `readAs`. */
export const READ_AS = 'howdah.readAs';
export const EXTENSION = 'ARROW:extension:name';
/** The extension types that stand for logical types of a `fixed`. Arrow's own intervals cannot hold Avro's durations. */
export const EXTENSIONS: Record<string, string> = { uuid: 'arrow.uuid', duration: 'howdah.duration' };

/** Seconds are read as milliseconds, as Avro and Parquet have nothing coarser. */
const UNITS = ['millis', 'millis', 'micros', 'nanos'];

/**
 * The type of an Arrow schema. `parquetType` notes the integers that Avro lacks, and `timeZone` and `durationUnit` what
 * only Arrow says. With `columns`, a field that is not among them may be of a type that cannot be read.
 */
export function typeOfArrow({ fields, endianness }: ArrowSchema, columns?: string[]): RecordType {
  if (endianness) throw new HowdahError('UNSUPPORTED', 'This Arrow data is big-endian, which Howdah does not read.');
  const newName = nameMaker();

  function record(name: string, children: ArrowField[]): Attributes {
    const declare = (child: ArrowField) => ({
      name: child.name ?? '',
      type: nullable(child),
      ...(child.nullable && { default: null }),
    });
    return { type: 'record', name: newName(name), fields: children.map(declare) };
  }

  function nullable(field: ArrowField): Schema {
    const type = present(field, field.type);
    // A union's nulls are those of its members.
    if (Array.isArray(type)) return ['null', ...type.filter((member) => member !== 'null')];
    return field.nullable && type !== 'null' ? ['null', type] : type;
  }

  function present(field: ArrowField, type: ArrowType): Schema {
    const { children = [] } = type;
    const name = field.name ?? '';
    switch (type.typeId) {
      case TypeId.Dictionary:
        return present(field, type.dictionary as ArrowType);
      case TypeId.RunEndEncoded:
        return present(field, children[1].type);
      case TypeId.Struct:
        return record(name, children);
      case TypeId.List:
      case TypeId.LargeList:
      case TypeId.FixedSizeList:
      case TypeId.ListView:
      case TypeId.LargeListView:
        return { type: 'array', items: nullable(children[0]) };
      case TypeId.Map: {
        const entry = children[0].type;
        if (entry.typeId !== TypeId.Struct || entry.children?.length !== 2)
          throw damaged('A map has no keys and values.');
        const [key, value] = [
          { ...entry.children[0], name: 'key', nullable: false },
          { ...entry.children[1], name: 'value' },
        ];
        if (present(key, key.type) === 'string') return { type: 'map', values: nullable(value) };
        return { type: 'array', logicalType: 'map', items: record(`${name}_entry`, [key, value]) };
      }
      case TypeId.Union: {
        const members = children.map((child) => present(child, child.type));
        const kinds = members.map((member) =>
          typeof member === 'string' ? member : ((member as Attributes).name ?? (member as Attributes).type),
        );
        if (new Set(kinds).size < kinds.length || kinds.includes(undefined))
          throw unreadable(name, 'a union with two members of one kind');
        return members;
      }
      case TypeId.FixedSizeBinary: {
        const logicalType = Object.keys(EXTENSIONS).find((key) => EXTENSIONS[key] === field.metadata?.get(EXTENSION));
        return { type: 'fixed', name: newName(name), size: type.stride, ...(logicalType && { logicalType }) };
      }
      default:
        return scalar(field, type);
    }
  }

  const isWanted = ({ name }: ArrowField) =>
    columns?.some((column) => column === name || column.startsWith(`${name}.`)) ?? true;
  const isReadable = (field: ArrowField) => field.type.typeId !== TypeId.Interval || isWanted(field);
  return parseSchema(record('Row', fields.filter(isReadable)), 'parquet') as RecordType;
}

function scalar({ name, metadata }: ArrowField, type: ArrowType): Schema {
  const { bitWidth = 0, signed, precision = 0, scale = 0, unit = 0, timezone } = type;
  switch (type.typeId) {
    case TypeId.Null:
      return 'null';
    case TypeId.Bool:
      return 'boolean';
    case TypeId.Int:
      if (signed && bitWidth === 32) return 'int';
      if (signed && bitWidth === 64)
        return metadata?.get(READ_AS) === 'number' ? { type: 'long', readAs: 'number' } : 'long';
      return { type: bitWidth < 32 ? 'int' : 'long', parquetType: `${signed ? '' : 'U'}INT_${bitWidth}` };
    case TypeId.Float:
      return precision === 2 ? 'double' : 'float';
    case TypeId.Utf8:
    case TypeId.LargeUtf8:
    case TypeId.Utf8View:
      return 'string';
    case TypeId.Binary:
    case TypeId.LargeBinary:
    case TypeId.BinaryView:
      return 'bytes';
    case TypeId.Decimal:
      if (precision < 1 || precision > MAX_PRECISION || scale < 0 || scale > precision)
        throw unreadable(name, `a decimal(${precision}, ${scale})`);
      return { type: 'bytes', logicalType: 'decimal', precision, scale };
    case TypeId.Date:
      return { type: 'int', logicalType: 'date' };
    case TypeId.Time:
      return { type: unit <= Unit.Millis ? 'int' : 'long', logicalType: `time-${UNITS[unit]}` };
    case TypeId.Timestamp:
      if (!timezone) return { type: 'long', logicalType: `local-timestamp-${UNITS[unit]}` };
      return {
        type: 'long',
        logicalType: `timestamp-${UNITS[unit]}`,
        ...(timezone !== 'UTC' && { timeZone: timezone }),
      };
    case TypeId.Duration:
      return { type: 'long', durationUnit: Unit[unit].toLowerCase() };
    case TypeId.Interval:
      throw unreadable(name, 'an interval');
    default:
      throw damaged('A field has no type.');
  }
}

function unreadable(name: string | null, what: string): HowdahError {
  return new HowdahError(
    'UNSUPPORTED',
    `The Arrow field '${name}' is ${what}, which Howdah does not read. Cast it in the program that writes it.`,
  );
}
