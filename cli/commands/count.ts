import { readAll } from '../../core/convert.js';
import { withContext } from '../executor.js';
import type { Flags } from '../flags.js';
import { sourcesOf } from '../inputs.js';
import { commandIo } from '../io.js';
import { print } from '../terminal.js';

export async function count(args: string[], flags: Flags): Promise<void> {
  const io = commandIo(flags);
  const sources = await sourcesOf(args, flags, io);
  await print(`${await withContext(flags, io, (sc) => readAll(sc, sources).count())}\n`);
}
