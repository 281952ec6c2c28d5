// Which file a function comes from, and whether a worker may import that file.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { listScripts, type Script } from './inspector.js';

/** `driver` is code that must not run again, or that has no file: its functions can only be copied. */
export type Home = 'driver' | 'module' | 'package' | 'node';

export const require = createRequire(import.meta.url);

const ownFile = fileURLToPath(import.meta.url);
const driverFiles = new Set([ownFile, resolve(process.argv[1] ?? ownFile, ownFile) ?? ownFile]);
const texts = new Map<string, string>();
const scripts = new Map<string, Script>();
const foundIn = new Map<string, string | undefined>();
const importable = new Map<string, boolean>();

/** Marks the files on the call stack as the driver's own, which no worker may run again. */
export function markDriver(): void {
  const { prepareStackTrace, stackTraceLimit } = Error;
  const trace: { stack?: NodeJS.CallSite[] } = {};
  Error.stackTraceLimit = 50;
  Error.prepareStackTrace = (_, sites) => sites;
  Error.captureStackTrace(trace);
  const sites = trace.stack ?? [];
  Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  for (const site of sites) {
    const file = fileOf(site.getFileName() ?? '');
    if (file === undefined || driverFiles.has(file) || (inPackage(file) && !isHowdah(file))) continue;
    driverFiles.add(file);
    importable.clear();
    foundIn.clear();
  }
}

export function fileOf(url: string): string | undefined {
  if (url.startsWith('file:')) return fileURLToPath(url);
  return isAbsolute(url) ? url : undefined;
}

export const inPackage = (file: string) => /[\\/]node_modules[\\/]/.test(file);

/** The name of the package that a file or a URL lies in. */
export function packageOf(file = ''): string | undefined {
  return /^.*\/node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(file.replaceAll('\\', '/'))?.[1];
}

/** The package that a specifier such as `dayjs/plugin/utc` names. */
export const packageIn = (specifier: string) => specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/');

export const isHowdah = (file: string) => dirname(file) === dirname(ownFile);

export function textOf(file: string): string {
  let text = texts.get(file);
  if (text === undefined) {
    try {
      text = readFileSync(file, 'utf8');
    } catch {
      text = '';
    }
    texts.set(file, text);
  }
  return text;
}

/** A quick search that spares most programs the cost of listing their scripts. */
export function driverFileOf(source: string): string | undefined {
  if (!foundIn.has(source))
    foundIn.set(
      source,
      [...driverFiles].find((file) => textOf(file).includes(source)),
    );
  return foundIn.get(source);
}

export function isWrittenInDriver(source: string): boolean {
  return driverFileOf(source) !== undefined;
}

export function scriptOf(scriptId: string): Script | undefined {
  if (!scripts.has(scriptId)) refreshScripts();
  return scripts.get(scriptId);
}

export function refreshScripts(): void {
  for (const script of listScripts()) scripts.set(script.scriptId, script);
}

/** In the order of loading, so that a package's entry comes before its inner files. */
export function knownScripts(): Script[] {
  return [...scripts.values()].sort((a, b) => Number(a.scriptId) - Number(b.scriptId));
}

const importedFiles = new Map<string, string[]>();

/** The user's files: those that are known to be loaded, and those that they import by a relative path. */
export function ownFiles(): string[] {
  const isOwn = (file?: string): file is string => file !== undefined && !inPackage(file) && !isHowdah(file);
  const files = new Set([...knownScripts().map(({ url }) => fileOf(url)), ...driverFiles].filter(isOwn));
  for (const file of files) {
    if (!importedFiles.has(file)) {
      const relative = specifiersIn(textOf(file)).filter((specifier) => /^\.(?!.*\.json$)/.test(specifier));
      importedFiles.set(file, relative.map((specifier) => resolve(specifier, file)).filter(isOwn));
    }
    for (const other of importedFiles.get(file) ?? []) files.add(other);
  }
  return [...files];
}

/** What was given to `node -e`, or typed into a REPL. */
export function scriptsWithoutFile(): Script[] {
  return knownScripts().filter(({ url }) => /\[(eval|stdin)\d*\]$|^REPL\d+$/.test(url));
}

/** What a relative import in this script starts from. Code with no file has the working folder. */
export function baseUrlOf(scriptId: string): string {
  return pathToFileURL(fileOf(scriptOf(scriptId)?.url ?? '') ?? join(process.cwd(), '[eval]')).href;
}

export function homeOf(url: string): Home {
  if (url.startsWith('node:')) return 'node';
  const file = fileOf(url);
  if (file === undefined || isHowdah(file) || isDriver(file)) return 'driver';
  if (inPackage(file)) return 'package';
  if (!importable.has(file)) importable.set(file, textOf(file) !== '' && !reachesDriver(file));
  return importable.get(file) ? 'module' : 'driver';
}

function isDriver(file: string): boolean {
  return driverFiles.has(file) || /\.(test|spec|bench)\.[cm]?[jt]sx?$/.test(file);
}

function resolve(specifier: string, from: string): string | undefined {
  try {
    return createRequire(from).resolve(specifier);
  } catch {
    return undefined;
  }
}

/** The specifiers that a file seems to import. One in a comment counts too, which is the safe mistake. */
export function specifiersIn(text: string): string[] {
  const imports = text.matchAll(/\b(?:from|import|require)\s*\(?\s*['"`]([^'"`\n]+)['"`]/g);
  return [...imports].map((match) => match[1]);
}

/** Loaders resolve extensions and aliases in their own ways, so any loaded file of the same name is suspected. */
function reachesDriver(start: string): boolean {
  const stem = (path: string) => basename(path).replace(/\.[cm]?[jt]sx?$/, '');
  const own = ownFiles();
  const reached = new Set([start]);
  for (const file of reached) {
    if (isDriver(file)) return true;
    for (const specifier of specifiersIn(textOf(file))) {
      const resolved = specifier === 'howdah' ? ownFile : resolve(specifier, file);
      const name = stem(specifier.startsWith('.') ? join(dirname(file), specifier) : specifier);
      for (const other of own) {
        const alike = stem(other) === name || (stem(other) === 'index' && basename(dirname(other)) === name);
        if (resolved === undefined ? alike : other === resolved) reached.add(other);
      }
    }
  }
  return false;
}
