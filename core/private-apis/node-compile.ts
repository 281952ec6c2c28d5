// Node's private `Module.prototype._compile`. The public way, `vm.Script`, prints a warning when its code imports.

import { Module } from 'node:module';

/** The `import()` of a file: it resolves specifiers from there. */
export function importFrom(filename: string): (specifier: string, options?: unknown) => Promise<unknown> {
  const module = new Module(filename) as Module & { _compile(text: string, filename: string): void };
  module._compile('module.exports = (specifier, options) => import(specifier, options)', `${filename}.cjs`);
  return module.exports;
}
