// Lays the driver's values beside those that a worker has imported, node by node.

import { isDeepStrictEqual } from 'node:util';
import { deserialize, serialize } from 'node:v8';
import { decodeRegion } from './build.js';
import {
  firstBytes,
  firstInternals,
  firstItems,
  firstMember,
  firstPrivates,
  firstProperties,
  firstVariable,
} from './first-state.js';
import {
  type FunctionNode,
  type ObjectNode,
  PARENT,
  type Payload,
  type PayloadNode,
  type Property,
  reachable,
  type Slot,
} from './payload.js';
import { isObject, ownValue, sourceOf } from './reflect.js';

/** Every pair is made, even after a difference: what cannot be copied is found only this way. */
const all = (results: boolean[]) => results.every(Boolean);

export class Comparison {
  /** The worker's value for each node that has one. */
  readonly counterparts = new Map<number, unknown>();
  /** The nodes that themselves differ from their counterparts. */
  readonly different = new Set<number>();
  /** Of those, the ones that differ in a plain value, as a setting does. The rest have only gained objects. */
  readonly conflicts = new Set<number>();
  readonly #payload: Payload;
  readonly #present: Map<number, unknown>;
  readonly #data: unknown[][] = [];
  #current = -1;

  /** `exported` has the worker's value at each origin, and `present` the values that it has whatever the outcome. */
  constructor(payload: Payload, exported: Map<number, unknown>, present: Map<number, unknown>) {
    this.#payload = payload;
    this.#present = present;
    for (const [index, value] of exported) {
      const variable = payload.nodes[index].origin?.variable;
      this.#pair([index], variable === undefined || !isObject(value) ? value : firstVariable(value, variable)?.value);
    }
    for (const [index, value] of this.counterparts) {
      this.#current = index;
      if (typeof value !== 'symbol' && !this.#isSame(payload.nodes[index], value as object)) this.different.add(index);
    }
  }

  #pair(slot: Slot, value: unknown): boolean {
    if (!Array.isArray(slot))
      return Object.is(slot, value) || isSameFile(slot, value) || this.#conflict(value !== undefined);
    const [index] = slot;
    const node = this.#payload.nodes[index];
    if (node.kind === 'cell') return this.#pair(node.value, value);
    if (node.kind === 'loader') return true;
    if (node.kind === 'imported') return this.#present.get(index) === value;
    if (!isObject(value) && typeof value !== 'symbol') return this.#conflict(node.kind === 'function');
    if (!this.counterparts.has(index)) this.counterparts.set(index, value);
    return this.counterparts.get(index) === value || (node.kind === 'object' && node.partial === true);
  }

  #conflict(isOne = true): false {
    if (isOne) this.conflicts.add(this.#current);
    return false;
  }

  #isSame(node: PayloadNode, value: object): boolean {
    switch (node.kind) {
      case 'function':
        return typeof value === 'function' && this.#isSameFunction(node, value);
      case 'data':
        return this.#isSameData(node, value) || this.#conflict();
      case 'object':
        return this.#isSameObject(node, value);
      case 'unserializable': {
        const field = (name: string) =>
          name.startsWith('#') ? firstPrivates(value).get(name) : firstProperties(value)[name]?.value;
        return all(node.state.map(([name, slot]) => this.#pair(slot, field(name))));
      }
      case 'prototype':
        return this.#pair(node.of, ownValue(value, 'constructor'));
      case 'bound': {
        const { bound } = firstInternals(value);
        if (!bound) return false;
        const actual = [bound.target, bound.self, ...bound.args];
        return all([node.target, node.self, ...node.args].map((slot, at) => this.#pair(slot, actual[at])));
      }
      case 'token':
        // Howdah's own functions are the same everywhere. A broadcast or an accumulator belongs to the job.
        return typeof value === 'function' || Object.isFrozen(value);
      default:
        return node.kind !== 'constructed';
    }
  }

  #isSameData({ region, index }: PayloadNode & { kind: 'data' }, value: object): boolean {
    this.#data[region] ??= decodeRegion(this.#payload.data[region]);
    const expected = this.#data[region][index];
    const bytes = firstBytes(value);
    return (
      bytes !== undefined && (bytes.equals(serialize(expected)) || isDeepStrictEqual(deserialize(bytes), expected))
    );
  }

  #isSameObject(node: ObjectNode, value: object): boolean {
    if (node.partial)
      return all(node.properties.map((each) => this.#pair(each.value, firstMember(value, each.key as string))));
    if (node.shape.startsWith('weak')) return node.items.length === 0;
    const items = Array.isArray(value) || value instanceof Map || value instanceof Set ? firstItems(value) : [];
    // The last property of an error is its stack.
    const properties = node.shape === 'error' ? node.properties.slice(0, -1) : node.properties;
    return all([
      items.length === node.items.length,
      ...node.items.map((slot, at) => this.#pair(slot, items[at])),
      node.prototype === undefined || this.#pair(node.prototype, Object.getPrototypeOf(value)),
      this.#hasProperties(value, properties),
      node.shape !== 'plain' || Reflect.ownKeys(firstProperties(value)).length === properties.length,
    ]);
  }

  #isSameFunction(node: FunctionNode, fn: object): boolean {
    const { text, original = text, variables } = this.#payload.code[node.code];
    const prototype = ownValue(fn, 'prototype');
    return all([
      ...variables.map((name, at) => this.#hasVariable(fn, name, node.captured[at], node.lazy.includes(name))),
      this.#hasProperties(fn, node.properties),
      sourceOf(fn) === original || this.#conflict(),
      ...node.privates.map(([name, slot]) => this.#pair(slot, firstPrivates(fn).get(name))),
      ...node.globals.map(([name, slot]) => this.#pair(slot, Reflect.get(globalThis, name))),
      !node.class || (isObject(prototype) && this.#hasProperties(prototype, node.class.prototype)),
      node.class?.parent === undefined || this.#pair(node.class.parent, Object.getPrototypeOf(fn)),
      node.class?.sharedPrototype === undefined || this.#pair(node.class.sharedPrototype, prototype),
    ]);
  }

  #hasVariable(fn: object, name: string, slot: Slot, isLazy: boolean): boolean {
    if (name === PARENT) return this.#pair(slot, Object.getPrototypeOf(fn));
    if (name.startsWith('__howdah_')) return true;
    const found = firstVariable(fn, name);
    if (!found) return false;
    const { nodes } = this.#payload;
    const isUncopyable = () => reachable(nodes, slot).some((index) => nodes[index].kind === 'unserializable');
    if (!isLazy || found.value != null || !isUncopyable()) return this.#pair(slot, found.value);
    // The driver has made something on first use, such as a client. The worker will make its own.
    const [index] = slot as [number];
    const node = nodes[index];
    this.#present.set(node.kind === 'cell' ? (node.value as [number])[0] : index, found.value);
    return true;
  }

  #hasProperties(owner: object, properties: Property[]): boolean {
    const actual = firstProperties(owner);
    return all(
      properties.map(({ key, value, accessor }) => {
        const name = this.#keyIn(actual, key) as string;
        const found = Object.hasOwn(actual, name) ? actual[name] : undefined;
        if (!found) return this.#conflict(Array.isArray(value) && this.#payload.nodes[value[0]].kind === 'function');
        if (!this.#pair(key, name)) return false;
        if (!accessor) return this.#pair(value, found.value);
        return all([this.#pair(accessor[0], found.get), this.#pair(accessor[1], found.set)]);
      }),
    );
  }

  /** A symbol that a module makes is another in each worker, so it is known by its description. */
  #keyIn(owner: object, key: Slot): unknown {
    if (!Array.isArray(key)) return key;
    const node = this.#payload.nodes[key[0]];
    if (node.kind !== 'symbol') return this.#present.get(key[0]);
    return Object.getOwnPropertySymbols(owner).find(({ description }) => description === node.description);
  }
}

/** On another machine, a path that a module makes from its own is rightly below another root. */
function isSameFile(drivers: unknown, workers: unknown): boolean {
  const path = typeof drivers === 'string' && /^(?:file:\/\/)?(\/[^/]+\/.+)/.exec(drivers)?.[1];
  return typeof path === 'string' && typeof workers === 'string' && workers.endsWith(`/files${path}`);
}
