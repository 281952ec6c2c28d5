// A worker imports the user's modules again, but the driver may have changed them since it did. This lays the
// driver's values beside the worker's: what is the same is used as imported, and what is not is copied.

import { isDeepStrictEqual } from 'node:util';
import { deserialize, serialize } from 'node:v8';
import { decodeRegion } from './build.js';
import { internalsOf, privatesOf } from './inspector.js';
import {
  childrenOf,
  type FunctionNode,
  PARENT,
  type Payload,
  type PayloadNode,
  type Property,
  type Slot,
} from './payload.js';
import { isObject, ownValue, scopeOf, sourceOf } from './reflect.js';

/** Tasks change a module too, by filling its caches. What counts is its state when this worker first looked. */
function remembered<T>(look: (value: object) => T): (value: object) => T {
  const memory = new WeakMap<object, T>();
  return (value) => {
    if (!memory.has(value)) memory.set(value, look(value));
    return memory.get(value) as T;
  };
}

const firstInternals = remembered(internalsOf);
const firstPrivates = remembered((value) => new Map(privatesOf(value)));
const firstProperties = remembered((value): PropertyDescriptorMap => Object.getOwnPropertyDescriptors(value));
const firstItems = remembered((value) => (value instanceof Map ? [...value].flat() : [...(value as unknown[])]));
const firstBytes = remembered((value) => {
  try {
    return serialize(value);
  } catch {
    return undefined; // It holds a function, so it is not the driver's plain data.
  }
});

/** Adds to `present` the nodes that the worker's own modules can stand for. `exported` has the value at each origin. */
export function adoptUnchanged(
  payload: Payload,
  exported: Map<number, unknown>,
  present: Map<number, unknown>,
  warn: (message: string) => void,
): void {
  const { nodes } = payload;
  const counterparts = new Map<number, unknown>();
  const changed = new Set<number>();
  const data: unknown[][] = [];

  function pair(slot: Slot, value: unknown): boolean {
    if (!Array.isArray(slot)) return Object.is(slot, value) || isSameFile(slot, value);
    const [index] = slot;
    const node = nodes[index];
    if (node.kind === 'cell') return pair(node.value, value);
    if (node.kind === 'imported' || node.kind === 'loader')
      return node.kind === 'loader' || present.get(index) === value;
    if (!isObject(value) && typeof value !== 'symbol') return false;
    if (!counterparts.has(index)) counterparts.set(index, value);
    return counterparts.get(index) === value || (node.kind === 'object' && node.partial === true);
  }

  // Every pair is made, even after a difference: what cannot be copied is found only this way.
  const all = (results: boolean[]) => results.every(Boolean);

  function sameProperties(properties: Property[], owner: object, exactly: boolean): boolean {
    const actual = firstProperties(owner);
    const keys = Reflect.ownKeys(actual);
    const results = properties.map(({ key, value, accessor }) => {
      const symbol = Array.isArray(key) ? nodes[key[0]] : undefined;
      const name = !symbol
        ? key
        : symbol.kind === 'symbol'
          ? keys.find((each) => typeof each === 'symbol' && each.description === symbol.description)
          : present.get((key as [number])[0]);
      const found = Object.hasOwn(actual, name as string) ? actual[name as string] : undefined;
      if (!found || !pair(key, name)) return false;
      return accessor ? all([pair(accessor[0], found.get), pair(accessor[1], found.set)]) : pair(value, found.value);
    });
    return all(results) && (!exactly || keys.length === properties.length);
  }

  function sameFunction(node: FunctionNode, fn: object): boolean {
    const { text, original = text, variables } = payload.code[node.code];
    const results = variables.map((name, at) => {
      const slot = node.captured[at];
      if (name.startsWith('__howdah_') && name !== PARENT) return true;
      if (name === PARENT) return pair(slot, Object.getPrototypeOf(fn));
      const found = variableOf(fn, name);
      if (!found) return false;
      // The driver has merely used it first.
      const isUnset = node.lazy.includes(name) && found.value == null && reachesUnserializable(slot);
      return isUnset ? unset(slot, found.value) : pair(slot, found.value);
    });
    results.push(sameProperties(node.properties, fn, false), sourceOf(fn) === original);
    results.push(...node.privates.map(([name, slot]) => pair(slot, firstPrivates(fn).get(name))));
    results.push(...node.globals.map(([name, slot]) => pair(slot, Reflect.get(globalThis, name))));
    const prototype = ownValue(fn, 'prototype');
    if (node.class) results.push(isObject(prototype) && sameProperties(node.class.prototype, prototype, false));
    return all(results);
  }

  function reachesUnserializable(slot: Slot): boolean {
    const reached = new Set(Array.isArray(slot) ? slot : []);
    for (const index of reached) for (const child of childrenOf(nodes[index])) reached.add(child);
    return [...reached].some((index) => nodes[index].kind === 'unserializable');
  }

  function unset(slot: Slot, value: unknown): boolean {
    const [index] = slot as [number];
    const node = nodes[index];
    if (node.kind === 'cell') return unset(node.value, value);
    present.set(index, value);
    return true;
  }

  function isSame(node: PayloadNode, value: object): boolean {
    switch (node.kind) {
      case 'function':
        return typeof value === 'function' && sameFunction(node, value);
      case 'data': {
        data[node.region] ??= decodeRegion(payload.data[node.region]);
        const bytes = firstBytes(value);
        const expected = data[node.region][node.index];
        return (
          bytes !== undefined && (bytes.equals(serialize(expected)) || isDeepStrictEqual(deserialize(bytes), expected))
        );
      }
      case 'object': {
        if (node.partial)
          return all(node.properties.map(({ key, value: slot }) => pair(slot, firstMember(value, key as string))));
        if (node.shape.startsWith('weak')) return node.items.length === 0;
        const hasItems = Array.isArray(value) || value instanceof Map || value instanceof Set;
        const items = hasItems ? firstItems(value) : [];
        return all([
          items.length === node.items.length,
          ...node.items.map((slot, at) => pair(slot, items[at])),
          node.prototype === undefined || pair(node.prototype, Object.getPrototypeOf(value)),
          sameProperties(
            node.shape === 'error' ? node.properties.slice(0, -1) : node.properties,
            value,
            node.shape === 'plain',
          ),
        ]);
      }
      case 'unserializable':
        return all(
          node.state.map(([name, slot]) =>
            pair(slot, name.startsWith('#') ? firstPrivates(value).get(name) : firstProperties(value)[name]?.value),
          ),
        );
      case 'prototype':
        return pair(node.of, ownValue(value, 'constructor'));
      case 'bound': {
        const { bound } = firstInternals(value);
        return (
          bound !== undefined &&
          all([
            pair(node.target, bound.target),
            pair(node.self, bound.self),
            ...node.args.map((arg, at) => pair(arg, bound.args[at])),
          ])
        );
      }
      case 'token':
        // Howdah's own functions are the same everywhere. A broadcast or an accumulator belongs to the job.
        return typeof value === 'function' || Object.isFrozen(value);
      default:
        return node.kind !== 'constructed';
    }
  }

  for (const [index, value] of exported) {
    const variable = nodes[index].origin?.variable;
    pair([index], variable === undefined || !isObject(value) ? value : variableOf(value, variable)?.value);
  }
  for (const [index, value] of counterparts)
    if (typeof value !== 'symbol' && !isSame(nodes[index], value as object)) changed.add(index);

  spread(payload, changed);
  for (const [index, value] of counterparts) {
    const node = nodes[index];
    if (node.kind === 'unserializable' && changed.has(index)) {
      warn(`${node.reason}. The workers use the one that its module makes, but the driver's has other values in it.`);
    }
    if (node.kind === 'unserializable' || !changed.has(index)) present.set(index, value);
  }
}

/** On another machine, a path that a module makes from its own is rightly below another root. */
function isSameFile(drivers: unknown, workers: unknown): boolean {
  const path = typeof drivers === 'string' && /^(?:file:\/\/)?(\/[^/]+\/.+)/.exec(drivers)?.[1];
  return typeof path === 'string' && typeof workers === 'string' && workers.endsWith(`/files${path}`);
}

function variableOf(fn: object, name: string): { value: unknown } | undefined {
  const scope = scopeOf(firstInternals(fn).scopes, name);
  return scope && { value: ownValue(scope.object, name) };
}

const memberMemory = remembered(() => new Map<string, unknown>());

function firstMember(namespace: object, key: string): unknown {
  const members = memberMemory(namespace);
  if (!members.has(key)) members.set(key, Reflect.get(namespace, key));
  return members.get(key);
}

/** Whatever reaches a changed value is changed, and a copied function takes along those that it shares variables with. */
function spread({ nodes }: Payload, changed: Set<number>): void {
  if (changed.size === 0) return;
  const parents = nodes.map((): number[] => []);
  nodes.forEach((node, index) => {
    const state =
      node.kind === 'unserializable' ? node.state.flatMap(([, slot]) => (Array.isArray(slot) ? slot : [])) : [];
    for (const child of [...childrenOf(node), ...state]) parents[child].push(index);
  });
  for (const index of changed) {
    if (nodes[index].kind === 'unserializable') continue;
    for (const parent of parents[index]) changed.add(parent);
    for (const child of childrenOf(nodes[index])) if (nodes[child].kind === 'cell') changed.add(child);
  }
}
