// What `howdah run` loads before a script, in its main thread and again in each worker. This module is also the
// script's module hooks, so it is an entry point of the bundle: import it only with `import()`.
import { readFileSync } from 'node:fs';
import { createRequire, type LoadHook, type ResolveHook, register } from 'node:module';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isMainThread } from 'node:worker_threads';
import { exemptFromRequireHook } from './private-apis/node-require-extensions.js';
import { aliasInRequire } from './private-apis/node-resolve-filename.js';

const OWN_NAME = /^howdah(\/|$)/;
const require = createRequire(import.meta.url);

/** The value of node's `--import` flag for a script. */
export function preloadFor(script: string): string {
  const source = `import { install } from ${JSON.stringify(import.meta.url)}; await install(${JSON.stringify(script)});`;
  return `data:text/javascript,${encodeURIComponent(source)}`;
}

/** Hooks cost a thread, so a JavaScript file that can find Howdah by itself gets none. */
export async function install(script: string): Promise<void> {
  if (isMainThread) process.on('uncaughtExceptionMonitor', endPlainly);
  const typed = isTypeScript(script);
  const installed = findHowdah(script);
  if (typed) await allowTypeScript(dirname(installed ?? fileURLToPath(import.meta.url)));
  if (typed || !installed) register(import.meta.url);
  if (!installed) aliasInRequire(new Map(['howdah', 'howdah/connectors'].map((name) => [name, require.resolve(name)])));
}

const isTypeScript = (script: string) => /\.[cm]?tsx?$/.test(script);

/** Whether plain Node could not import the script, or Howdah from it. */
export function needsPreload(script: string): boolean {
  return isTypeScript(script) || !findHowdah(script);
}

function findHowdah(script: string): string | undefined {
  try {
    return createRequire(script).resolve('howdah');
  } catch {
    return undefined;
  }
}

/** Under `require`, tsx would compile Howdah's own bundle into a second copy, with registries of its own. */
function allowTypeScript(bundle: string): Promise<void> {
  return exemptFromRequireHook(bundle, () => import('tsx' as string));
}

/** Howdah's errors and the compiler's say all that is needed; node would add a line of our bundle and a stack through it. */
function endPlainly(error: NodeJS.ErrnoException): void {
  if (process.listenerCount('uncaughtException') > 0 || process.env.HOWDAH_DEBUG) return;
  if (error?.code === 'EPIPE' && error.syscall === 'write') process.exit(0);
  if (error?.name !== 'HowdahError' && error?.name !== 'TransformError') return;
  console.error(`howdah: ${error.message}`);
  process.exit(error.code === 'CANCELLED' ? 130 : 1);
}

let entry: string | undefined;

export const resolve: ResolveHook = async (specifier, context, next) => {
  try {
    const found = await next(specifier, context);
    if (context.parentURL === undefined) entry = found.url;
    return isTypedModule(found.url) ? { ...found, format: 'module' } : found;
  } catch (error) {
    if (!OWN_NAME.test(specifier)) throw error;
    return next(specifier, { ...context, parentURL: import.meta.url });
  }
};

/** Given a CommonJS script's source, node runs it with a lesser `require` that cannot load Howdah. */
export const load: LoadHook = async (url, context, next) => {
  const loaded = await next(url, context);
  return url === entry && loaded.format === 'commonjs' ? { format: 'commonjs' } : loaded;
};

/** Outside a package of ES modules, tsx would take a `.ts` file for CommonJS and refuse its top-level await. */
function isTypedModule(url: string): boolean {
  if (!url.startsWith('file:') || !/\.tsx?$/.test(new URL(url).pathname)) return false;
  const source = readFileSync(fileURLToPath(url), 'utf8');
  return !/\brequire\s*[(.]|\bmodule\.exports\b|\b__(?:dir|file)name\b/.test(source) || /\bimport\.meta\b/.test(source);
}
