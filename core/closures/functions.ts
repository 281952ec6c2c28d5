// Nodes for functions and classes: their text, and the variables that the text uses.

import type { Debugger } from 'node:inspector';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { VITE_IMPORT, VITE_META } from '../private-apis/vitest.js';
import { type AccessPath, memberPath, variablePath } from './access-path.js';
import { findInNode, findNamedImport, isUserGlobal } from './exports.js';
import { type Graph, unserializable } from './graph.js';
import { excerpt, globalsNamedIn, isRequire, meansOuterName, ownerOfField, promisifiedFrom } from './heuristics.js';
import type { Scope } from './inspector.js';
import { memberNode, membersOfFunction } from './members.js';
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
import { userRealm } from './realm.js';
import { isClass, isNamespace, isNative, isObject, ownValue, scopeOf, sourceOf } from './reflect.js';
import { ScopeCache } from './scope-cache.js';
import { baseUrlOf, driverFileOf, fileOf, homeOf, packageOf, scriptOf } from './scripts.js';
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
  /** The file, if it is a module of the user's that a worker may import. */
  module?: string;
  /** The package that it was written in. */
  package?: string;
}

/** Where a function was written. */
interface Site extends Pick<Closure, 'scopes' | 'module' | 'package'> {
  location: Debugger.Location;
  file?: string;
}

const LOADERS = new Map<string, 'import' | 'meta'>([
  [IMPORT, 'import'],
  [META, 'meta'],
  [VITE_IMPORT, 'import'],
  [VITE_META, 'meta'],
]);

export class FunctionNodes {
  readonly closures: Closure[] = [];
  readonly #graph: Graph;
  readonly #objects: ObjectNodes;
  readonly #scopes = new ScopeCache();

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
    const { location, scopes, bound } = graph.hooks.snapshots?.get(fn) ?? this.#scopes.internalsOf(fn);
    if (!location || isNative(fn)) {
      const place = findInNode(fn);
      if (place) return graph.imported(place);
      return bound ? this.#bound(bound, via) : unserializable(via, 'is a native function, which cannot be copied');
    }

    const original = sourceOf(fn);
    const source = () => analyse(original);
    const standsAlone = () =>
      !isClass(fn) && Object.keys(fn).length === 0 && source().free.every((name) => !scopeOf(scopes, name));
    const driverFile = driverFileOf(original);
    const url = driverFile || standsAlone() ? '' : (scriptOf(location.scriptId)?.url ?? '');
    const home = homeOf(url);
    const site: Site = { location, scopes, file: driverFile ?? fileOf(url) };
    if (home === 'driver') return this.#copy(fn, site, via);
    if (home === 'module') return this.#copy(fn, { ...site, module: site.file }, { ...via, inModule: true });
    const place = findInNode(fn);
    if (place) return graph.imported(place);
    const callbackStyle = home === 'node' && promisifiedFrom(fn, scopes);
    if (callbackStyle) {
      return { kind: 'constructed', by: graph.slot(promisify, via), args: [graph.slot(callbackStyle, via)] };
    }
    if (home === 'node') {
      const advice = 'Make it inside the function that uses it.';
      return unserializable(via, 'was made inside Node and cannot be copied', { advice });
    }
    site.package = packageOf(url);
    graph.pending.set(index, { copy: () => this.#copy(fn, site, via), package: site.package });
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

  #copy(fn: object, { location, file, ...site }: Site, via: AccessPath): PayloadNode {
    const { scopes } = site;
    this.#scopes.remember(fn, { location, scopes }, file);
    const original = sourceOf(fn);
    const source = analyse(original);
    const member = source.form === 'method' || source.problem ? memberNode(this.#graph, fn, scopes, via) : undefined;
    if (member) return member;
    const itself = { variable: excerpt(original) };
    if (source.problem) {
      return unserializable(via.captured ? via : itself, source.problem.why, { advice: source.problem.advice });
    }
    const self = source.free.includes(SELF) ? (ownerOfField(fn, via) ?? null) : undefined;
    if (self === null) {
      const advice = 'Copy what it needs to a variable first (const { rate } = this), and use that.';
      return unserializable(itself, 'uses the `this` of the code around it', { advice });
    }

    const label = labelOf(location, original);
    const free = meansOuterName(fn, source, scopes, label) ? [...source.free, source.ownName as string] : source.free;
    const variables = free.filter(
      (name) => name === PARENT || name === SELF || LOADERS.has(name) || scopeOf(scopes, name),
    );
    const captured = variables.map((name): Slot => {
      if (name === PARENT) return this.#graph.slot(Object.getPrototypeOf(fn), via);
      if (name === SELF) return this.#graph.slot(self, variablePath(via, 'this'));
      const what = LOADERS.get(name);
      if (what) return this.#graph.add({ kind: 'loader', what, url: baseUrlOf(location.scriptId) }, via);
      return this.#captured(scopeOf(scopes, name) as Scope, name, source.text, file, via);
    });
    const changeable = free.filter((name) => variables.includes(name) || isUserGlobal(name) || !(name in globalThis));
    const writes = writesOf(source, changeable);
    const node: FunctionNode = {
      kind: 'function',
      code: -1,
      name: String(ownValue(fn, 'name') ?? ''),
      captured,
      lazy: writes.lazy,
      globals: this.#globals(
        free.filter((name) => !variables.includes(name)),
        source.text,
        via,
      ),
      ...membersOfFunction(this.#graph, fn, source, { ...via, captured: true }),
    };
    this.closures.push({ ...site, node, via, label, scriptId: location.scriptId, original, source, variables, writes });
    return node;
  }

  #captured({ object }: Scope, name: string, text: string, file: string | undefined, via: AccessPath): Slot {
    const value = ownValue(object, name);
    const place = file && !isObject(value) && findNamedImport(file, name, value);
    if (place) return this.#graph.add(this.#graph.imported(place), via);
    return this.#variable(object, name, text, variablePath(via, name));
  }

  /** The globals that the program has set, among these names and those that the text reads from `globalThis`. */
  #globals(names: string[], text: string, via: AccessPath): Variable[] {
    const indirect = names.includes('globalThis') || names.includes('global') ? globalsNamedIn(text) : [];
    return [...new Set([...names, ...indirect])]
      .filter(isUserGlobal)
      .map((name) => [name, this.#variable(userRealm.global, name, text, variablePath(via, name))]);
  }

  #variable(scope: object, name: string, text: string, via: AccessPath): Slot {
    const value = ownValue(scope, name);
    const members = isNamespace(value) && membersUsed(text, name);
    return members ? this.#objects.namespace(value, members, via) : readVariable(this.#graph, scope, name, via);
  }
}
