import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';
import { runNode, startProgram } from './programs.js';

export const commandPath = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));

/** A string is split at its spaces. */
const wordsOf = (args: string | string[]) => (typeof args === 'string' ? args.split(' ').filter(Boolean) : args);

export const startCommand = (cwd: string, args: string | string[], env = {}) =>
  startProgram(cwd, [process.execPath, commandPath, ...wordsOf(args)], env);

export const runCommand = (cwd: string, args: string | string[], options = {}) =>
  runNode(cwd, [commandPath, ...wordsOf(args)], options);

/** What the command prints, after checking that it succeeded with nothing to say. */
export async function outputOf(cwd: string, args: string | string[], options = {}) {
  const { status, stdout, stderr } = await runCommand(cwd, args, options);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return stdout;
}
