// A class that a worker imports may never have travelled, such as one that a package keeps to itself. It is named by
// the steps that lead to it from a module's exports, which the driver and every other worker can follow too.

import { internalsOf } from './inspector.js';
import { isNamespace, isObject, namesIn, ownValue, scopeOf, sourceOf } from './reflect.js';

/** A property, a property's getter, or a variable that a function uses. */
type Step = `.${string}` | `>${string}` | `$${string}`;
export type ClassPath = [module: string, ...steps: Step[]];

const MAX_VALUES = 50_000;

/** The shortest path to a class or a prototype. `modules` has the exports of each module by its id. */
export function findPath(target: object, modules: Map<string, unknown>): ClassPath | undefined {
  const paths = new Map<unknown, ClassPath>([...modules].map(([id, exports]) => [exports, [id]]));
  for (const [value, path] of paths) {
    if (paths.has(target) || paths.size > MAX_VALUES) break;
    if (!isObject(value) || value === globalThis || value === process || ArrayBuffer.isView(value)) continue;
    for (const [step, next] of stepsFrom(value))
      if (isObject(next) && !paths.has(next)) paths.set(next, [...path, step]);
  }
  return paths.get(target);
}

export function followPath([id, ...steps]: ClassPath, modules: Map<string, unknown>): unknown {
  let value = modules.get(id);
  for (const step of steps) value = isObject(value) ? stepsFrom(value).get(step) : undefined;
  return value;
}

function stepsFrom(value: object): Map<Step, unknown> {
  const steps = new Map<Step, unknown>();
  const read = isNamespace(value) ? Reflect.get : ownValue;
  for (const key of Object.getOwnPropertyNames(value)) {
    steps.set(`.${key}`, read(value, key)).set(`>${key}`, Object.getOwnPropertyDescriptor(value, key)?.get);
  }
  if (typeof value !== 'function') return steps;
  const { scopes } = internalsOf(value);
  for (const name of namesIn(sourceOf(value)))
    steps.set(`$${name}`, ownValue(scopeOf(scopes, name)?.object ?? {}, name));
  return steps;
}
