import { type ClassTable, HowdahError, messageOf } from '../../connectors/base/index.js';
import { type Prepared, workerClasses } from './build.js';
import { loaderOf, loadModule } from './modules.js';
import { PartialBuilder } from './partial-build.js';
import type { Outline, Payload, PayloadNode } from './payload.js';
import { follow, isClass, isObject } from './reflect.js';

/** Hears of module state that differs from the driver's and cannot be copied. */
export type Warn = (message: string) => void;

/** Builds a fresh copy of the packed value. It also resets the variables of classes, which a worker defines once. */
export type Unpack = (
  revive: (token: unknown) => unknown,
  operators?: number[],
) => { value: unknown; classes: ClassTable };

/** Imports and compiles what a payload needs. Call it once for each job, and what it returns once for each task. */
export async function prepare(payload: Payload, warn: Warn): Promise<Unpack> {
  const job: Prepared = { payload, factories: [], present: new Map() };
  const loaded = await loadModules(job);

  const exported = new Map<number, unknown>();
  const outlined: Outlined[] = [];
  for (const [index, node] of payload.nodes.entries()) {
    if (node.kind === 'loader') job.present.set(index, loaderOf(node.what, node.url));
    if (!node.origin) continue;
    const { module, path } = node.origin;
    const value = follow(module === undefined ? globalThis : loaded[module], path);
    const place = `${path.join('.') || 'the export'} of ${module === undefined ? 'globalThis' : payload.modules[module].url}`;
    if (node.outline && isObject(value)) outlined.push({ node, value, place });
    if (node.kind !== 'imported') exported.set(index, value);
    else if (value !== undefined) job.present.set(index, value);
    else throw new HowdahError('NOT_SERIALIZABLE', `The driver has ${place}, but a worker does not. ${SET_UP}`);
  }
  const setUpPackages = outlined.length > 0 ? await checkOutlines(outlined, warn) : undefined;
  const counterparts =
    exported.size > 0 ? (await import('./adopt.js')).adoptUnchanged(payload, exported, job.present, warn) : [];

  const classes = payload.modules.flatMap((module, at) =>
    module.classes.map(([name, path]) => [name, follow(loaded[at], path)] as const),
  );
  // An imported class has the name of its copy too, as imported code may make instances of it.
  for (const [index, value] of counterparts) {
    const node = payload.nodes[index];
    if (node.kind === 'function' && node.class) classes.push([node.class.name, value]);
  }
  const named = classes.flatMap(([name, made]) => (isClass(made) ? [[name, made] as const] : []));
  const files = payload.modules.flatMap(({ id, url }, at) =>
    url.startsWith('file:') ? [[id, loaded[at]] as const] : [],
  );
  const builder = new PartialBuilder(job);
  return (revive, operators) => {
    setUpPackages?.();
    workerClasses.modules = new Map(files);
    for (const [name, made] of named) workerClasses.set(name, made);
    return { value: builder.build(revive, operators), classes: workerClasses };
  };
}

const SET_UP = 'Set the package up in a module of your own, and export from there the functions that use it.';

interface Outlined {
  node: PayloadNode;
  value: object;
  place: string;
}

/** Assigns the driver's settings, and warns of the differences that remain. What it returns assigns them again. */
async function checkOutlines(all: Outlined[], warn: Warn): Promise<() => void> {
  const { assignSettings, differences } = await import('./outline.js');
  const assign = () => {
    for (const { node, value } of all) if (node.isSetUp) assignSettings(node.outline as Outline, value);
  };
  assign();
  for (const { node, value, place } of all.filter(({ node }) => node.kind === 'imported')) {
    const changes = differences(node.outline as Outline, value).slice(0, 3);
    if (changes.length > 0)
      warn(`In ${place}, the driver has another ${changes.join(', ')} than the workers. ${SET_UP}`);
  }
  return assign;
}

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
