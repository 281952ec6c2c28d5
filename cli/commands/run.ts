import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { statSync } from 'node:fs';
import { constants } from 'node:os';
import { resolve } from 'node:path';
import { failure, wrongCall } from '../failure.js';
import type { Flags } from '../flags.js';

/** Runs the script as the main module of a new process, so that it behaves as it does under `node`. */
export async function run([script, ...args]: string[], flags: Flags): Promise<void> {
  const path = resolve(script);
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) {
    throw failure('NOT_FOUND', `There is no script ${path}.`);
  }
  const { preloadFor } = await import('../loader.js');
  const child = spawn(process.execPath, [...process.execArgv, '--import', preloadFor(path), path, ...args], {
    stdio: 'inherit',
    env: { ...process.env, ...contextDefaults(flags) },
  });
  // A terminal sends Ctrl-C to the script too, and a second one would cut its clean-up short.
  const onTerminal = [process.stdin, process.stdout, process.stderr].some((stream) => stream.isTTY);
  process.on('SIGINT', () => onTerminal || child.kill('SIGINT'));
  for (const signal of ['SIGTERM', 'SIGHUP'] as const) process.on(signal, () => child.kill(signal));
  const [code, signal] = await once(child, 'exit');
  process.exitCode = code ?? 128 + constants.signals[signal as NodeJS.Signals];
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
