// Loads modules in a worker.

import { existsSync } from 'node:fs';
import { createRequire, Module } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { ModuleSource } from './payload.js';

const require = createRequire(import.meta.url);
let typeScript: Promise<unknown> | undefined;

/** The driver's loader does not carry over into a worker thread. */
async function allowTypeScript(url: string): Promise<void> {
  if (!/\.[cm]?tsx?(\?|$)/.test(url)) return;
  typeScript ??= import('tsx/esm/api').then((esm) => [esm.register(), require('tsx/cjs/api').register()]);
  await typeScript;
}

export async function loadModule({ url, loader }: ModuleSource): Promise<unknown> {
  if (url.startsWith('node:')) return require(url);
  await allowTypeScript(url);
  return loader === 'import' ? import(url) : require(fileURLToPath(url));
}

/** The `require`, `import` or `import.meta` of the file at `url`. */
export function loaderOf(what: 'require' | 'import' | 'meta', url: string): unknown {
  const filename = fileURLToPath(url);
  if (what === 'require') return createRequire(url);
  if (what === 'meta') {
    const resolve = (specifier: string) =>
      specifier.startsWith('.')
        ? new URL(specifier, url).href
        : pathToFileURL(createRequire(url).resolve(specifier)).href;
    return { url, filename, dirname: dirname(filename), resolve };
  }
  // An `import()` resolves from the file that it is compiled as.
  const module = new Module(filename) as Module & { _compile(text: string, filename: string): void };
  module._compile('module.exports = (specifier, options) => import(specifier, options)', `${filename}.cjs`);
  return async (specifier: unknown, options?: unknown) => {
    await Promise.all([allowTypeScript(url), allowTypeScript(String(specifier))]);
    return module.exports(withoutVite(String(specifier), filename), options);
  };
}

/** Vite rewrites a specifier to a path from the root of the project. */
function withoutVite(specifier: string, from: string): string {
  if (!specifier.startsWith('/') || existsSync(specifier)) return specifier;
  const path = specifier.replace(/^\/@fs|\?.*/g, '');
  for (let folder = dirname(from); ; folder = dirname(folder)) {
    if (existsSync(join(folder, path))) return pathToFileURL(join(folder, path)).href;
    if (folder === dirname(folder)) return specifier;
  }
}
