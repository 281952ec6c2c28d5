// A double cannot hold every number that JSON can spell. These say which numbers keep their digits, and as what.

import type { Limits } from '../../base/conf/limits.js';
import type { DigitKeeper } from '../../base/json/parse.js';
import { writtenNumber } from '../../base/json/stringify.js';
import type { ReadPlan } from '../../datasets/typed/options.js';
import type { Overrides } from '../../schema/overrides.js';
import { parseSchemaOption } from '../../schema/parse.js';
import { isInColumn } from '../../schema/project.js';
import { MARK, type Type, withoutNull } from '../../schema/types.js';
import type { JsonReadOptions } from './options.js';

/** The type of a number that these keys lead to. A list has no key of its own. */
function typeAt(declared: Type, keys: readonly string[], depth = 0): Type | undefined {
  const type = withoutNull(declared);
  if (type.kind === 'array') return typeAt(type.items, keys, depth);
  if (depth === keys.length) return type;
  const inner = type.kind === 'record' ? type.fields.find(({ name }) => name === keys[depth])?.type : undefined;
  const next = type.kind === 'map' ? type.values : inner;
  return next && typeAt(next, keys, depth + 1);
}

const isDecimal = (type?: Type) => type !== undefined && 'logical' in type && type.logical?.name === 'decimal';
const isExact = (type?: Type) => isDecimal(type) || type?.kind === 'string';

function holds(declared: Type, test: (type: Type) => boolean, seen = new Set<Type>()): boolean {
  const type = withoutNull(declared);
  if (seen.has(type)) return false;
  seen.add(type);
  if (type.kind === 'record') return type.fields.some((field) => holds(field.type, test, seen));
  if (type.kind === 'array' || type.kind === 'map')
    return holds(type.kind === 'map' ? type.values : type.items, test, seen);
  return test(type);
}

/** The columns whose types the user or stored files chose, by their dotted names. */
export function givenColumns(declared: Type, prefix = '', above: Type[] = []): [string, Type][] {
  const type = withoutNull(declared);
  if (type.kind !== 'record' || above.includes(type)) return [];
  return type.fields.flatMap(({ name, type: own, attributes }): [string, Type][] =>
    attributes[MARK] ? [[prefix + name, own]] : givenColumns(own, `${prefix}${name}.`, [...above, type]),
  );
}

/** A number becomes a string where `given` or the writer's schema has a decimal, and stays as written on its way to text. */
export function digitKeeper(
  given: Overrides,
  options: JsonReadOptions & ReadPlan,
  limits: Limits,
): DigitKeeper | undefined {
  const columns = [...given].filter(([, type]) => holds(type, isExact));
  const written =
    options.writtenSchema === undefined ? undefined : parseSchemaOption(options.writtenSchema, 'parquet', limits);
  const schema = written && holds(written, isDecimal) ? written : undefined;
  if (columns.length === 0 && !schema && !options.keepsDigits) return undefined;
  const used = [...given.keys(), ...Object.keys(options.where ?? {})];
  if (used.length === 0 && !schema) return writtenNumber;
  return (digits, keys) => {
    const path = keys.join('.');
    const isIn = (column: string) => isInColumn(path, column);
    const depthOf = (column: string) => keys.findIndex((_, at) => keys.slice(0, at + 1).join('.') === column) + 1;
    if (columns.some(([column, type]) => isIn(column) && isExact(typeAt(type, keys, depthOf(column))))) return digits;
    if (schema && isDecimal(typeAt(schema, keys))) return digits;
    return options.keepsDigits && !used.some(isIn) ? writtenNumber(digits) : undefined;
  };
}
