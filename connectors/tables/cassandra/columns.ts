import { HowdahError } from '../../base/errors.js';
import type { Session } from './session.js';

/** A CQL type as plain data. */
export interface CqlType {
  /** A native type's name; or `list`, `set`, `map`, `tuple`, `vector`, `udt` or `custom`. */
  kind: string;
  /** The types inside it. */
  parts: CqlType[];
  /** The names of a user-defined type's parts. */
  fields?: string[];
  dimension?: number;
  /** As the schema spells it. */
  text: string;
}

export interface Column {
  name: string;
  role: 'partition_key' | 'clustering' | 'static' | 'regular';
  type: CqlType;
}

type UserTypes = Map<string, { field_names: string[]; field_types: string[] }>;

const ROLES = ['partition_key', 'clustering', 'static', 'regular'];

/**
 * The columns in the order of `SELECT *`. The driver's own metadata can be stale, and fails on a user-defined type
 * whose name starts like a keyword, such as `settings`.
 */
export async function readColumns(session: Session): Promise<Column[]> {
  const { keyspace, table, uri } = session;
  const all = { fetchSize: 0x7fffffff };
  const [columns, types] = await Promise.all([
    session.execute(
      'SELECT * FROM system_schema.columns WHERE keyspace_name = ? AND table_name = ?',
      [keyspace, table],
      all,
    ),
    session.execute('SELECT * FROM system_schema.types WHERE keyspace_name = ?', [keyspace], all),
  ]);
  if (columns.rows.length === 0) {
    const advice = 'Create it first, or check the spelling: names are case-sensitive, and usually lower case.';
    throw new HowdahError('NOT_FOUND', `Cassandra has no table ${keyspace}.${table}. ${advice}`, { uri });
  }
  const userTypes: UserTypes = new Map(types.rows.map((row) => [row.type_name, row as never]));
  return columns.rows
    .sort((a, b) => ROLES.indexOf(a.kind) - ROLES.indexOf(b.kind) || a.position - b.position)
    .map((row) => ({ name: row.column_name, role: row.kind, type: parseType(row.type, userTypes) }));
}

/** The columns with these names, in this order. */
export function pickColumns(columns: Column[], names: string[], uri: string): Column[] {
  if (!Array.isArray(names) || names.length === 0) {
    throw new HowdahError('INVALID_ARGUMENT', 'Give the columns as an array of one name or more.', { uri });
  }
  return [...new Set(names)].map((name) => {
    const column = columns.find((candidate) => candidate.name === name);
    if (column) return column;
    const known = columns.map((candidate) => candidate.name).join(', ');
    throw new HowdahError('INVALID_ARGUMENT', `There is no column '${name}'. Choose from: ${known}.`, { uri });
  });
}

export function unquote(name: string): string {
  return name.startsWith('"') ? name.slice(1, -1).replaceAll('""', '"') : name.toLowerCase();
}

/** Parses a type such as `map<text, frozen<address>>`. */
export function parseType(source: string, userTypes: UserTypes = new Map()): CqlType {
  const tokens = source.match(/"(?:[^"]|"")*"|'[^']*'|\w+|[<>,]/g) ?? [];
  let at = 0;
  function next(): CqlType {
    const word = tokens[at++];
    if (tokens[at] !== '<') return named(word);
    const parts: CqlType[] = [];
    while (tokens[at++] !== '>') parts.push(next());
    if (word === 'frozen') return parts[0];
    const text = `${word}<${parts.map((part) => part.text).join(', ')}>`;
    if (word === 'vector') return { kind: word, parts: [parts[0]], dimension: Number(parts[1].text), text };
    return { kind: word, parts, text };
  }
  function named(text: string): CqlType {
    const userType = text.startsWith('"') || !NATIVE.test(text) ? userTypes.get(unquote(text)) : undefined;
    if (!userType) return { kind: NATIVE.test(text) ? text : 'custom', parts: [], text };
    const parts = userType.field_types.map((part) => parseType(part, userTypes));
    return { kind: 'udt', parts, fields: userType.field_names, text };
  }
  return next();
}

const NATIVE =
  /^(ascii|text|blob|boolean|(big|small|tiny|var)?int|counter|decimal|double|float|date|time(stamp)?|duration|(time)?uuid|inet)$/;
