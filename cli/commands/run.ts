import { statSync } from 'node:fs';
import Module from 'node:module';
import { resolve } from 'node:path';
import { runNode } from '../child.js';
import { failure, wrongCall } from '../failure.js';
import type { Flags } from '../flags.js';

/**
 * Runs the script as the main module, so that it behaves as it does under `node`. Hooks reach worker threads only from
 * Node's own arguments, so a script that needs them gets a new process.
 */
export async function run([script, ...args]: string[], flags: Flags): Promise<void> {
  if (flags.plugin) throw wrongCall('A script imports its plug-ins itself, so run takes no --plugin.');
  const path = resolve(script);
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) {
    throw failure('NOT_FOUND', `There is no script ${path}.`);
  }
  const { install, needsPreload, preloadFor } = await import('../loader.js');
  if (needsPreload(path)) return runNode(['--import', preloadFor(path), path, ...args], contextDefaults(flags));
  Object.assign(process.env, contextDefaults(flags));
  process.argv.splice(1, Infinity, path, ...args);
  for (const stream of [process.stdout, process.stderr]) stream.removeAllListeners('error');
  await install(path);
  // On its own turn, so that what it throws is not taken for a failure of the command.
  setImmediate(() => Module.runMain());
}

function contextDefaults({ master, memory, report, quiet, conf = {} }: Flags): NodeJS.ProcessEnv {
  const variables = {
    HOWDAH_MASTER: master,
    HOWDAH_MEMORY: memory,
    HOWDAH_REPORT: report && resolve(report),
    HOWDAH_PROGRESS: quiet && '0',
    HOWDAH_CONF: Object.keys(conf).length > 0 && JSON.stringify({ ...inheritedConf(), ...conf }),
  };
  return Object.fromEntries(Object.entries(variables).filter((entry): entry is [string, string] => !!entry[1]));
}

function inheritedConf(): object {
  try {
    return JSON.parse(process.env.HOWDAH_CONF || '{}');
  } catch {
    throw wrongCall('HOWDAH_CONF must be a JSON object.');
  }
}
