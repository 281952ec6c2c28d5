import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { registerFormat } from '../connectors/catalog.js';
import { runNode } from './child.js';
import { wrongCall } from './failure.js';

/** The flags that can stand before the command, and are followed by a value. */
const TAKES_VALUE = /^(-D|--(conf|master|memory|report|plugin))$/;

/**
 * Loads the modules that `--plugin` names, before the arguments are parsed: their formats add flags and choices. A
 * module registers what it has, or exports format descriptors as its default. Gives false if it has run the
 * command in another process, as hooks reach worker threads only from Node's own arguments.
 */
export async function loadPlugIns(args: string[]): Promise<boolean> {
  // What follows the script of `run` is the script's own.
  const command = args.findIndex((arg, at) => !arg.startsWith('-') && !TAKES_VALUE.test(args[at - 1] ?? ''));
  const end = args[command] === 'run' ? command : args.indexOf('--');
  const names = (end < 0 ? args : args.slice(0, end)).flatMap((arg, at) =>
    args[at - 1] === '--plugin' ? arg : (/^--plugin=(.+)/s.exec(arg)?.[1] ?? []),
  );
  const paths = names.map(plugInPath);
  const { needsPreload, preloadFor } = await import('./loader.js');
  const preloads = paths
    .filter(needsPreload)
    .map(preloadFor)
    .filter((url) => !process.execArgv.includes(url));
  if (preloads.length > 0) {
    await runNode([...preloads.flatMap((url) => ['--import', url]), ...process.argv.slice(1)]);
    return false;
  }
  for (const path of paths) {
    const { default: exported } = await import(pathToFileURL(path).href);
    for (const each of [exported].flat()) if (each?.read || each?.write) registerFormat(each);
  }
  return true;
}

/** A file, or else a package that is installed in the working folder. */
function plugInPath(name: string): string {
  if (existsSync(name) && /\.[cm]?[jt]s$/.test(name)) return resolve(name);
  try {
    return createRequire(resolve('package.json')).resolve(existsSync(name) ? resolve(name) : name);
  } catch {
    throw wrongCall(`The plug-in ${name} is neither a file nor a package that is installed here.`);
  }
}
