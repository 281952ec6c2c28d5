import { HowdahError } from '../base/errors.js';
import { parseSchema } from './parse.js';
import {
  branchName,
  type Field,
  isNullable,
  isScalar,
  MARK,
  type MapType,
  NULL_TYPE,
  type RecordType,
  type Type,
  unionOf,
  withoutNull,
} from './types.js';
import { widerScalar } from './wider-scalar.js';

/** What to do with two types that no third one holds: give the type to go on with, or throw. */
export type OnClash = (path: string, a: Type, b: Type) => Type;

/** Objects whose keys are data, such as ids, would otherwise get a column for each. */
const MAX_INFERRED_FIELDS = 10_000;

export function orNull(type: Type): Type {
  return isNullable(type) ? type : unionOf([NULL_TYPE, ...(type.kind === 'union' ? type.branches : [type])]);
}

/** For text, where any value can be a string. */
export const asString: OnClash = () => parseSchema('string', 'avro');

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
    return unionOf([...(merged.kind === 'union' ? merged.members : [merged]), NULL_TYPE]);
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
    if (path && onClash === asUnion && merged.fields.length > MAX_INFERRED_FIELDS) {
      const problem = `The objects in '${path}' have over ${MAX_INFERRED_FIELDS} different keys, too many for a record.`;
      throw new HowdahError(
        'LIMIT_EXCEEDED',
        `${problem} Make it a map with the option \`types\`, such as map<string,string>.`,
      );
    }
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
