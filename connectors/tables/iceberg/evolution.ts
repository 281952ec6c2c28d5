// From our types to Iceberg's schemas.
import { HowdahError } from '../../base/errors.js';
import {
  isNullable,
  isScalar,
  type RecordType,
  type ScalarType,
  type Type,
  typeLabel,
  withoutNull,
} from '../../schema/types.js';
import type { IcebergType, Struct, StructField } from './metadata.js';

const MAX_PRECISION = 38;

/**
 * The table's schema with the columns that only `wanted` has, and with its wider types where Iceberg allows the
 * promotion. New columns are optional, unless there is no table yet. They get the ids that follow `lastId`.
 */
export function evolve(
  table: Struct | undefined,
  wanted: RecordType,
  lastId: number,
): { fields: StructField[]; lastId: number } {
  const open = new Set<Type>();

  function fieldsOf(old: Struct | undefined, record: RecordType, prefix: string, isAllNew: boolean): StructField[] {
    if (open.has(record) || record.fields.length === 0)
      throw cannotHold(prefix.slice(0, -1), 'a record that is empty or contains itself');
    open.add(record);
    const kept = old?.fields ?? [];
    const added = record.fields.filter(({ name }) => !kept.some((field) => field.name === name));
    // As in Java, a struct's own fields are numbered before those inside them.
    const ids = added.map(() => ++lastId);
    const fields = [
      ...kept.map((field) => {
        const type = record.fields.find(({ name }) => name === field.name)?.type;
        return type ? { ...field, type: widened(field.type, withoutNull(type), prefix + field.name) } : field;
      }),
      ...added.map(({ name, type, attributes: { doc } }, at) => ({
        id: ids[at],
        name,
        required: isAllNew && !isNullable(type),
        type: fresh(withoutNull(type), prefix + name),
        ...(typeof doc === 'string' && { doc }),
      })),
    ];
    open.delete(record);
    const twin = added.find(({ name }) =>
      fields.some((field) => field.name !== name && field.name.toLowerCase() === name.toLowerCase()),
    );
    if (twin) throw cannotHold(prefix + twin.name, 'named like another but for case, so that Spark could read neither');
    return fields;
  }

  function fresh(type: Type, column: string): IcebergType {
    if (isScalar(type)) return primitiveOf(type, column);
    if (type.kind === 'union') throw cannotHold(column, typeLabel(type));
    if (type.kind === 'record') return { type: 'struct', fields: fieldsOf(undefined, type, `${column}.`, true) };
    const id = ++lastId;
    if (type.kind === 'array') {
      return {
        type: 'list',
        'element-id': id,
        element: fresh(withoutNull(type.items), column),
        'element-required': !isNullable(type.items),
      };
    }
    const ids = { 'key-id': id, 'value-id': ++lastId };
    const [key, value] = [type.keys, type.values].map((part) => fresh(withoutNull(part), column));
    return { type: 'map', ...ids, key, value, 'value-required': !isNullable(type.values) };
  }

  function widened(old: IcebergType, type: Type, column: string): IcebergType {
    if (typeof old === 'string') return isScalar(type) ? promoted(old, type) : old;
    if (old.type === 'struct' && type.kind === 'record')
      return { ...old, fields: fieldsOf(old, type, `${column}.`, false) };
    if (old.type === 'list' && type.kind === 'array')
      return { ...old, element: widened(old.element, withoutNull(type.items), column) };
    if (old.type === 'map' && type.kind === 'map')
      return { ...old, value: widened(old.value, withoutNull(type.values), column) };
    return old;
  }

  const fields = fieldsOf(table, wanted, '', !table);
  return { fields, lastId };
}

function promoted(old: string, { kind, logical }: ScalarType): string {
  if (!logical) return (old === 'int' && kind === 'long') || (old === 'float' && kind === 'double') ? kind : old;
  if (logical.name !== 'decimal' || !old.startsWith('decimal')) return old;
  const [precision, scale] = (old.match(/\d+/g) ?? []).map(Number);
  const wider = Math.min(logical.precision - logical.scale + scale, MAX_PRECISION);
  return wider > precision ? `decimal(${wider}, ${scale})` : old;
}

function primitiveOf(type: ScalarType, column: string): string {
  const { kind, logical, size, parquetType } = type;
  if (logical?.name === 'duration' || (logical?.name === 'decimal' && logical.precision > MAX_PRECISION)) {
    throw cannotHold(column, `a ${typeLabel(type)}`);
  }
  if (logical?.name === 'decimal') return typeLabel(type);
  if (logical)
    return logical.name === 'timestamp'
      ? 'timestamptz'
      : logical.name === 'local-timestamp'
        ? 'timestamp'
        : logical.name;
  if (parquetType === 'UINT_64') return 'decimal(20, 0)';
  if (kind === 'enum' || kind === 'null') return 'string';
  return kind === 'fixed' ? `fixed[${size}]` : kind === 'bytes' ? 'binary' : kind;
}

function cannotHold(column: string, what: string): HowdahError {
  const problem = `An Iceberg table cannot have the column '${column}', which is ${what}.`;
  return new HowdahError('UNSUPPORTED', `${problem} Change it, or give it another type with \`types\`.`);
}
