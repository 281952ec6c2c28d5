import { parseSchema } from './parse.js';
import { scalarStore } from './store.js';
import { formOfValue, isRecord, isScalar, type Stored, type Type, withoutNull } from './types.js';
import { type Clause, type Condition, conditionOf } from './where.js';

const TYPE_OF_FORM: Record<string, string | undefined> = {
  boolean: 'boolean',
  number: 'double',
  bigint: 'long',
  string: 'string',
  bytes: 'bytes',
};

/** Whether a value in its JavaScript form passes the clause. With no type, each value is compared as its own. */
export function valueFilter(clause: Clause, declared?: Type): (value: unknown) => boolean {
  const type = declared && withoutNull(declared);
  const typed = type && conditionOf(clause, type);
  const store = type && isScalar(type) ? scalarStore(type) : undefined;
  const isWrapped = type?.kind === 'union' && type.wrapped;
  const byForm: Record<string, Condition> = {};
  const matchesNull = clause.operator === 'in' && clause.operands.includes(null);
  return (given) => {
    if (given === null || given === undefined) return matchesNull;
    const stored = store?.(given);
    if (typed && stored !== undefined) return typed.test(stored);
    const value = isWrapped ? Object.values(given)[0] : given;
    const kind = TYPE_OF_FORM[formOfValue(value)];
    if (!kind) return clause.operator === 'ne';
    byForm[kind] ??= conditionOf(clause, parseSchema(kind, 'avro'), undefined, true);
    return byForm[kind].test(value as Stored);
  };
}

export function valueAt(record: unknown, column: string): unknown {
  if (isRecord(record) && Object.hasOwn(record, column)) return record[column];
  const found = holderOf(record, column);
  return found?.[0][found[1]];
}

/** The object that has a column, and its key there. `a.b` is a field of that name, or else `b` inside `a`. */
export function holderOf(record: unknown, column: string): [Record<string, unknown>, string] | undefined {
  if (!isRecord(record)) return undefined;
  if (Object.hasOwn(record, column)) return [record, column];
  for (let dot = column.indexOf('.'); dot >= 0; dot = column.indexOf('.', dot + 1)) {
    const name = column.slice(0, dot);
    if (Object.hasOwn(record, name)) return holderOf(record[name], column.slice(dot + 1));
  }
  return undefined;
}
