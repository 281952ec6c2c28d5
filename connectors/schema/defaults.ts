import { type Longs, presenter } from './present.js';
import { scalarStore } from './store.js';
import { branchName, type Field, isRecord, type ScalarType, type Type } from './types.js';

/** A field's default in its JavaScript form, made anew on each call. Undefined when it has none that is valid. */
export function defaultOf(field: Field, longs?: Longs): unknown {
  return field.attributes.default === undefined ? undefined : fromJson(field.type, field.attributes.default, longs);
}

/** Whether a record that lacks the field gets something other than null. */
export function hasDefault({ attributes }: Field): boolean {
  return (attributes.default ?? null) !== null;
}

function fromJson(type: Type, json: unknown, longs?: Longs): unknown {
  switch (type.kind) {
    case 'union':
      for (const branch of type.branches) {
        const value = fromJson(branch, json, longs);
        if (value !== undefined) return type.wrapped && value !== null ? { [branchName(branch)]: value } : value;
      }
      return undefined;
    case 'array': {
      const items = Array.isArray(json) ? json.map((item) => fromJson(type.items, item, longs)) : [undefined];
      return items.includes(undefined) ? undefined : items;
    }
    case 'map': {
      const entries = Array.isArray(json) ? json.map(Object.values) : isRecord(json) ? Object.entries(json) : [[]];
      const pairs = entries.map(([key, value]) => [
        fromJson(type.keys, key, longs),
        fromJson(type.values, value, longs),
      ]);
      return pairs.flat().includes(undefined) ? undefined : new Map(pairs as [unknown, unknown][]);
    }
    case 'record': {
      if (!isRecord(json)) return undefined;
      const entries = type.fields.map((field) => [
        field.name,
        Object.hasOwn(json, field.name) ? fromJson(field.type, json[field.name], longs) : defaultOf(field, longs),
      ]);
      return entries.some(([, value]) => value === undefined) ? undefined : Object.fromEntries(entries);
    }
    default:
      return scalarFromJson(type, json, longs);
  }
}

/** A default is written as the type beneath any logical type, with bytes as Latin-1 text. */
function scalarFromJson(type: ScalarType, json: unknown, longs?: Longs): unknown {
  const binary = (type.kind === 'bytes' || type.kind === 'fixed') && typeof json === 'string';
  const stored = scalarStore({ ...type, logical: undefined })(binary ? Buffer.from(json, 'latin1') : json);
  const present = presenter(type, longs);
  return stored !== undefined && present ? present(stored) : stored;
}
