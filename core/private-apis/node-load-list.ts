// Node's private `process.moduleLoadList`. Without it, finding which of Node's modules has a value would load them all.

import { builtinModules } from 'node:module';

const loadList = () => Reflect.get(process, 'moduleLoadList') as string[];

/** Grows whenever Node loads a part of itself. */
export function loadCount(): number {
  return loadList().length;
}

export function loadedBuiltins(): string[] {
  return builtinModules.filter((name) => loadList().includes(`NativeModule ${name}`));
}
