import { HowdahError, messageOf } from '../base/errors.js';
import { invalidOption } from '../base/options.js';
import { retyped } from './merge.js';
import { columnAt, fieldOf } from './project.js';
import { parseTypeName } from './type-names.js';
import { isRecord, MARK, type RecordType, type Type, unionOf, withoutNull } from './types.js';

/** The option `types`, parsed: a type for each column that it names. */
export type Overrides = Map<string, Type>;

export function overridesOf(types: Record<string, string> | undefined): Overrides {
  if (types === undefined) return new Map();
  if (!isRecord(types)) throw invalidOption('types', "an object such as { amount: 'decimal(10,2)' }", types);
  return new Map(
    Object.entries(types).map(([column, name]) => {
      if (typeof name !== 'string') throw invalidOption(`types.${column}`, 'the name of a type', name);
      try {
        return [column, parseTypeName(name, column)];
      } catch (error) {
        throw new HowdahError('INVALID_ARGUMENT', `In types.${column}, ${messageOf(error)}`);
      }
    }),
  );
}

/** The type with those of the overrides that name one of its columns. Their fields are marked as given. */
export function withOverrides<T extends Type>(type: T, overrides: Overrides): T {
  let result: Type = type;
  for (const [column, given] of overrides) if (columnAt(result, column)) result = replaced(result, column, given);
  return result as T;
}

function replaced(type: Type, column: string, given: Type): Type {
  const record = withoutNull(type) as RecordType;
  const old = fieldOf(record, column);
  const fields = record.fields.map((field) => {
    if (field !== old) return field;
    if (field.name !== column) return retyped(field, replaced(field.type, column.slice(field.name.length + 1), given));
    return { ...field, type: given, attributes: { ...field.attributes, default: null, [MARK]: 'given' } };
  });
  const changed = { ...record, fields };
  return type.kind === 'union' ? unionOf(type.branches.map((each) => (each === record ? changed : each))) : changed;
}
