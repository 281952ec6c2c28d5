// Turns a value into nodes, in a loop and not by recursion, so that no list is too long.

import { types } from 'node:util';
import { serialize } from 'node:v8';
import { HowdahError } from '../../connectors/base/index.js';
import { type AccessPath, describePath, memberPath } from './access-path.js';
import { driverClasses } from './classes.js';
import { type Export, type LoadedModule, membersOf } from './exports.js';
import {
  type Code,
  MODULE,
  type ModuleSource,
  type Origin,
  type Payload,
  type PayloadNode,
  type Property,
  type Region,
  SCRIPT,
  type Slot,
  type UnserializableNode,
} from './payload.js';
import { plainDataTest } from './plain.js';
import { prototypeOf } from './realm.js';
import { isClass, isNamespace, isObject } from './reflect.js';
import type { ScopeSnapshots } from './snapshots.js';

export interface PackHooks {
  /** Asked first for every object and function. Any answer but undefined is plain data that travels in its place. */
  substitute(value: object): unknown;
  warn(message: string): void;
  /** Variables that were read earlier, and that travel as they were then. */
  snapshots?: ScopeSnapshots;
}

export class Graph {
  readonly nodes: PayloadNode[] = [];
  readonly code: Code[] = [];
  readonly modules: ModuleSource[] = [];
  /** For each node, the driver's value and how it was first reached. */
  readonly visits: { value: unknown; via: AccessPath }[] = [];
  /** Values of packages, by node. Each is described only if it turns out that importing it will not do. */
  readonly pending = new Map<number, { copy(): PayloadNode; package?: string }>();
  /** Where packages export the values of nodes. */
  readonly places = new Map<number, Export>();
  readonly #indexes = new Map<unknown, number>();
  readonly #data: [unknown[], unknown[]] = [[], []];
  readonly #sealed: { count: number; bytes?: Uint8Array }[] = [{ count: 0 }, { count: 0 }];
  readonly #describe: (value: object | symbol, via: AccessPath, index: number) => PayloadNode;
  readonly hooks: PackHooks;
  readonly isPlain: (value: unknown) => boolean;
  #described = 0;

  constructor(hooks: PackHooks, describe: (value: object | symbol, via: AccessPath, index: number) => PayloadNode) {
    this.hooks = hooks;
    this.#describe = describe;
    this.isPlain = plainDataTest((value) => {
      try {
        return hooks.substitute(value) !== undefined;
      } catch {
        return true; // Asked again in `drain`, where the variable's name is known.
      }
    });
  }

  slot(value: unknown, via: AccessPath): Slot {
    if (!isObject(value) && typeof value !== 'symbol') return value as Slot;
    let index = this.#indexes.get(value);
    if (index === undefined) {
      index = this.visits.push({ value, via }) - 1;
      this.#indexes.set(value, index);
    }
    return [index];
  }

  /** Adds a node that stands for no value of the driver's. */
  add(node: PayloadNode, via: AccessPath): Slot {
    const index = this.visits.push({ value: undefined, via }) - 1;
    this.nodes[index] = node;
    return [index];
  }

  /** Describes every value that has been given a slot, and those that they lead to. */
  drain(): void {
    for (; this.#described < this.visits.length; this.#described++) {
      const index = this.#described;
      const { value, via } = this.visits[index];
      this.nodes[index] ??= this.#node(value as object | symbol, via, index);
    }
  }

  #node(value: object | symbol, via: AccessPath, index: number): PayloadNode {
    if (typeof value === 'symbol') return this.#describe(value, via, index);
    if (this.isPlain(value)) {
      const region: Region = via.inModule ? MODULE : SCRIPT;
      return { kind: 'data', region, index: this.#data[region].push(value) - 1 };
    }
    const token = this.#substitute(value, via);
    if (token !== undefined) return { kind: 'token', token };
    return types.isProxy(value) && !isNamespace(value)
      ? unserializable(via, 'is a Proxy')
      : this.#describe(value, via, index);
  }

  properties(owner: object, via: AccessPath, keys = Reflect.ownKeys(owner)): Property[] {
    // An instance brings all its fields, and one that holds the Context is most likely for its other methods.
    const isInstance = typeof owner === 'object' && ![null, Object.prototype].includes(prototypeOf(owner));
    return keys.map((key) => {
      const { value, get, set, enumerable, writable } = Object.getOwnPropertyDescriptor(
        owner,
        key,
      ) as PropertyDescriptor;
      const next = memberPath(via, key, owner);
      const property: Property = { key: this.slot(key, next) };
      const refusal = isInstance ? this.#refusalOf(value, next) : undefined;
      if (refusal) return { ...property, refusal };
      if (get || set) property.accessor = [this.slot(get, next), this.slot(set, next)];
      else property.value = this.slot(value, next);
      if (!enumerable) property.hidden = true;
      if (writable === false) property.readOnly = true;
      return property;
    });
  }

  #refusalOf(value: unknown, via: AccessPath): string | undefined {
    try {
      if (isObject(value)) this.#substitute(value, via);
      return undefined;
    } catch (error) {
      if (error instanceof HowdahError) return error.message;
      throw error;
    }
  }

  #substitute(value: object, via: AccessPath): unknown {
    try {
      return this.hooks.substitute(value);
    } catch (error) {
      if (!(error instanceof HowdahError)) throw error;
      const message = `${describePath(via)} cannot be sent to the workers. ${error.message}`;
      throw new HowdahError(error.code, message, { cause: error.cause });
    }
  }

  /** Lists a module for the workers to import, and names the classes that it exports. */
  include({ exports, ...source }: LoadedModule): number {
    const known = this.modules.findIndex(({ url, loader }) => url === source.url && loader === source.loader);
    if (known >= 0) return known;
    const members = isObject(exports) && !source.url.startsWith('node:') ? membersOf(exports) : [];
    const classes = [[[], exports] as const, ...members.map(([key, value]) => [[key], value] as const)].flatMap(
      ([path, value]): ModuleSource['classes'] => (isClass(value) ? [[driverClasses.enrol(value), [...path]]] : []),
    );
    const id = `${source.loader} ${source.url}`;
    if (source.url.startsWith('file:')) driverClasses.modules.set(id, exports);
    return this.modules.push({ ...source, id, classes }) - 1;
  }

  originOf({ module, ...place }: Export): Origin {
    return { module: module && this.include(module), ...place };
  }

  /** A node for a value of Node's or of a package, which a worker has too. */
  imported(place: Export): PayloadNode {
    return { kind: 'imported', origin: this.originOf(place) };
  }

  /** Copies the plain data met so far, so that later changes to it do not travel. */
  seal(): Payload['data'] {
    return this.#data.map((values, region) => {
      if (values.length > this.#sealed[region].count)
        this.#sealed[region] = { count: values.length, bytes: serialize(values) };
      return this.#sealed[region].bytes;
    }) as Payload['data'];
  }
}

export function unserializable(
  via: AccessPath,
  why: string,
  details?: Partial<Pick<UnserializableNode, 'state' | 'advice'>>,
): UnserializableNode {
  return { kind: 'unserializable', state: [], reason: `${describePath(via)} ${why}`, ...details };
}
