import { once } from 'node:events';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { type REPLServer, start, writer } from 'node:repl';
import { PassThrough } from 'node:stream';
import { inspect } from 'node:util';
import * as howdah from '../../core/index.js';
import { createContext } from '../executor.js';
import type { Flags } from '../flags.js';
import { onLineEnd } from '../private-apis/node-repl.js';

export async function shell(_: string[], flags: Flags): Promise<void> {
  const sc = await createContext(flags);
  const typed = process.stdin.isTTY;
  if (typed)
    console.log(`sc is ready on ${sc.master}. Try: await sc.parallelize([1, 2, 3]).map((n) => n * 2).collect()`);
  const fed = new PassThrough();
  const repl = start({
    input: typed ? process.stdin : fed,
    output: process.stdout,
    prompt: typed ? 'howdah> ' : '',
    terminal: typed && process.stdout.isTTY,
    useColors: process.stdout.isTTY && process.stdout.hasColors(),
    // Functions are shipped with the variables that they use, which must be found in this realm.
    useGlobal: true,
    ignoreUndefined: true,
    breakEvalOnSigint: true,
    writer: show,
  });
  Object.assign(repl.context, { sc, howdah, StorageLevel: howdah.StorageLevel });
  const ended = once(repl, 'exit');
  if (typed) {
    repl.setupHistory(process.env.HOWDAH_HISTORY ?? join(homedir(), '.howdah_history'), () => {});
    repl.on('SIGINT', () => sc.cancelAllJobs());
  } else await Promise.race([feed(repl, fed), ended]);
  await ended;
  await sc.stop();
  process.stdin.destroy();
}

function show(value: unknown): string {
  if (value instanceof Error && 'code' in value && value.code === 'ERR_SCRIPT_EXECUTION_INTERRUPTED') return 'Ctrl-C';
  return value instanceof howdah.HowdahError ? `${value.code}: ${value.message}` : inspect(value, writer.options);
}

/** Left to itself, the REPL would start each line of a script before the last one's `await` was over. */
async function feed(repl: REPLServer, input: PassThrough): Promise<void> {
  let ready = (_hasFailed: boolean) => {};
  onLineEnd(repl, (hasFailed) => ready(hasFailed));
  for await (const line of createInterface({ input: process.stdin })) {
    const hasFailed = await new Promise<boolean>((resolve) => {
      ready = resolve;
      input.write(`${line}\n`);
    });
    if (!hasFailed) continue;
    process.exitCode = 1;
    break;
  }
  input.end();
}
