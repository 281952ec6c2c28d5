#!/usr/bin/env node
// The program may import no more of the library than its catalog, so that `--help` is quick.

// A failed write also fails the call that made it.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

async function main(args: string[]): Promise<void> {
  // With no flag to parse, a short job is spared the time that the parser takes to load.
  if (args[0] === 'run' && args[1]?.[0] !== '-' && args.length > 1)
    return (await import('./commands/run.js')).run(args.slice(1), {});
  if (args.some((arg) => arg.startsWith('--plugin')) && !(await (await import('./plug-ins.js')).loadPlugIns(args)))
    return;
  await (await import('./program.js')).buildProgram(args).parseAsync();
}

main(process.argv.slice(2)).catch(async (error) => (await import('./report-failure.js')).reportFailure(error));
