// Nodes for objects that are not plain data.
import { types } from 'node:util';
import { type AccessPath, describePath, memberPath } from './access-path.js';
import { type ExportIndex, findInNode, requiredPackages } from './exports.js';
import { type Graph, unserializable } from './graph.js';
import { hasPrivateMethods, privatesOf, weakEntriesOf } from './inspector.js';
import type { ObjectNode, PayloadNode, Slot, Variable } from './payload.js';
import { prototypeOf, userRealm } from './realm.js';
import { classOf, isNamespace, isNative, sourceOf } from './reflect.js';
import { isWrittenInDriver, packageOf } from './scripts.js';

const USUAL = new Set<unknown>([Object, Array, Map, Set, WeakMap, WeakSet].map(({ prototype }) => prototype));

/** What a prototype and its parents say about their instances. */
interface PrototypeChain {
  /** The name of the class, if it is built in or extends one that is. */
  builtIn?: string;
  /** The most derived class that seems to have #private members, and whether calling it would run no constructor. */
  withPrivates?: object;
  isConstructible?: boolean;
  hasConstructor?: boolean;
  /** The class is Howdah's own, or is written in the driver's script. */
  isDrivers?: boolean;
}

/** A symbol is the same in every task, as are the classes that may have it as a key. */
const symbolIds = new Map<symbol, string>();

export class ObjectNodes {
  readonly #graph: Graph;
  readonly #namespaces = new Map<object, { slot: Slot; node: ObjectNode }>();
  readonly #chains = new Map<object, PrototypeChain>();
  #packages: ExportIndex | undefined;

  constructor(graph: Graph) {
    this.#graph = graph;
  }

  symbol(value: symbol): PayloadNode {
    const name = value.description?.replace('Symbol.', '') ?? '';
    if (Reflect.get(Symbol, name) === value) return this.#graph.imported({ path: ['Symbol', name] });
    if (Symbol.keyFor(value) === undefined && !symbolIds.has(value)) symbolIds.set(value, String(symbolIds.size));
    return { kind: 'symbol', description: value.description, id: symbolIds.get(value) };
  }

  describe(value: object, via: AccessPath, index: number): PayloadNode {
    const graph = this.#graph;
    const owner = classOf(value);
    if (owner) return { kind: 'prototype', of: graph.slot(owner, via) };
    const place = via.captured && shapeOf(value) === 'plain' && this.#mayBeExport(value) && this.#findExport(value);
    if (!place) return this.#copy(value, via);
    if (place.module?.url.startsWith('file:')) {
      graph.places.set(index, place);
      graph.pending.set(index, { copy: () => this.#copy(value, via), package: packageOf(place.module.url) });
    }
    return graph.imported(place);
  }

  #copy(value: object, via: AccessPath): PayloadNode {
    const graph = this.#graph;
    const shape = shapeOf(value);
    if (isNamespace(value)) return this.#fill(emptyNamespace(), value, Object.keys(value), via);

    const args = constructorArguments(value);
    if (args)
      return {
        kind: 'constructed',
        by: graph.slot(value.constructor, via),
        args: args.map((arg) => graph.slot(arg, via)),
      };
    if (ArrayBuffer.isView(value) && types.isSharedArrayBuffer(value.buffer))
      return unserializable(via, 'is shared memory');
    const prototype = prototypeOf(value);
    const { builtIn, withPrivates, isConstructible } = this.#chainOf(prototype);
    if (builtIn !== undefined && shape === 'plain')
      return unserializable(via, `is ${article(builtIn)}, which cannot be copied`);
    const privates = withPrivates ? privatesOf(value) : [];
    const isMarked = withPrivates !== undefined && hasPrivateMethods(value);
    if (privates.length > 0 || (isMarked && !isConstructible)) {
      const state = [...privates, ...Object.entries(value)]
        .filter(([, field]) => graph.isPlain(field))
        .map(([name, field]): Variable => [name, graph.slot(field, memberPath(via, name))]);
      return unserializable(
        via,
        `is ${article(value.constructor.name)} with #private members, which cannot be copied`,
        { state },
      );
    }

    const keys = Reflect.ownKeys(value).filter((key) => {
      if (shape === 'array') return typeof key === 'symbol' || !/^(\d+|length)$/.test(key);
      return shape !== 'error' || key !== 'stack';
    });
    const items = itemsOf(value, shape).map((item, index) => graph.slot(item, memberPath(via, index)));
    const node: ObjectNode = { kind: 'object', shape, items, properties: graph.properties(value, via, keys) };
    if (!USUAL.has(prototype)) Object.assign(node, { prototype: graph.slot(prototype, via), label: describePath(via) });
    if (isMarked) node.madeBy = graph.slot(withPrivates, via);
    if (shape === 'error') node.properties.push({ key: 'stack', value: String((value as Error).stack), hidden: true });
    if (Object.isFrozen(value)) node.frozen = true;
    return node;
  }

  /** A module's exports, with only the members that some function reads. */
  namespace(value: Record<string, unknown>, members: string[], via: AccessPath): Slot {
    let known = this.#namespaces.get(value);
    if (!known) {
      const node = emptyNamespace();
      known = { node, slot: this.#graph.add(node, via) };
      this.#namespaces.set(value, known);
    }
    this.#fill(known.node, value, members, via);
    return known.slot;
  }

  #fill(node: ObjectNode, value: Record<string, unknown>, members: string[], via: AccessPath): ObjectNode {
    for (const key of members.filter((member) => !node.properties.some((property) => property.key === member))) {
      const next = memberPath(via, key);
      const slot = readVariable(this.#graph, value, key, next);
      // Such as `threadId`, which must be the worker's own.
      const main = slot === undefined || Array.isArray(slot) ? undefined : value.default;
      const place = typeof main === 'object' && main !== null && Reflect.get(main, key) === slot && findInNode(main);
      const own = place && this.#graph.imported({ ...place, path: [...place.path, key] });
      node.properties.push({ key, value: own ? this.#graph.add(own, next) : slot });
    }
    return node;
  }

  /** Indexing Node's modules takes milliseconds, which the user's own objects should not cost. */
  #mayBeExport(value: object): boolean {
    const prototype = prototypeOf(value);
    if (prototype !== null && prototype !== Object.prototype) return !this.#chainOf(prototype).isDrivers;
    return Object.values(Object.getOwnPropertyDescriptors(value)).some(({ value: member, get = member }) => {
      return typeof get === 'function' && !isWrittenInDriver(sourceOf(get));
    });
  }

  #findExport(value: object) {
    this.#packages ??= requiredPackages();
    return findInNode(value) ?? this.#packages.get(value);
  }

  #chainOf(prototype: object | null): PrototypeChain {
    if (prototype === null || USUAL.has(prototype)) return {};
    let chain = this.#chains.get(prototype);
    if (!chain) {
      const made = classOf(prototype);
      const source = made ? sourceOf(made) : '';
      const tag = Object.getOwnPropertyDescriptor(prototype, Symbol.toStringTag);
      const inherited = this.#chainOf(prototypeOf(prototype));
      const isHowdahs = made && this.#graph.hooks.substitute(made) !== undefined;
      const isDrivers = made && (isHowdahs || isWrittenInDriver(source));
      const isBuiltIn = made
        ? made.name !== 'Object' && !isDrivers && (isNative(made) || findInNode(made))
        : tag?.writable === false;
      const name = made?.name ?? tag?.value;
      // A class that Howdah exports stands for its bases, which a worker cannot ask for by name.
      const hasPrivates = /#[\w$]/.test(source) || (isHowdahs && inherited.withPrivates !== undefined);
      const hasConstructor = inherited.hasConstructor || /^function|\bconstructor\s*\(/.test(source);
      chain = {
        builtIn: isBuiltIn || inherited.builtIn !== undefined ? String(name || inherited.builtIn) : undefined,
        withPrivates: hasPrivates ? made : inherited.withPrivates,
        isConstructible: hasPrivates ? !hasConstructor : inherited.isConstructible,
        hasConstructor,
        isDrivers,
      };
      this.#chains.set(prototype, chain);
    }
    return chain;
  }
}

export function readVariable(graph: Graph, scope: object, name: string, via: AccessPath): Slot {
  let value: unknown;
  try {
    value = Reflect.get(scope, name);
  } catch {
    return graph.add(unserializable(via, 'has no value yet', { advice: 'Declare it before the job starts.' }), via);
  }
  return graph.slot(value, via);
}

const emptyNamespace = (): ObjectNode => ({ kind: 'object', shape: 'plain', items: [], properties: [], partial: true });
const article = (name: string) => `${/^[aeio]/i.test(name) ? 'an' : 'a'} ${name}`;

function shapeOf(value: object): ObjectNode['shape'] {
  if (Array.isArray(value)) return 'array';
  if (types.isMap(value)) return 'map';
  if (types.isSet(value)) return 'set';
  if (types.isWeakMap(value)) return 'weakmap';
  if (types.isWeakSet(value)) return 'weakset';
  return types.isNativeError(value) ? 'error' : 'plain';
}

function itemsOf(value: object, shape: ObjectNode['shape']): unknown[] {
  if (shape === 'array') return Array.from(value as unknown[]);
  if (shape === 'map') return [...Map.prototype.entries.call(value)].flat();
  if (shape === 'set') return [...Set.prototype.values.call(value)];
  if (shape === 'weakmap') return weakEntriesOf(value).flatMap((entry) => [entry.key, entry.value]);
  return shape === 'weakset' ? weakEntriesOf(value).map((entry) => entry.value) : [];
}

/** For the built-in objects that hide their state, and yet tell how to make another. */
function constructorArguments(value: object): unknown[] | undefined {
  const prototype = Object.getPrototypeOf(value);
  const made = prototype && classOf(prototype);
  if (!made) return undefined;
  if (made === URL || made === URLSearchParams) return [String(value)];
  if (made === TextEncoder) return [];
  if (made === TextDecoder) {
    const { encoding, fatal, ignoreBOM } = value as InstanceType<typeof TextDecoder>;
    return [encoding, { fatal, ignoreBOM }];
  }
  if (made !== Reflect.get(Intl, made.name) && made !== Reflect.get(userRealm.global.Intl, made.name)) return undefined;
  if (made.name === 'Locale') return [String(value)];
  const { locale, ...options } = (value as Intl.Collator).resolvedOptions();
  return [locale, options];
}
