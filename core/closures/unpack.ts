import { type ClassTable, HowdahError, messageOf } from '../../connectors/base/index.js';
import { Builder, type Prepared, workerClasses } from './build.js';
import { compile } from './compile.js';
import { loaderOf, loadModule } from './modules.js';
import type { Payload } from './payload.js';
import { follow, isClass, isObject } from './reflect.js';

export interface PrepareOptions {
  /** Hears of module state that differs from the driver's and cannot be copied. */
  warn(message: string): void;
}

/** Builds a fresh copy of the packed value. It also resets the variables of classes, which a worker defines once. */
export type Unpack = (revive: (token: unknown) => unknown) => { value: unknown; classes: ClassTable };

/** Imports and compiles what a payload needs. Call it once for each job, and what it returns once for each task. */
export async function prepare(payload: Payload, { warn }: PrepareOptions): Promise<Unpack> {
  const job: Prepared = { payload, factories: payload.code.map(compile), present: new Map() };
  const loaded = await loadModules(job);

  const exported = new Map<number, unknown>();
  for (const [index, node] of payload.nodes.entries()) {
    if (node.kind === 'loader') job.present.set(index, loaderOf(node.what, node.url));
    if (!node.origin) continue;
    const { module, path } = node.origin;
    const value = follow(module === undefined ? globalThis : loaded[module], path);
    if (node.kind !== 'imported') {
      exported.set(index, value);
      continue;
    }
    const place = `${path.join('.') || 'the export'} of ${module === undefined ? 'globalThis' : payload.modules[module].url}`;
    if (value === undefined) {
      throw new HowdahError('NOT_SERIALIZABLE', `The driver has ${place}, but a worker does not. ${SET_UP}`);
    }
    job.present.set(index, value);
    const changes =
      node.outline && isObject(value) ? (await import('./outline.js')).differences(node.outline, value) : [];
    if (changes.length > 0)
      warn(`In ${place}, the driver has another ${changes.slice(0, 3).join(', ')} than the workers. ${SET_UP}`);
  }
  if (exported.size > 0) (await import('./compare.js')).adoptUnchanged(payload, exported, job.present, warn);

  const classes = payload.modules.flatMap((module, at) =>
    module.classes.map(([name, path]) => [name, follow(loaded[at], path)] as const),
  );
  for (const [index, value] of job.present) {
    const node = payload.nodes[index];
    if (node.kind === 'function' && node.class) classes.push([node.class.name, value]);
  }
  const prototypes = classes.flatMap(([name, made]) => (isClass(made) ? [[name, made.prototype] as const] : []));
  return (revive) => {
    for (const [name, prototype] of prototypes) workerClasses.set(name, prototype);
    return { value: new Builder(job, revive).build(), classes: workerClasses };
  };
}

const SET_UP = 'Set the package up in a module of your own, and export from there the functions that use it.';

async function loadModules(job: Prepared): Promise<unknown[]> {
  const loaded: unknown[] = [];
  for (const module of job.payload.modules) {
    try {
      loaded.push(await loadModule(module));
    } catch (cause) {
      if (!module.own) {
        throw new HowdahError('MISSING_DEPENDENCY', `A worker cannot import ${module.url}: ${messageOf(cause)}`, {
          cause,
        });
      }
      // The payload has a copy of the user's own code, which will do unless a part of it could not be copied.
      job.importFailure ??= cause;
      loaded.push(undefined);
    }
  }
  return loaded;
}
