import { HowdahError, messageOf, stringifyJson } from '../../connectors/base/index.js';
import type { Batches } from '../records/batches.js';
import type { Call } from '../task/operator.js';

export interface PipeOptions {
  /** Added to the environment of the command. */
  env?: Record<string, string>;
  cwd?: string;
}

const STDERR_KEPT = 2000;

/** Runs a command once for each partition, with a line for each record on its input, and gives its output's lines. */
export async function* pipe(
  { command, env, cwd }: PipeOptions & { command: string[] },
  { inputs, task }: Call,
): Batches {
  const { spawn } = await import('node:child_process');
  const [program, ...args] = command;
  const child = spawn(program, args, {
    cwd,
    env: { ...process.env, ...env },
    signal: task.signal,
    killSignal: 'SIGKILL',
  });
  const ended = new Promise<Error | number | string>((resolve) => {
    child.on('error', resolve).on('close', (code, signal) => resolve(signal ?? code ?? 0));
  });
  let stderr = '';
  child.stderr.setEncoding('utf8').on('data', (text) => {
    stderr = (stderr + text).slice(-STDERR_KEPT);
  });
  // A command may stop reading early, as `head` does. Its exit code says whether that was a failure.
  child.stdin.on('error', () => {});

  async function feed(): Promise<void> {
    for await (const batch of inputs[0]) {
      const lines = batch.map((record) => (typeof record === 'string' ? record : stringifyJson(record)));
      if (await new Promise((resolve) => child.stdin.write(`${lines.join('\n')}\n`, resolve))) return;
    }
    child.stdin.end();
  }
  const failures: unknown[] = [];
  const fed = feed().catch((error) => {
    failures.push(error);
    child.kill('SIGKILL');
    child.stdin.destroy();
  });

  try {
    yield* linesOf(child.stdout, program);
    const [outcome] = await Promise.all([ended, fed]);
    if (failures.length > 0) throw failures[0];
    if (outcome instanceof Error)
      throw new HowdahError('NOT_FOUND', `pipe cannot run '${program}': ${messageOf(outcome)}`);
    if (outcome !== 0) {
      throw new HowdahError('USER_CODE', `The piped command '${program}' ended with ${outcome}. ${stderr}`.trim());
    }
    if (stderr) task.warn(`${program}: ${stderr.trim()}`);
  } finally {
    child.kill('SIGKILL');
    child.stdin.destroy();
    await fed;
  }
}

async function* linesOf(chunks: AsyncIterable<Buffer>, program: string): AsyncGenerator<string[]> {
  const decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
  function decode(chunk?: Buffer): string {
    try {
      return decoder.decode(chunk, { stream: chunk !== undefined });
    } catch {
      throw new HowdahError('BAD_RECORD', `The output of the piped command '${program}' is not UTF-8.`);
    }
  }
  let open = '';
  for await (const chunk of chunks) {
    const lines = decode(chunk).split('\n');
    lines[0] = open + lines[0];
    open = lines.pop() as string;
    yield lines.map((line) => (line.endsWith('\r') ? line.slice(0, -1) : line));
  }
  open += decode();
  if (open) yield [open];
}
