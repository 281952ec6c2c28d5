import { type Limits, limitExceeded } from '../../base/conf/limits.js';
import { HowdahError } from '../../base/errors.js';
import { damaged, Kind, type TypeEntry } from './messages.js';

/** A column of a file. Nested types have one for each of their parts. */
export interface Node {
  /** Its place in the footer's list of types, by which streams and statistics name it. */
  id: number;
  kind: Kind;
  /** Such as `address.city`, for messages. */
  path: string;
  children: Node[];
  /** Of the children. A union's are `member0`, `member1` and so on, as in Parquet. */
  names: string[];
  precision: number;
  scale: number;
  /** How Spark notes a type that ORC lacks, such as `timestamp_ntz`. */
  sparkType?: string;
  /** Iceberg's notes, such as the `id` of the field, without their prefix. */
  iceberg?: Map<string, string | undefined>;
}

/** Hive 0.11 declared no precision. This is what Java's reader, and so Spark, takes for it. */
const UNDECLARED_DECIMAL = { precision: 38, scale: 10 };
const MAX_MEMBERS = 256;

/** The root is always a struct. Values of any other type are put in its one field, `value`. */
export function treeOf(entries: TypeEntry[], limits: Limits): Node {
  let next = 0;

  function nodeOf(id: number, path: string, depth: number): Node {
    if (id !== next++ || id >= entries.length) throw damaged('its types do not form a tree');
    if (depth > limits.depth) throw limitExceeded(limits, 'depth', 'The nesting of an ORC schema');
    const entry = entries[id];
    const { kind = Kind.BOOLEAN, precision, scale = 0, attributes } = entry;
    if (!(kind in Kind)) {
      throw new HowdahError('UNSUPPORTED', `The column '${path}' has the ORC type number ${kind}, which is not known.`);
    }
    const names = namesOf(entry);
    if (names.length !== entry.children.length || names.length > (kind === Kind.UNION ? MAX_MEMBERS : Infinity)) {
      throw damaged(`the type of the column '${path}' has the wrong number of parts`);
    }
    if (kind === Kind.DECIMAL && precision && (precision > 38 || scale > precision)) {
      throw damaged(`the column '${path}' cannot be a decimal(${precision}, ${scale})`);
    }
    return {
      id,
      kind,
      path,
      names,
      children: entry.children.map((child, i) => nodeOf(child, path ? `${path}.${names[i]}` : names[i], depth + 1)),
      ...(precision ? { precision, scale } : UNDECLARED_DECIMAL),
      sparkType: attributes.find(({ key }) => key === 'spark.sql.catalyst.type')?.value,
      iceberg: new Map(
        attributes.flatMap(({ key, value }) => (key?.startsWith('iceberg.') ? [[key.slice(8), value]] : [])),
      ),
    };
  }

  if (entries[0]?.kind === Kind.STRUCT) return nodeOf(0, '', 0);
  const value = nodeOf(0, 'value', 0);
  return { id: -1, kind: Kind.STRUCT, path: '', names: ['value'], children: [value], precision: 0, scale: 0 };
}

function namesOf({ kind, names, children }: TypeEntry): string[] {
  if (kind === Kind.STRUCT) return names;
  if (kind === Kind.UNION) return children.map((_, index) => `member${index}`);
  return kind === Kind.LIST ? ['element'] : kind === Kind.MAP ? ['key', 'value'] : [];
}

/** A node and all that are beneath it, in the order of their ids. */
export function nodesOf(node: Node): Node[] {
  return [node, ...node.children.flatMap(nodesOf)];
}
