import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, symlinkSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { scratch } from './scratch.js';

export const root = fileURLToPath(new URL('../..', import.meta.url));

/** A user's project in a scratch folder, with this checkout and a few other packages installed. */
export function project(files = {}) {
  const folder = scratch({ 'package.json': '{"type":"module"}', ...files });
  mkdirSync(`${folder}/node_modules`, { recursive: true });
  symlinkSync(root, `${folder}/node_modules/howdah`);
  for (const name of ['minimatch', 'papaparse', 'tsx'])
    symlinkSync(`${root}node_modules/${name}`, `${folder}/node_modules/${name}`);
  symlinkSync(`${root}fixtures`, `${folder}/fixtures`);
  return folder;
}

/** Starts a program in `cwd`. `ended` gives its status, or the signal that killed it, and all that it printed. */
export function startProgram(cwd: string, [command, ...args]: string[], env = {}, timeout?: number) {
  const child = spawn(command, args, { cwd, env: { ...process.env, ...env }, timeout });
  const [out, err] = [[], []];
  child.stdout.on('data', (chunk) => out.push(chunk));
  child.stderr.on('data', (chunk) => err.push(chunk));
  const ended = once(child, 'close').then(([code, signal]) => {
    const bytes = Buffer.concat(out);
    return { status: code ?? signal, bytes, stdout: bytes.toString(), stderr: Buffer.concat(err).toString() };
  });
  return { child, ended };
}

/** Runs a program that must succeed. */
export async function succeed(cwd: string, words: string[], env = {}, timeout?: number) {
  const result = await startProgram(cwd, words, env, timeout).ended;
  if (result.status !== 0)
    throw new Error(`${words.join(' ')} ended with ${result.status}:\n${result.stdout}${result.stderr}`);
  return result;
}

/** Runs Node to its end, whatever its status. */
export function runNode(cwd: string, args: string[], { input = '', env = {}, timeout = undefined } = {}) {
  const { child, ended } = startProgram(cwd, [process.execPath, ...args], env, timeout);
  child.stdin.on('error', () => {}).end(input);
  return ended;
}
