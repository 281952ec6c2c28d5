import type { Limits } from '../../base/conf/limits.js';
import { HowdahError } from '../../base/errors.js';
import { Conformer } from '../../schema/conform.js';
import { entriesOf } from '../../schema/map-entries.js';
import { mergeTypes, orNull, retyped } from '../../schema/merge.js';
import { textOfType } from '../../schema/serialize.js';
import {
  type Field,
  formOfValue,
  isNullable,
  isReadAsNumber,
  isRecord,
  MARK,
  type RecordType,
  type Type,
  typeLabel,
  withoutNull,
} from '../../schema/types.js';

export interface Fitting {
  /** The folder or table, for messages. */
  target: string;
  /** Some of the records, if their type was inferred: their values then decide whether they fit, and not that type. */
  sample?: unknown[];
  /** Whether a type may be wider than the one that is there. */
  mayWiden?: boolean;
  limits: Limits;
}

/** The type in which records of the type `added` are appended to data of the type `existing`. New fields come last. */
export function fitType(existing: Type, added: Type, { target, sample, mayWiden, limits }: Fitting): Type {
  const clashes: string[] = [];
  let canWiden = false;
  let isLocalTime = false;
  const open = new Set<Type>();

  function fit(old: Type, now: Type, values: unknown[] | undefined, path: string): Type {
    const type = present(
      withoutNull(old),
      withoutNull(now),
      values?.filter((value) => value !== null && value !== undefined),
      path,
    );
    if (type === withoutNull(old) && (isNullable(old) || !isNullable(now))) return old;
    return isNullable(old) || isNullable(now) ? orNull(type) : type;
  }

  function present(old: Type, now: Type, values: unknown[] | undefined, path: string): Type {
    if (old.kind === 'record' && now.kind === 'record') return open.has(old) ? old : record(old, now, values, path);
    if (old.kind === 'array' && now.kind === 'array') {
      const items = values?.flatMap((list) => (formOfValue(list) === 'array' ? [...(list as unknown[])] : []));
      const fitted = fit(old.items, now.items, items, `${path}[]`);
      return fitted === old.items ? old : { ...old, items: fitted };
    }
    if (old.kind === 'map' && now.kind === 'map' && !old.entry && !now.entry) {
      const items = values?.flatMap((map) => [...(entriesOf(map) ?? [])].map(([, value]) => value));
      const fitted = fit(old.values, now.values, items, `${path}[]`);
      return fitted === old.values ? old : { ...old, values: fitted };
    }
    let isClash = false;
    const merged = mergeTypes(old, now, (_, kept) => {
      isClash = true;
      return kept;
    });
    if (old.kind === 'null') return merged;
    if (!isClash && labelOf(merged) === labelOf(old)) return old;
    // Small whole numbers are inferred as longs only to leave room, which is no reason to widen.
    if (!isClash && mayWiden && !(values && isReadAsNumber(now) && allFit(old, values))) return merged;
    if (values && allFit(old, values)) return old;
    canWiden ||= !isClash;
    isLocalTime ||= 'logical' in old && old.logical?.name === 'local-timestamp';
    clashes.push(`${path ? `'${path}'` : 'each value'} is ${typeLabel(old)} there and ${typeLabel(now)} here`);
    return old;
  }

  function record(old: RecordType, now: RecordType, records: unknown[] | undefined, path: string): Type {
    open.add(old);
    const others = new Map(now.fields.map((field) => [field.name, field]));
    const fields = old.fields.map((field) => {
      const { name } = field;
      const other = others.get(name);
      others.delete(name);
      if (!other) return retyped(field, orNull(field.type));
      const mark = other.attributes[MARK];
      const values = mark === 'given' ? undefined : records?.map((each) => (isRecord(each) ? each[name] : null));
      const fitted = retyped(field, fit(field.type, other.type, values, path ? `${path}.${name}` : name));
      // The mark of a top-level field holds for all that is in it.
      if (path && !mark) return fitted;
      return { ...fitted, attributes: { ...fitted.attributes, [MARK]: mark ?? 'kept' } };
    });
    open.delete(old);
    const spellings = new Map(old.fields.map(({ name }) => [name.toLowerCase(), name]));
    for (const name of others.keys()) {
      const known = spellings.get(name.toLowerCase());
      if (known) clashes.push(`'${name}' is spelt '${known}' there`);
    }
    // A named type that is used twice stays one.
    const isSame = (field: Field, at: number) => field.type === old.fields[at].type && !field.attributes[MARK];
    if (others.size === 0 && fields.every(isSame)) return old;
    return { ...old, fields: [...fields, ...[...others.values()].map((field) => retyped(field, orNull(field.type)))] };
  }

  function allFit(type: Type, values: unknown[]): boolean {
    const conformer = new Conformer(orNull(type), 'given', limits);
    return values.every((value) => conformer.fits(value));
  }

  const type = fit(existing, added, sample, '');
  if (clashes.length === 0) return type;
  const advice = `Change the records, or convert them with the option \`types\`${canWiden ? ', or set `mergeSchema` to allow a wider type' : ''}.`;
  const hint = isLocalTime
    ? ' A local timestamp has no time zone, so give it as text without `Z`, such as date.toISOString().slice(0, -1).'
    : '';
  throw new HowdahError('TYPE_MISMATCH', `The records do not fit ${target}: ${clashes.join('; ')}. ${advice}${hint}`);
}

/** The same for two types that other tools see as one. */
function labelOf(type: Type): string {
  if (type.kind === 'union') return type.members.map(labelOf).join();
  if (type.kind === 'record' || type.kind === 'array' || type.kind === 'map') return textOfType(type);
  return `${typeLabel(type)} ${type.parquetType} ${type.symbols}`;
}
