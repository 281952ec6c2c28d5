// Node's private `Module._resolveFilename`. Node 20 has no public hook for `require`.

import Module from 'node:module';

/** Makes every `require` of one of these names load its file. */
export function aliasInRequire(files: Map<string, string>): void {
  const internals = Module as unknown as { _resolveFilename(name: string, ...rest: unknown[]): string };
  const original = internals._resolveFilename;
  internals._resolveFilename = function (name, ...rest) {
    return original.call(this, files.get(name) ?? name, ...rest);
  };
}
