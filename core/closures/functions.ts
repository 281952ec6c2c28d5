// Nodes for functions and classes: their text, and the variables that the text uses.

import type { Debugger } from 'node:inspector';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { type AccessPath, memberPath } from './access-path.js';
import { driverClasses } from './classes.js';
import { findInNode, findNamedImport, isUserGlobal } from './exports.js';
import { type Graph, unserializable } from './graph.js';
import {
  excerpt,
  globalsNamedIn,
  isFieldOf,
  isRequire,
  isWrittenIn,
  meansOuterName,
  promisifiedFrom,
} from './heuristics.js';
import { internalsOf, privatesOf, type Scope } from './inspector.js';
import { type ObjectNodes, readVariable } from './objects.js';
import {
  type FunctionNode,
  IMPORT,
  META,
  PARENT,
  type PayloadNode,
  SELF,
  type Slot,
  type Variable,
} from './payload.js';
import { classOf, isClass, isNamespace, isNative, isObject, ownValue, scopeOf, sourceOf } from './reflect.js';
import { baseUrlOf, driverFileOf, fileOf, homeOf, scriptOf } from './scripts.js';
import { analyse, membersUsed, type Source, writesOf } from './source.js';
import { labelOf } from './stack.js';
import type { Writes } from './writes.js';

/** A function that travels as text. */
export interface Closure {
  node: FunctionNode;
  via: AccessPath;
  label: string;
  scriptId: string;
  original: string;
  source: Source;
  scopes: Scope[];
  variables: string[];
  writes: Writes;
}

const LOADERS: Record<string, 'import' | 'meta' | undefined> = {
  __proto__: undefined,
  [IMPORT]: 'import',
  [META]: 'meta',
  __vite_ssr_dynamic_import__: 'import',
  __vite_ssr_import_meta__: 'meta',
};
const BUILT_IN_KEYS = new Set<PropertyKey>(['length', 'name', 'prototype', 'arguments', 'caller']);

export class FunctionNodes {
  readonly closures: Closure[] = [];
  /** Functions of packages, by node. They are copied only if no module turns out to export them. */
  readonly pending = new Map<number, () => PayloadNode>();
  /** The user's modules that the functions were written in. */
  readonly moduleUrls = new Set<string>();
  readonly #graph: Graph;
  readonly #objects: ObjectNodes;

  constructor(graph: Graph, objects: ObjectNodes) {
    this.#graph = graph;
    this.#objects = objects;
  }

  describe(fn: object, via: AccessPath, index: number): PayloadNode {
    const graph = this.#graph;
    if (isRequire(fn)) {
      const folder = resolve(fn.resolve.paths('./a')?.[0] ?? '.');
      return { kind: 'loader', what: 'require', url: pathToFileURL(join(folder, '[require]')).href };
    }
    const { location, scopes, bound } = graph.hooks.snapshots?.get(fn) ?? internalsOf(fn);
    if (!location || isNative(fn)) {
      const place = findInNode(fn);
      if (place) return graph.imported(place, fn);
      const native = unserializable(via, 'is a native function, which cannot be copied');
      if (bound) return this.#bound(bound, via);
      this.pending.set(index, () => native);
      return native;
    }

    const original = sourceOf(fn);
    const source = () => analyse(original);
    const standsAlone = () =>
      !isClass(fn) && Object.keys(fn).length === 0 && source().free.every((name) => !scopeOf(scopes, name));
    const driverFile = driverFileOf(original);
    const url = driverFile || standsAlone() ? '' : (scriptOf(location.scriptId)?.url ?? '');
    const home = homeOf(url);
    const copy = (inModule?: boolean) =>
      this.#copy(fn, location, scopes, driverFile ?? fileOf(url), { ...via, inModule: inModule || via.inModule });
    if (home === 'driver') return copy();
    if (home === 'module') {
      this.moduleUrls.add(url);
      return copy(true);
    }
    const place = findInNode(fn);
    if (place) return graph.imported(place, fn);
    const callbackStyle = home === 'node' && promisifiedFrom(fn, scopes);
    if (callbackStyle) {
      return { kind: 'constructed', by: graph.slot(promisify, via), args: [graph.slot(callbackStyle, via)] };
    }
    if (home === 'node')
      return unserializable(via, 'was made inside Node and cannot be copied. Make it inside the function that uses it');
    this.pending.set(index, copy);
    return unserializable(via, 'was made inside a package');
  }

  #bound({ target, self, args }: { target: object; self: unknown; args: unknown[] }, via: AccessPath): PayloadNode {
    const graph = this.#graph;
    const from = { ...via, captured: true, owner: isObject(self) ? self : undefined };
    return {
      kind: 'bound',
      target: graph.slot(target, from),
      self: graph.slot(self, memberPath(from, 'this')),
      args: args.map((arg, index) => graph.slot(arg, memberPath(from, index))),
    };
  }

  #copy(
    fn: object,
    location: Debugger.Location,
    scopes: Scope[],
    file: string | undefined,
    via: AccessPath,
  ): PayloadNode {
    const graph = this.#graph;
    const original = sourceOf(fn);
    const source = analyse(original);
    const member = source.form === 'method' || source.problem ? this.#member(fn, scopes, via) : undefined;
    if (member) return member;
    const named = (why: string) => unserializable(via.captured ? via : { variable: excerpt(original) }, why);
    if (source.problem) return named(source.problem);
    if (source.free.includes(SELF) && !isFieldOf(via, original)) {
      return unserializable(
        { variable: excerpt(original) },
        'uses the `this` of the code around it. Copy what it needs to a variable first (const { rate } = this), and use that',
      );
    }

    const label = labelOf(location, original);
    const next = (variable: string): AccessPath => ({ from: via, variable, captured: true, inModule: via.inModule });
    const free = meansOuterName(fn, source, scopes, label) ? [...source.free, source.ownName as string] : source.free;
    const variables = free.filter((name) => name === PARENT || name === SELF || LOADERS[name] || scopeOf(scopes, name));
    const captured = variables.map((name): Slot => {
      if (name === PARENT) return graph.slot(Object.getPrototypeOf(fn), via);
      if (name === SELF) return graph.slot(via.owner, via);
      const what = LOADERS[name];
      if (what) return graph.add({ kind: 'loader', what, url: baseUrlOf(location.scriptId) }, via);
      const { object } = scopeOf(scopes, name) as Scope;
      const value = ownValue(object, name);
      const place = file && !isObject(value) && findNamedImport(file, name, value);
      return place
        ? graph.add(graph.imported(place, value), via)
        : this.#variable(object, name, source.text, next(name));
    });
    const outside = free.filter((name) => !variables.includes(name));
    const viaGlobal = outside.flatMap((name) =>
      name === 'globalThis' || name === 'global' ? globalsNamedIn(source.text) : [],
    );
    const globals = [...new Set([...outside, ...viaGlobal])]
      .filter(isUserGlobal)
      .map((name): Variable => [name, this.#variable(globalThis, name, source.text, next(name))]);
    const changeable = free.filter((name) => variables.includes(name) || isUserGlobal(name) || !(name in globalThis));
    const writes = writesOf(source, changeable);

    const isOwn = (owner: object) => (key: string | symbol) =>
      source.form !== 'class' || !isWrittenIn(original, owner, key);
    const inner = { ...via, captured: true };
    const node: FunctionNode = {
      kind: 'function',
      code: -1,
      name: String(ownValue(fn, 'name') ?? ''),
      captured,
      lazy: writes.lazy,
      globals,
      properties: graph.properties(
        fn,
        inner,
        Reflect.ownKeys(fn)
          .filter((key) => !BUILT_IN_KEYS.has(key))
          .filter(isOwn(fn)),
      ),
      privates:
        /\bstatic\s*#/.test(original) && source.form === 'class'
          ? privatesOf(fn).map(([name, value]) => [name, graph.slot(value, memberPath(inner, name))])
          : [],
    };
    if (isClass(fn)) {
      const { prototype } = fn;
      const parent = (of: object, usual: object) =>
        Object.getPrototypeOf(of) === usual ? undefined : graph.slot(Object.getPrototypeOf(of), inner);
      const keys = Reflect.ownKeys(prototype)
        .filter((key) => key !== 'constructor')
        .filter(isOwn(prototype));
      node.class = {
        name: driverClasses.enrol(fn),
        parent: parent(fn, Function.prototype),
        prototypeParent: parent(prototype, Object.prototype),
        prototype: graph.properties(prototype, inner, keys),
      };
      // `Point.prototype = { ... }` has no way back to Point, so instances would otherwise get a second copy of it.
      if (!classOf(prototype))
        graph.nodes[(graph.slot(prototype, inner) as [number])[0]] = { kind: 'prototype', of: graph.slot(fn, via) };
    }
    this.closures.push({
      node,
      via,
      label,
      scriptId: location.scriptId,
      original,
      source,
      scopes,
      variables,
      writes,
    });
    return node;
  }

  #variable(scope: object, name: string, text: string, via: AccessPath): Slot {
    const value = ownValue(scope, name);
    const members = isNamespace(value) && membersUsed(text, name);
    return members ? this.#objects.namespace(value, members, via) : readVariable(this.#graph, scope, name, via);
  }

  /** A method that uses `super` or `#private` works only as a part of its class. */
  #member(fn: object, scopes: Scope[], via: AccessPath): PayloadNode | undefined {
    if (!/\bsuper\b|#[\w$]/.test(sourceOf(fn))) return undefined;
    const near = scopes
      .flatMap(({ object }) => Object.keys(object).map((name) => ownValue(object, name)))
      .filter(isClass);
    for (const start of [via.owner, ...near, ...near.map(({ prototype }) => prototype)]) {
      for (let home = start; home; home = Object.getPrototypeOf(home)) {
        const made = typeof home === 'function' ? home : classOf(home);
        if (!made || !sourceOf(made).includes(sourceOf(fn))) continue;
        for (const key of Reflect.ownKeys(home)) {
          const descriptor = Object.getOwnPropertyDescriptor(home, key) as PropertyDescriptor;
          const part = (['value', 'get', 'set'] as const).find((each) => descriptor[each] === fn);
          if (part) return { kind: 'member', of: this.#graph.slot(home, via), key: this.#graph.slot(key, via), part };
        }
      }
    }
    return undefined;
  }
}
