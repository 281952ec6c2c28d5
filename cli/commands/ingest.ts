import { conversionOptions } from '../conversion-options.js';
import { withContext } from '../executor.js';
import { wrongCall } from '../failure.js';
import type { Flags } from '../flags.js';
import { inputPaths, pipeOf } from '../inputs.js';
import { commandIo } from '../io.js';
import { plural, print } from '../terminal.js';

export async function ingest(args: string[], flags: Flags): Promise<void> {
  const io = commandIo(flags);
  if (args.some((arg) => pipeOf(arg, io))) throw wrongCall('A pipe has no name by which to load it once. Use convert.');
  const options = { ...(await conversionOptions(flags)), dryRun: Boolean(flags.dryRun) };
  const sources = await inputPaths(args.slice(0, -1), flags, io);
  const { files, records, paths } = await withContext(flags, io, async (sc) =>
    (await import('../../core/lake/ingest.js')).ingest(sc, sources, args.at(-1) as string, options),
  );
  if (paths) await print(paths.map((path) => `${path}\n`).join(''));
  else if (!flags.quiet) await print(`Loaded ${plural(records, 'record')} from ${plural(files, 'file')}.\n`);
}
