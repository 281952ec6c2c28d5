import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

/** Starts a real server on loopback. The result has the fields of its ready line, `command` and `stop`. */
export async function startService(name, ...flags) {
  const launcher = fileURLToPath(new URL(`${name}/start`, import.meta.url));
  const child = spawn(launcher, flags, { stdio: ['pipe', 'pipe', 'inherit'] });
  const exited = once(child, 'exit');
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  async function reply() {
    const { done, value } = await lines.next();
    if (done) throw new Error(`The ${name} server ended unexpectedly.`);
    return value;
  }
  return {
    ...JSON.parse(await reply()),
    async command(line) {
      child.stdin.write(`${line}\n`);
      const answer = await reply();
      if (answer.startsWith('error')) throw new Error(`${name}: ${line}: ${answer}`);
      return answer;
    },
    async stop() {
      child.stdin.end();
      await exited;
    },
  };
}
