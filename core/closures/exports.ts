// Finds the module that exports a value, among those that the driver has loaded.
import { builtinModules } from 'node:module';
import { pathToFileURL } from 'node:url';
import { types } from 'node:util';
import { loadCount, loadedBuiltins } from '../private-apis/node-load-list.js';
import { vitestModules } from '../private-apis/vitest.js';
import { internalsOf } from './inspector.js';
import type { ModuleSource } from './payload.js';
import { userRealm } from './realm.js';
import { isNamespace, isObject, ownValue } from './reflect.js';
import { fileOf, homeOf, inPackage, knownScripts, require, scriptOf, textOf } from './scripts.js';

export interface LoadedModule extends Omit<ModuleSource, 'id' | 'classes'> {
  exports: unknown;
}

/** With no module, the path starts at `globalThis`. */
export interface Export {
  module?: LoadedModule;
  path: string[];
  variable?: string;
}

export type ExportIndex = Map<unknown, Export>;

/** Breadth first, so that the shortest path wins, and then the module that was loaded first. */
function indexOf(roots: [unknown, Export][], depth: number): ExportIndex {
  const index: ExportIndex = new Map();
  const add = (value: unknown, place: Export) => {
    if ((isObject(value) || typeof value === 'symbol') && !index.has(value)) index.set(value, place);
  };
  for (const [value, place] of roots) add(value, place);
  for (const [value, { module, path }] of index) {
    if (path.length >= depth || !isObject(value) || types.isProxy(value) || ArrayBuffer.isView(value)) continue;
    if (path.length > 0 && Array.isArray(value) && path.at(-1) !== 'prototype') continue;
    for (const [key, member] of membersOf(value)) add(member, { module, path: [...path, key] });
  }
  return index;
}

export function membersOf(owner: object): [string, unknown][] {
  // Compilers write live exports as getters. Any other getter may load code or print a warning.
  const read = isNamespace(owner) ? Reflect.get : ownValue;
  return Object.getOwnPropertyNames(owner).flatMap((key): [string, unknown][] => {
    try {
      return [[key, read(owner, key)]];
    } catch {
      return []; // An export that has no value yet.
    }
  });
}

const NODE_GLOBALS = new Set(
  `global clearImmediate setImmediate clearInterval clearTimeout setInterval setTimeout queueMicrotask structuredClone
  atob btoa performance fetch crypto navigator localStorage sessionStorage`.split(/\s+/),
);

/** Whether the driver has this global and a worker would not. `node -e` and the REPL offer Node's modules as globals. */
export function isUserGlobal(name: string): boolean {
  const descriptor = Object.getOwnPropertyDescriptor(userRealm.global, name);
  if (!descriptor || name === 'process' || name === 'console') return false;
  if (name === 'crypto') return 'createHash' in userRealm.global.crypto;
  return descriptor.enumerable ? !NODE_GLOBALS.has(name) : name === 'require' || builtinModules.includes(name);
}

const globalIndexes = new WeakMap<object, ExportIndex>();

function findGlobal(value: unknown, global: typeof globalThis): Export | undefined {
  // Many globals are getters that load code, so those are asked for only by name.
  const name = typeof value === 'function' && ownValue(value, 'name');
  if (typeof name === 'string' && !isUserGlobal(name) && Reflect.get(global, name) === value) return { path: [name] };
  if (value === global) return { path: [] };
  if (!globalIndexes.has(global)) {
    const roots = [...membersOf(global), ...Object.entries({ process: global.process, Buffer })]
      .filter(([key, member]) => !isUserGlobal(key) && member !== global && !key.startsWith('_'))
      .map(([key, member]): [unknown, Export] => [member, { path: [key] }]);
    globalIndexes.set(global, indexOf(roots, 3));
  }
  const found = globalIndexes.get(global)?.get(value);
  if (found?.path[0] === 'process' && (found.path.length > 2 || found.path[1] === 'mainModule')) return undefined;
  return found;
}

let builtIns = { count: 0, index: new Map() as ExportIndex };

function findBuiltIn(value: unknown): Export | undefined {
  if (builtIns.count !== loadCount()) {
    const roots = loadedBuiltins()
      .filter((name) => !/^_|^(module|process|inspector.*)$/.test(name))
      .map((name) => rootOf({ url: `node:${name}`, loader: 'require', own: false, exports: require(name) }));
    builtIns = { count: loadCount(), index: indexOf(roots, 2) };
  }
  return builtIns.index.get(value);
}

const rootOf = (module: LoadedModule): [unknown, Export] => [module.exports, { module, path: [] }];

/** Finds a global, or an export of one of Node's own modules. */
export function findInNode(value: unknown): Export | undefined {
  return findGlobal(value, userRealm.global) ?? findGlobal(value, globalThis) ?? findBuiltIn(value);
}

const NAMED_IMPORT = /\{([^{}]*)\}\s*(?:from|=\s*(?:require|await\s+import)\()\s*['"](?:node:)?([\w/]+)['"]/g;
const namedImports = new Map<string, Map<string, Export>>();

/** A primitive has no identity to look up, so only the file can say that `threadId` is Node's. */
export function findNamedImport(file: string, name: string, value: unknown): Export | undefined {
  let places = namedImports.get(file);
  if (!places) {
    places = new Map();
    for (const [, list, module] of textOf(file).matchAll(NAMED_IMPORT)) {
      for (const item of builtinModules.includes(module) ? list.split(',') : []) {
        const [member, local = member] = item.trim().split(/\s+as\s+|\s*:\s*/);
        places.set(local, {
          module: { url: `node:${module}`, loader: 'require', own: false, exports: undefined },
          path: [member],
        });
      }
    }
    namedImports.set(file, places);
  }
  const place = places.get(name);
  return place?.module && value !== undefined && require(place.module.url)[place.path[0]] === value ? place : undefined;
}

function requiredModules(own: boolean): LoadedModule[] {
  return Object.entries(userRealm.require.cache)
    .filter(([file]) => inPackage(file) !== own && homeOf(file) === (own ? 'module' : 'package'))
    .map(([file, module]) => ({ url: pathToFileURL(file).href, loader: 'require', own, exports: module?.exports }));
}

/** The `module.exports` of each CommonJS package, which needs no wait and no list of scripts. */
export function requiredPackages(): ExportIndex {
  const isCode = ({ url }: LoadedModule) => !url.endsWith('.json');
  return indexOf(requiredModules(false).filter(isCode).map(rootOf), 0);
}

const imported = new Map<string, LoadedModule>();

/** Importing a URL that Node has already loaded only hands over its exports. */
async function importedModules(own: boolean): Promise<LoadedModule[]> {
  const home = own ? 'module' : 'package';
  const urls = knownScripts().flatMap(({ url, isModule }) => (isModule && homeOf(url) === home ? [url] : []));
  for (const url of urls.filter((each) => !imported.has(each))) {
    // One that failed to load, or that is itself waiting for this job, has nothing to offer.
    let timer: NodeJS.Timeout | undefined;
    const stalled = new Promise((resolve) => {
      timer = setTimeout(resolve, 2000);
    });
    const exports = await Promise.race([import(url).catch(() => undefined), stalled]);
    clearTimeout(timer);
    imported.set(url, { url: url.startsWith('file:') ? url : pathToFileURL(url).href, loader: 'import', own, exports });
  }
  return urls.map((url) => imported.get(url) as LoadedModule);
}

function modulesOfVitest(): LoadedModule[] {
  return vitestModules()
    .filter(({ file }) => fileOf(file) && homeOf(file) === 'module')
    .map(({ file, exports }) => ({ url: pathToFileURL(file).href, loader: 'import', own: true, exports }));
}

export async function ownModules(): Promise<{ modules: LoadedModule[]; index: ExportIndex }> {
  const all = [...(await importedModules(true)), ...requiredModules(true), ...modulesOfVitest()];
  const modules = all.filter(({ url, exports }) => exports !== undefined && !url.endsWith('.json'));
  return { modules, index: indexOf(modules.map(rootOf), 1) };
}

/** The top-level variables of a module, which any function that it exports can see. */
export function variablesOf(module: LoadedModule): ExportIndex {
  const index: ExportIndex = new Map();
  for (const [value, { path }] of indexOf([rootOf(module)], 1)) {
    const { location, scopes = [] } = typeof value === 'function' ? internalsOf(value) : {};
    if (!location || fileOf(scriptOf(location.scriptId)?.url ?? '') !== fileOf(module.url)) continue;
    for (const [variable, content] of scopes.flatMap(({ object }) => membersOf(object))) {
      if (isObject(content)) index.set(content, { module, path, variable });
    }
    break;
  }
  return index;
}

let packages = { realm: {}, count: -1, index: new Map() as ExportIndex };

export async function packageExports(): Promise<ExportIndex> {
  const modules = [...(await importedModules(false)), ...requiredModules(false)];
  if (packages.count !== modules.length || packages.realm !== userRealm.global)
    packages = { realm: userRealm.global, count: modules.length, index: indexOf(modules.map(rootOf), 3) };
  return packages.index;
}
