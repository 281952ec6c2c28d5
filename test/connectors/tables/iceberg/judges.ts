import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { judgePython } from '../../../judge/index.js';

/** See test/judge/iceberg.py for the requests. */
export function startPyIceberg() {
  const script = fileURLToPath(new URL('../../../judge/iceberg.py', import.meta.url));
  const child = spawn(judgePython(), [script], { stdio: ['pipe', 'pipe', 'inherit'] });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return {
    async ask(request: object) {
      child.stdin.write(`${JSON.stringify(request)}\n`);
      const { result, error } = JSON.parse((await lines.next()).value);
      if (error) throw new Error(`PyIceberg: ${error}`);
      return result;
    },
    stop: () => child.stdin.end(),
  };
}
