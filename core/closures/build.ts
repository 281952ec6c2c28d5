// Makes a task's copy of a payload. Each value is first made empty and later filled, which allows cycles.

import { deserialize } from 'node:v8';
import { HowdahError } from '../../connectors/base/index.js';
import { NamedClasses } from './classes.js';
import { compile, define, type Instance } from './compile.js';
import {
  type FunctionNode,
  type ObjectNode,
  PARENT,
  type Payload,
  type PayloadNode,
  type Property,
  SET_PRIVATES,
  type Slot,
  type Variable,
} from './payload.js';
import { type Class, ownValue } from './reflect.js';

/** What all the tasks of a job have in common. */
export interface Prepared {
  payload: Payload;
  /** By code. Each is compiled when a task first needs it. */
  factories: (() => Instance)[];
  /** The nodes that this worker has a value for already, from its own imports. */
  present: Map<number, unknown>;
  /** Added to the message about a value that an import should have brought. */
  importFailure?: unknown;
}

export const workerClasses = new NamedClasses();

/**
 * A class is defined once in a worker, and each task resets its variables and statics. A new class for each task would
 * slow its methods down, as V8 met ever more shapes, and cached instances would fail `instanceof`.
 */
const definedClasses = new Map<
  string,
  { factory: () => Instance; parent: unknown; instance: Instance; made: object; setPrivates: unknown }
>();
const symbols = new Map<string, symbol>();

const EMPTY: Record<ObjectNode['shape'], () => object> = {
  plain: () => ({}),
  array: () => [],
  map: () => new Map(),
  set: () => new Set(),
  weakmap: () => new WeakMap(),
  weakset: () => new WeakSet(),
  error: () => new Error(),
};

export function decodeRegion(bytes: Uint8Array | undefined): unknown[] {
  // Decoded buffers are views of the input, so each task needs its own.
  return deserialize(Buffer.from(bytes as Uint8Array));
}

function refuse(message: string): never {
  throw new HowdahError('NOT_SERIALIZABLE', message);
}

export class Builder {
  readonly #job: Prepared;
  readonly #revive: (token: unknown) => unknown;
  readonly #values = new Map<number, unknown>();
  readonly #unfilled: (() => void)[] = [];
  readonly #data: unknown[][] = [];

  constructor(job: Prepared, revive: (token: unknown) => unknown) {
    this.#job = job;
    this.#revive = revive;
  }

  build(): unknown {
    const root = this.#value(this.#job.payload.root);
    this.#fill();
    return root;
  }

  /** The indexes of the nodes that have been made. */
  get built(): number[] {
    return [...this.#values.keys()];
  }

  #fill(keep = 0): void {
    while (this.#unfilled.length > keep) this.#unfilled.pop()?.();
  }

  #value = (slot: Slot): unknown => {
    if (!Array.isArray(slot)) return slot;
    const [index] = slot;
    if (this.#job.present.has(index)) return this.#job.present.get(index);
    if (!this.#values.has(index)) this.#values.set(index, this.#make(this.#job.payload.nodes[index]));
    return this.#values.get(index);
  };

  #make(node: PayloadNode): unknown {
    const value = this.#value;
    switch (node.kind) {
      case 'data':
        this.#data[node.region] ??= decodeRegion(this.#job.payload.data[node.region]);
        return this.#data[node.region][node.index];
      case 'token':
        return this.#revive(node.token);
      case 'symbol':
        if (node.id === undefined) return Symbol.for(node.description as string);
        if (!symbols.has(node.id)) symbols.set(node.id, Symbol(node.description));
        return symbols.get(node.id);
      case 'function':
        return this.#function(node);
      case 'object':
        return this.#object(node);
      case 'prototype':
        return (value(node.of) as { prototype: object }).prototype;
      case 'member':
        return Object.getOwnPropertyDescriptor(value(node.of), value(node.key) as PropertyKey)?.[node.part];
      case 'bound':
        return Function.prototype.bind.call(
          value(node.target) as () => void,
          value(node.self),
          ...node.args.map(value),
        );
      case 'constructed':
        return Reflect.construct(value(node.by) as () => void, node.args.map(value));
      case 'cell': {
        const cell: { value: unknown } = { value: undefined };
        this.#unfilled.push(() => Object.assign(cell, { value: value(node.value) }));
        return cell;
      }
      default: {
        const cause = this.#job.importFailure;
        const why = cause ? `importing its module failed: ${cause}` : 'importing its module again does not make it';
        const what = node.kind === 'unserializable' ? node.reason : 'A value is missing';
        const advice = 'Make it when the module loads, or on first use.';
        throw new HowdahError('NOT_SERIALIZABLE', `${what}, and ${why}. ${advice}`, { cause });
      }
    }
  }

  #object(node: ObjectNode): object {
    const prototype = this.#value(node.prototype) as object | null | undefined;
    const madeBy = this.#value(node.madeBy) as (new () => object) | undefined;
    const isInstance = node.shape === 'plain' && prototype !== undefined;
    const made = madeBy ? new madeBy() : isInstance ? Object.create(prototype) : EMPTY[node.shape]();
    this.#unfilled.push(() => {
      const items = node.items.map(this.#value);
      for (let index = 0; index < items.length; index++) {
        if (node.shape === 'array') made[index] = items[index];
        else if (node.shape.endsWith('set')) made.add(items[index]);
        else made.set(items[index], items[++index]);
      }
      // Only now, or a subclass's own `add` and `set` would have run.
      if (prototype !== undefined) Object.setPrototypeOf(made, prototype);
      this.#define(made, node.properties);
      if (node.frozen) Object.freeze(made);
    });
    return made;
  }

  #function(node: FunctionNode): object {
    const code = this.#job.payload.code[node.code];
    this.#job.factories[node.code] ??= compile(code);
    const factory = this.#job.factories[node.code];
    const parent = this.#value(node.class?.parent);
    let defined = node.class && definedClasses.get(node.class.name);
    if (defined?.factory !== factory || defined.parent !== parent) {
      const instance = factory();
      if (code.form === 'class') {
        const waiting = this.#unfilled.length;
        const early = code.variables.map((name, at) =>
          code.early.includes(name) ? this.#value(node.captured[at]) : undefined,
        );
        this.#fill(waiting);
        instance.assign(code.variables.map((name, at) => (name === PARENT ? parent : early[at])));
      }
      const made = define(instance, code);
      defined = { factory, parent, instance, made, setPrivates: ownValue(made, SET_PRIVATES) };
      Reflect.deleteProperty(made, SET_PRIVATES);
      if (node.class) definedClasses.set(node.class.name, defined);
      if (typeof ownValue(made, 'name') === 'string') Object.defineProperty(made, 'name', { value: node.name });
    }
    const { instance, made, setPrivates } = defined;
    const named = (variables: Variable[]) =>
      Object.fromEntries(variables.map(([name, slot]) => [name, this.#value(slot)]));
    this.#unfilled.push(() => {
      instance.assign(node.captured.map(this.#value));
      for (const [name, value] of Object.entries(named(node.globals))) {
        Object.defineProperty(globalThis, name, { value, writable: true, enumerable: true, configurable: true });
      }
      this.#define(made, node.properties);
      if (typeof setPrivates === 'function') setPrivates.call(made, named(node.privates));
      if (!node.class) return;
      if (node.class.sharedPrototype) Object.assign(made, { prototype: this.#value(node.class.sharedPrototype) });
      const { prototype } = made as { prototype: object };
      if (parent !== undefined) Object.setPrototypeOf(made, parent as object);
      if (node.class.prototypeParent !== undefined)
        Object.setPrototypeOf(prototype, this.#value(node.class.prototypeParent) as object);
      this.#define(prototype, node.class.prototype);
      workerClasses.set(node.class.name, made as Class);
    });
    return made;
  }

  #define(owner: object, properties: Property[]): void {
    for (const { key, value, accessor, hidden, readOnly, refusal } of properties) {
      if (refusal) {
        Object.defineProperty(owner, this.#value(key) as PropertyKey, {
          get: () => refuse(refusal),
          configurable: true,
        });
        continue;
      }
      const content = accessor
        ? { get: this.#value(accessor[0]) as () => unknown, set: this.#value(accessor[1]) as () => void }
        : { value: this.#value(value), writable: !readOnly };
      Object.defineProperty(owner, this.#value(key) as PropertyKey, {
        ...content,
        enumerable: !hidden,
        configurable: true,
      });
    }
  }
}
