import { HowdahError } from '../../base/errors.js';
import {
  branchName,
  isNullable,
  isReadAsNumber,
  type RecordType,
  type ScalarType,
  type Type,
  withoutNull,
} from '../../schema/types.js';
import { type ArrowField, type ArrowSchema, type ArrowType, TypeId, Unit } from './metadata.js';
import { EXTENSION, EXTENSIONS, READ_AS } from './to-avro.js';

const UNITS: Record<string, Unit> = {
  seconds: Unit.Seconds,
  millis: Unit.Millis,
  micros: Unit.Micros,
  nanos: Unit.Nanos,
};
const MAX_DIGITS = 76;

export function arrowSchemaOf(type: RecordType): ArrowSchema {
  if (type.fields.length === 0) throw new HowdahError('UNSUPPORTED', 'Arrow needs a schema with at least one field.');
  return { fields: nested(type, []).children as ArrowField[] };
}

function fieldOf(name: string, declared: Type, within: Type[]): ArrowField {
  const type = withoutNull(declared);
  const metadata = new Map<string, string>();
  if (isReadAsNumber(type)) metadata.set(READ_AS, 'number');
  const extension = type.kind === 'fixed' && type.logical && EXTENSIONS[type.logical.name];
  if (extension) metadata.set(EXTENSION, extension);
  return { name, type: nested(type, within), nullable: isNullable(declared), metadata };
}

function nested(type: Type, within: Type[]): ArrowType {
  const child = (name: string, of: Type) => fieldOf(name, of, [...within, type]);
  switch (type.kind) {
    case 'record':
      if (within.includes(type))
        throw new HowdahError('UNSUPPORTED', `Arrow cannot hold ${type.name}, a record that contains itself.`);
      return { typeId: TypeId.Struct, children: type.fields.map((field) => child(field.name, field.type)) };
    case 'array':
      return { typeId: TypeId.List, children: [child('item', type.items)] };
    case 'map': {
      const children = [{ ...child('key', type.keys), nullable: false }, child('value', type.values)];
      return {
        typeId: TypeId.Map,
        children: [{ name: 'entries', nullable: false, type: { typeId: TypeId.Struct, children } }],
      };
    }
    case 'union': {
      const children = type.members.map((member) => ({ ...child(branchName(member), member), nullable: true }));
      return { typeId: TypeId.Union, mode: 0, typeIds: children.map((_, tag) => tag), children };
    }
    default:
      return scalar(type);
  }
}

function scalar({ kind, logical, parquetType, size, attributes }: ScalarType): ArrowType {
  if (logical?.name === 'decimal') {
    const { precision, scale } = logical;
    if (precision > MAX_DIGITS)
      throw new HowdahError('UNSUPPORTED', `Arrow's decimals have at most ${MAX_DIGITS} digits, not ${precision}.`);
    return { typeId: TypeId.Decimal, precision, scale, bitWidth: precision > 38 ? 256 : 128 };
  }
  if (logical?.name === 'date') return { typeId: TypeId.Date, unit: 0 };
  if (logical?.name === 'time')
    return { typeId: TypeId.Time, unit: UNITS[logical.unit], bitWidth: kind === 'int' ? 32 : 64 };
  if (logical?.name === 'local-timestamp') return { typeId: TypeId.Timestamp, unit: UNITS[logical.unit] };
  if (logical?.name === 'timestamp') {
    // Microseconds hold every instant that Spark writes as INT96, and nanoseconds would end in 2262.
    const unit = parquetType === 'INT96' ? Unit.Micros : UNITS[logical.unit];
    return {
      typeId: TypeId.Timestamp,
      unit,
      timezone: typeof attributes.timeZone === 'string' ? attributes.timeZone : 'UTC',
    };
  }
  const [, unsigned, bits] = /^(U?)INT_(\d+)$/.exec(parquetType ?? '') ?? [];
  if (bits) return { typeId: TypeId.Int, bitWidth: Number(bits), signed: !unsigned };
  if (kind === 'long' && Object.hasOwn(UNITS, `${attributes.durationUnit}`))
    return { typeId: TypeId.Duration, unit: UNITS[`${attributes.durationUnit}`] };
  if (kind === 'int' || kind === 'long')
    return { typeId: TypeId.Int, bitWidth: kind === 'int' ? 32 : 64, signed: true };
  if (kind === 'float' || kind === 'double') return { typeId: TypeId.Float, precision: kind === 'float' ? 1 : 2 };
  if (kind === 'fixed') return { typeId: TypeId.FixedSizeBinary, stride: size };
  return {
    typeId: { null: TypeId.Null, boolean: TypeId.Bool, bytes: TypeId.Binary, string: TypeId.Utf8, enum: TypeId.Utf8 }[
      kind
    ],
  };
}
