// Vitest runs the user's modules itself, after Vite has rewritten their imports. This file holds all that Howdah knows
// of how they do it.

import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';

const WORKER = '__vitest_worker__';

/** What `import()` and `import.meta` are rewritten to. */
export const VITE_IMPORT = '__vite_ssr_dynamic_import__';
export const VITE_META = '__vite_ssr_import_meta__';

/** Under vitest, the exports of a package are behind a proxy. */
export function isVitest(): boolean {
  return WORKER in globalThis;
}

/** The modules that vitest has run, and that Node therefore knows nothing of. */
export function vitestModules(): { file: string; exports: unknown }[] {
  const all = Reflect.get(globalThis, WORKER)?.evaluatedModules?.idToModuleMap?.values() ?? [];
  return [...all].filter(({ file, meta }) => file && !meta?.externalize);
}

/** Code reaches each import through a name that vitest makes up, and that the user would not recognise. */
export function withoutImportAlias(expression: string): string {
  return expression.replace(/^__vi(te_ssr)?_import_\d+__\./, '');
}

/** Vite rewrites a specifier to a path from the root of the project. */
export function originalSpecifier(specifier: string, from: string): string {
  if (!specifier.startsWith('/') || existsSync(specifier)) return specifier;
  const path = specifier.replace(/^\/@fs|\?.*/g, '');
  for (let folder = dirname(from); ; folder = dirname(folder)) {
    if (existsSync(join(folder, path))) return pathToFileURL(join(folder, path)).href;
    if (folder === dirname(folder)) return specifier;
  }
}
