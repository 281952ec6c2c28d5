// Loads modules in a worker.

import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { importFrom } from '../private-apis/node-compile.js';
import { originalSpecifier } from '../private-apis/vitest.js';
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
  const load = importFrom(filename);
  return async (specifier: unknown, options?: unknown) => {
    await Promise.all([allowTypeScript(url), allowTypeScript(String(specifier))]);
    return load(originalSpecifier(String(specifier), filename), options);
  };
}
