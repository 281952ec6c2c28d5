import { HowdahError } from '../../base/errors.js';
import { isRecord } from '../../schema/types.js';
import { type Column, type CqlType, pickColumns, unquote } from './columns.js';
import { encodeColumn } from './encode.js';
import type { CassandraReadOptions } from './options.js';
import { quote } from './session.js';

export interface Condition {
  cql: string;
  values: (Buffer | null)[];
  /** Whether it names whole partitions, which the server finds without a scan. */
  namesPartitions: boolean;
}

/** A string literal, which is passed over; a comparison of a column; or a marker anywhere else. */
const PIECES = /'(?:[^']|'')*'|("(?:[^"]|"")+"|\w+)\s*(=|[<>]=?|\b(?:IN|CONTAINS\s+KEY|CONTAINS|LIKE)\b)\s*(\?)?|\?/gi;

/** Encodes each value as the type of its column, so that it is bound and never becomes CQL. */
export function conditionOf(where: CassandraReadOptions['where'], columns: Column[], uri: string): Condition {
  const [cql, ...given] = asText(where);
  const values: Condition['values'] = [];
  const fixed = new Set<string>();
  const invalid = (problem: string) => new HowdahError('INVALID_ARGUMENT', `The option where ${problem}.`, { uri });
  if (typeof cql !== 'string') throw invalid("must start with CQL, as in ['age > ?', 17]");
  for (const [piece, name, word, marker] of cql.matchAll(PIECES)) {
    if (piece === '?') throw invalid('may have a ? only after a column and an operator, as in `age > ?` or `id IN ?`');
    const operator = word?.toUpperCase();
    if (operator === '=' || operator === 'IN') fixed.add(unquote(name));
    if (!marker) continue;
    const [column] = pickColumns(columns, [unquote(name)], uri);
    const value = given[values.length];
    if (value === undefined) throw invalid(`has no value for '${column.name}'`);
    values.push(encodeColumn({ ...column, type: operandType(column.type, operator) }, value, uri));
  }
  if (values.length < given.length) throw invalid('has more values than markers');
  const namesPartitions = columns.every(({ name, role }) => role !== 'partition_key' || fixed.has(name));
  return { cql: cql.trim(), values, namesPartitions };
}

function asText(where: CassandraReadOptions['where'] = ''): readonly unknown[] {
  if (Array.isArray(where)) return where;
  if (!isRecord(where)) return [where];
  const comparisons = Object.keys(where).map((name) => `${quote(name)} = ?`);
  return [comparisons.join(' AND '), ...Object.values(where)];
}

function operandType(type: CqlType, operator: string): CqlType {
  if (operator === 'IN') return { kind: 'list', parts: [type], text: `list<${type.text}>` };
  if (operator === 'CONTAINS') return type.parts.at(-1) ?? type;
  return operator.startsWith('CONTAINS') ? (type.parts[0] ?? type) : type;
}
