#!/usr/bin/env node
// Nothing that is imported here may import more of the library than its catalog, so that `--help` is quick.
import { reportFailure } from './failure.js';
import { buildProgram } from './program.js';

// A failed write also fails the call that made it.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

async function main(args: string[]): Promise<void> {
  if (args.some((arg) => arg.startsWith('--plugin')) && !(await (await import('./plug-ins.js')).loadPlugIns(args)))
    return;
  await buildProgram().parseAsync();
}

main(process.argv.slice(2)).catch(reportFailure);
