import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

const here = (name: string) => fileURLToPath(new URL(name, import.meta.url));

/** Starts Spark as a client of a metastore. `sql` runs statements in turn, and gives the sorted rows of the last. */
export function hiveSpark({ uri, warehouse }, cwd: string) {
  const child = spawn(here('run'), [here('HiveSql.scala'), uri, warehouse], { cwd, stdio: ['pipe', 'pipe', 'ignore'] });
  const exited = once(child, 'exit');
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return {
    async sql(...statements: string[]) {
      let answer = { rows: [], error: undefined };
      for (const statement of statements) {
        child.stdin.write(`${statement.replace(/\s*\n\s*/g, ' ')}\n`);
        answer = JSON.parse((await lines.next()).value ?? '{"error":"Spark has ended."}');
        if (answer.error) throw new Error(`${statement}: ${answer.error}`);
      }
      return answer.rows.sort();
    },
    async stop() {
      child.stdin.end();
      await exited;
    },
  };
}
