import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { tmpdir } from 'node:os';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { judgePython, parseTagged } from './index.js';

/** Starts a Python program of this folder that answers each line of JSON with one of tagged JSON. */
export function startPython(file: string, env = {}) {
  const script = fileURLToPath(new URL(file, import.meta.url));
  const child = spawn(judgePython(), [script], { cwd: tmpdir(), env: { ...process.env, ...env } });
  const [errors, ended] = [text(child.stderr), once(child, 'close')];
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  child.stdin.on('error', () => {});
  return {
    async ask(...question: unknown[]) {
      child.stdin.write(`${JSON.stringify(question)}\n`);
      const { value, done } = await lines.next();
      if (done) throw new Error(`${file} ended:\n${await errors}`);
      return parseTagged(value);
    },
    async stop() {
      child.stdin.end();
      await ended;
    },
  };
}
