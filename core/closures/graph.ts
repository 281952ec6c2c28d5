// Turns a value into nodes, in a loop and not by recursion, so that no list is too long.

import { types } from 'node:util';
import { serialize } from 'node:v8';
import { HowdahError } from '../../connectors/base/index.js';
import { driverClasses } from './classes.js';
import { type Export, type LoadedModule, membersOf } from './exports.js';
import { outlineOf } from './outline.js';
import {
  type Code,
  MODULE,
  type ModuleSource,
  type Origin,
  type Parcel,
  type ParcelNode,
  type Property,
  type Region,
  SCRIPT,
  type Slot,
  type StuckNode,
} from './parcel.js';
import type { Pins } from './pins.js';
import { plainDataTest } from './plain.js';
import { isClass, isNamespace, isObject } from './reflect.js';
import { memberTrail, type Trail, textOfTrail } from './trail.js';

export interface PackHooks {
  /** Asked first for every object and function. Any answer but undefined is plain data that travels in its place. */
  substitute(value: object): unknown;
  warn(message: string): void;
  /** Variables that were read earlier, and that travel as they were then. */
  pins?: Pins;
}

export class Graph {
  readonly nodes: ParcelNode[] = [];
  readonly code: Code[] = [];
  readonly modules: ModuleSource[] = [];
  /** For each node, the driver's value and how it was first reached. */
  readonly visits: { value: unknown; trail: Trail }[] = [];
  readonly #indexes = new Map<unknown, number>();
  readonly #data: [unknown[], unknown[]] = [[], []];
  readonly #sealed: { count: number; bytes?: Uint8Array }[] = [{ count: 0 }, { count: 0 }];
  readonly #describe: (value: object | symbol, trail: Trail, index: number) => ParcelNode;
  readonly hooks: PackHooks;
  readonly isPlain: (value: unknown) => boolean;
  #described = 0;

  constructor(hooks: PackHooks, describe: (value: object | symbol, trail: Trail, index: number) => ParcelNode) {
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

  slot(value: unknown, trail: Trail): Slot {
    if (!isObject(value) && typeof value !== 'symbol') return value as Slot;
    let index = this.#indexes.get(value);
    if (index === undefined) {
      index = this.visits.push({ value, trail }) - 1;
      this.#indexes.set(value, index);
    }
    return [index];
  }

  /** Adds a node that stands for no value of the driver's. */
  add(node: ParcelNode, trail: Trail): Slot {
    const index = this.visits.push({ value: undefined, trail }) - 1;
    this.nodes[index] = node;
    return [index];
  }

  /** Describes every value that has been given a slot, and those that they lead to. */
  drain(): void {
    for (; this.#described < this.visits.length; this.#described++) {
      const index = this.#described;
      const { value, trail } = this.visits[index];
      this.nodes[index] ??= this.#node(value as object | symbol, trail, index);
    }
  }

  #node(value: object | symbol, trail: Trail, index: number): ParcelNode {
    if (typeof value === 'symbol') return this.#describe(value, trail, index);
    if (this.isPlain(value)) {
      const region: Region = trail.inModule ? MODULE : SCRIPT;
      return { kind: 'data', region, index: this.#data[region].push(value) - 1 };
    }
    let token: unknown;
    try {
      token = this.hooks.substitute(value);
    } catch (error) {
      if (!(error instanceof HowdahError)) throw error;
      const message = `${textOfTrail(trail)} cannot be sent to the workers. ${error.message}`;
      throw new HowdahError(error.code, message, { cause: error.cause });
    }
    if (token !== undefined) return { kind: 'token', token };
    return types.isProxy(value) && !isNamespace(value)
      ? stuck(trail, 'is a Proxy')
      : this.#describe(value, trail, index);
  }

  properties(owner: object, trail: Trail, keys = Reflect.ownKeys(owner)): Property[] {
    return keys.map((key) => {
      const { value, get, set, enumerable, writable } = Object.getOwnPropertyDescriptor(
        owner,
        key,
      ) as PropertyDescriptor;
      const next = memberTrail(trail, key, owner);
      const property: Property = { key: this.slot(key, next) };
      if (get || set) property.accessor = [this.slot(get, next), this.slot(set, next)];
      else property.value = this.slot(value, next);
      if (!enumerable) property.hidden = true;
      if (writable === false) property.readOnly = true;
      return property;
    });
  }

  /** Lists a module for the workers to import, and names the classes that it exports. */
  include({ exports, ...source }: LoadedModule): number {
    const known = this.modules.findIndex(({ url, loader }) => url === source.url && loader === source.loader);
    if (known >= 0) return known;
    const members = isObject(exports) && !source.url.startsWith('node:') ? membersOf(exports) : [];
    const classes = [[[], exports] as const, ...members.map(([key, value]) => [[key], value] as const)].flatMap(
      ([path, value]): ModuleSource['classes'] => (isClass(value) ? [[driverClasses.enrol(value), [...path]]] : []),
    );
    return this.modules.push({ ...source, classes }) - 1;
  }

  originOf({ module, ...place }: Export): Origin {
    return { module: module && this.include(module), ...place };
  }

  /** A node for a value of Node's or of a package, which a worker has too. */
  imported(place: Export, value: unknown): ParcelNode {
    const inPackage = place.module?.url.startsWith('file:');
    return { kind: 'imported', origin: this.originOf(place), outline: inPackage ? outlineOf(value) : undefined };
  }

  /** Copies the plain data met so far, so that later changes to it do not travel. */
  seal(): Parcel['data'] {
    return this.#data.map((values, region) => {
      if (values.length > this.#sealed[region].count)
        this.#sealed[region] = { count: values.length, bytes: serialize(values) };
      return this.#sealed[region].bytes;
    }) as Parcel['data'];
  }
}

export function stuck(trail: Trail, why: string, state: StuckNode['state'] = []): StuckNode {
  return { kind: 'stuck', state, reason: `${textOfTrail(trail)} ${why}` };
}
