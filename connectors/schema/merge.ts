import { MAX_PRECISION, parseSchema } from './parse.js';
import {
  branchName,
  type Field,
  isNullable,
  isScalar,
  MARK,
  type MapType,
  type RecordType,
  type ScalarType,
  type Type,
  typeLabel,
  unionOf,
  withoutNull,
} from './types.js';

/** What to do with two types that no third one holds: give the type to go on with, or throw. */
export type OnClash = (path: string, a: Type, b: Type) => Type;

const typeFrom = (json: unknown) => parseSchema(json, 'parquet');
const NULL = typeFrom('null');
const UNITS = ['millis', 'micros', 'nanos'];

/** The integer types from the narrowest, each with its bits of magnitude, its sign and its most digits. */
const INTEGERS: [name: string, bits: number, signed: boolean, digits: number][] = [
  ['INT_8', 7, true, 3],
  ['UINT_8', 8, false, 3],
  ['INT_16', 15, true, 5],
  ['UINT_16', 16, false, 5],
  ['int', 31, true, 10],
  ['UINT_32', 32, false, 10],
  ['long', 63, true, 19],
  ['UINT_64', 64, false, 20],
];

export function orNull(type: Type): Type {
  return isNullable(type) ? type : unionOf([NULL, ...(type.kind === 'union' ? type.branches : [type])]);
}

/** For text, where any value can be a string. */
export const asString: OnClash = () => typeFrom('string');

/** For JSON and JavaScript, whose values keep their kinds. */
export const asUnion: OnClash = (path, a, b) => {
  const members = a.kind === 'union' ? [...a.members] : [a];
  for (const added of b.kind === 'union' ? b.members : [b]) {
    const at = members.findIndex((member) => isAlike(member, added));
    if (at >= 0) members[at] = mergeTypes(members[at], added, asUnion, path);
    // A union holds each underlying type once. A value of the branch that gives way is reported when it is written.
    else if (!members.some((member) => branchName(member) === branchName(added))) members.push(added);
  }
  return members.length === 1 ? members[0] : unionOf(members);
};

function isAlike(a: Type, b: Type): boolean {
  if (isScalar(a) && isScalar(b)) return widerScalar(a, b) !== undefined;
  return a.kind === b.kind || [a, b].every((type) => type.kind === 'record' || (type.kind === 'map' && isUnseen(type)));
}

function isUnseen(type: Type): boolean {
  return type.kind === 'null' || ('attributes' in type && type.attributes[MARK] === 'unseen');
}

/** The type that holds the values of both. Fields are matched by name, and keep the order in which they first appear. */
export function mergeTypes(first: Type, second: Type, onClash: OnClash, root = ''): Type {
  const records = new Map<RecordType, Map<RecordType, RecordType>>();

  function merge(a: Type, b: Type, path: string): Type {
    if (a === b) return a;
    const merged = present(withoutNulls(a), withoutNulls(b), path);
    if (!isNullable(a) && !isNullable(b)) return merged;
    // The first branch of a union is that of a field's default, so it stays first.
    if (a.kind !== 'union' || !a.nullable || a.branches[0].kind === 'null' || merged.kind === 'null')
      return orNull(merged);
    return unionOf([...(merged.kind === 'union' ? merged.members : [merged]), NULL]);
  }

  function present(a: Type, b: Type, path: string): Type {
    if (isScalar(b) && isUnseen(b) && a.kind !== 'null') return a;
    if (isScalar(a) && isUnseen(a)) return b;
    if (a.kind === 'record' && b.kind === 'record') return record(a, b, path);
    if (a.kind === 'array' && b.kind === 'array') return { ...a, items: merge(a.items, b.items, `${path}[]`) };
    if (a.kind === 'map' && b.kind === 'map') return map(a, b, path);
    if (a.kind === 'record' && isUnseen(b)) return a;
    if (b.kind === 'record' && isUnseen(a)) return b;
    if (a.kind === 'union' || b.kind === 'union') return union(a, b, path);
    return (isScalar(a) && isScalar(b) && widerScalar(a, b)) || onClash(path, a, b);
  }

  /** The members of one must all be among those of the other. */
  function union(a: Type, b: Type, path: string): Type {
    const [more, fewer] = [a, b]
      .map((type) => (type.kind === 'union' ? [...type.members] : [type]))
      .sort((x, y) => y.length - x.length);
    for (const member of fewer) {
      const at = more.findIndex((other) => branchName(other) === branchName(member));
      if (at < 0 || !isAlike(more[at], member)) return onClash(path, a, b);
      more[at] = present(more[at], member, path);
    }
    return unionOf(more);
  }

  function map(a: MapType, b: MapType, path: string): Type {
    if (isUnseen(a) || isUnseen(b)) return isUnseen(b) ? a : b;
    const [keys, values] = [merge(a.keys, b.keys, `${path} (its keys)`), merge(a.values, b.values, `${path}[]`)];
    const like = a.entry || !b.entry ? a : b;
    const fields = like.entry?.fields.map((field, at) => ({ ...field, type: at === 0 ? keys : values }));
    return { ...like, keys, values, entry: like.entry && { ...like.entry, fields: fields as Field[] } };
  }

  function record(a: RecordType, b: RecordType, path: string): RecordType {
    const known = records.get(a) ?? new Map<RecordType, RecordType>();
    records.set(a, known);
    if (known.has(b)) return known.get(b) as RecordType;
    const merged: RecordType = { ...a, fields: [] };
    known.set(b, merged);
    const others = new Map(b.fields.map((field) => [field.name, field]));
    for (const field of a.fields) {
      const other = others.get(field.name);
      others.delete(field.name);
      if (!other) merged.fields.push(retyped(field, orNull(field.type)));
      else if (field.attributes[MARK]) merged.fields.push(field);
      else
        merged.fields.push(retyped(field, merge(field.type, other.type, path ? `${path}.${field.name}` : field.name)));
    }
    for (const field of others.values()) merged.fields.push(retyped(field, orNull(field.type)));
    return merged;
  }

  return merge(first, second, root);
}

function withoutNulls(type: Type): Type {
  return type.kind === 'union' && type.members.length > 1 ? unionOf(type.members) : withoutNull(type);
}

/** A field that has become nullable has the default null, as Avro wants that of the first branch. */
export function retyped(field: Field, type: Type): Field {
  const startsWithNull = type.kind === 'union' && type.branches[0].kind === 'null' && !isNullable(field.type);
  return { ...field, type, attributes: startsWithNull ? { ...field.attributes, default: null } : field.attributes };
}

function widerScalar(a: ScalarType, b: ScalarType): Type | undefined {
  return (
    widerNumber(a, b) ??
    widerNumber(b, a) ??
    (a.logical && b.logical ? (finerTime(a, b) ?? finerTime(b, a)) : undefined) ??
    widerOther(a, b)
  );
}

const integerOf = ({ kind, logical, parquetType }: ScalarType) =>
  logical ? undefined : INTEGERS.find(([name]) => name === (parquetType ?? kind));

/** Digits before and after the point. */
function digitsOf(type: ScalarType): [number, number] | undefined {
  if (type.logical?.name === 'decimal') return [type.logical.precision - type.logical.scale, type.logical.scale];
  const integer = integerOf(type);
  return integer && [integer[3], 0];
}

function widerNumber(a: ScalarType, b: ScalarType): Type | undefined {
  const [x, y] = [integerOf(a), integerOf(b)];
  if (x && y) {
    if (x === y) return b.attributes[MARK] || (a.attributes.readAs && !b.attributes.readAs) ? b : a;
    const holds = INTEGERS.find(([, bits, signed]) => bits >= Math.max(x[1], y[1]) && (signed || !(x[2] || y[2])));
    if (holds === x || holds === y) return holds === x ? a : b;
    if (holds) return typeFrom(holds[0] === 'INT_16' ? { type: 'int', parquetType: 'INT_16' } : holds[0]);
  }
  if (a.kind === 'double' && (b.kind === 'float' || b.kind === 'double')) return a;
  // A long that no double holds is an error when it is cast. Inference says when it has seen one.
  if ((a.kind === 'double' || a.kind === 'float') && y && b.attributes[MARK] !== 'big')
    return a.kind === 'double' || y[1] <= 24 ? a : typeFrom('double');
  const [p, q] = [digitsOf(a), digitsOf(b)];
  if (!p || !q) return undefined;
  const [whole, scale] = [Math.max(p[0], q[0]), Math.max(p[1], q[1])];
  const fits = [a, b].find((type) => type.logical && String(digitsOf(type)) === `${whole},${scale}`);
  // Other tools stop at 38 digits. A value that needs more is an error when it is cast.
  const most = Math.min(MAX_PRECISION, Math.max(38, p[0] + p[1], q[0] + q[1]));
  return fits ?? typeFrom({ type: 'bytes', logicalType: 'decimal', precision: Math.min(whole + scale, most), scale });
}

/** `a`, if it holds every value of `b`. */
function finerTime(a: ScalarType, b: ScalarType): Type | undefined {
  const [x, y] = [a.logical, b.logical];
  if (!x || !y || !('unit' in x)) return undefined;
  if (x.name === 'local-timestamp' && y.name === 'date') return a;
  if (x.name !== y.name || !('unit' in y) || (b.parquetType && !a.parquetType)) return undefined;
  return UNITS.indexOf(x.unit) >= UNITS.indexOf(y.unit) ? a : undefined;
}

function widerOther(a: ScalarType, b: ScalarType): Type | undefined {
  if (a.kind === 'enum' && b.kind === 'enum') {
    const symbols = [...new Set([...(a.symbols ?? []), ...(b.symbols ?? [])])];
    return { ...a, symbols, attributes: { ...a.attributes, symbols } };
  }
  if (typeLabel(a) === typeLabel(b) && a.parquetType === b.parquetType) {
    if (a.attributes.parquetType === b.attributes.parquetType) return a;
    const { parquetType: _, ...attributes } = a.attributes;
    return { ...a, attributes };
  }
  const all = (...kinds: string[]) => [a, b].every(({ kind, logical }) => kinds.includes(logical?.name ?? kind));
  if (all('string', 'enum', 'uuid')) return typeFrom('string');
  return all('bytes', 'fixed') ? typeFrom('bytes') : undefined;
}
