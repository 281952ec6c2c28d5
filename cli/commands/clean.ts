import { cleanUp } from '../../connectors/index.js';
import type { Flags } from '../flags.js';
import { commandIo } from '../io.js';
import { plural, print } from '../terminal.js';

export async function clean(paths: string[], flags: Flags): Promise<void> {
  const io = commandIo(flags);
  for (const path of paths) {
    const { recovered, stagings, uploads } = await cleanUp(path, io, { olderThanMs: flags.olderThan });
    const removed = `${plural(stagings, 'staging folder')} and ${plural(uploads, 'open upload')}`;
    if (!flags.quiet) await print(`${path}: recovered ${plural(recovered, 'commit')}; removed ${removed}\n`);
  }
}
