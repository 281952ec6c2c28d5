// Gives the records of a conversion the order of their type's fields, at any depth. See base/key-order.ts.
import { losesOrder, withKeyOrder } from '../base/key-order.js';
import { branchName, formOfType, formOfValue, hasPart, isRecord, type Type } from './types.js';

const needed = new WeakMap<Type, boolean>();

const losesOwnOrder = (type: Type) => type.kind === 'record' && losesOrder(type.fields.map(({ name }) => name));

/** Whether plain objects would list the fields of some record of the type in another order. */
export function losesFieldOrder(root: Type): boolean {
  if (!needed.has(root)) needed.set(root, hasPart(root, losesOwnOrder));
  return needed.get(root) as boolean;
}

/** The values, which it may change, with their fields in order. */
export function inFieldOrder<T>(type: Type, values: T[]): T[] {
  return losesFieldOrder(type) ? values.map((value) => ordered(type, value) as T) : values;
}

/** The same for one value. Fields that the type lacks come last. */
export function ordered(type: Type, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || !losesFieldOrder(type)) return value;
  if (type.kind === 'array' && Array.isArray(value)) return inFieldOrder(type.items, value);
  if (type.kind === 'map' && value instanceof Map) {
    return new Map([...value].map(([key, item]) => [ordered(type.keys, key), ordered(type.values, item)]));
  }
  if (type.kind === 'union' && !type.wrapped) {
    const member = type.members.find((each) => formOfType(each) === formOfValue(value));
    return member ? ordered(member, value) : value;
  }
  if (!isRecord(value) || (type.kind !== 'record' && type.kind !== 'union')) return value;
  const fields = type.kind === 'record' ? type.fields : type.members.map((type) => ({ name: branchName(type), type }));
  const present = fields.filter(({ name }) => Object.hasOwn(value, name));
  for (const { name, type } of present) if (losesFieldOrder(type)) value[name] = ordered(type, value[name]);
  const keys = [...new Set([...present.map(({ name }) => name), ...Object.keys(value)])];
  return losesOrder(keys) ? withKeyOrder(value, keys) : value;
}
