import { conversionOptions } from '../conversion-options.js';
import { withContext } from '../executor.js';
import type { Flags } from '../flags.js';
import { inputPaths } from '../inputs.js';
import { commandIo } from '../io.js';

export async function convert(args: string[], flags: Flags): Promise<void> {
  const dst = args.at(-1) as string;
  if (dst === '-') return (await import('./cat.js')).cat(args.slice(0, -1), flags);
  const io = commandIo(flags);
  const options = await conversionOptions(flags);
  const paths = await inputPaths(args.slice(0, -1), flags, io);
  await withContext(flags, io, async (sc) => (await import('../../core/convert.js')).convert(sc, paths, dst, options));
}
