import { type FileEntry, glob, HowdahError, openStore } from '../../connectors/index.js';
import { wrongCall } from '../failure.js';
import type { Flags } from '../flags.js';
import { patternsOf } from '../inputs.js';
import { commandIo } from '../io.js';
import { plural, tell } from '../terminal.js';

const PARALLEL = 16;

export async function rm(args: string[], flags: Flags): Promise<void> {
  const io = commandIo(flags);
  // Every path is checked before any is deleted.
  const entries: FileEntry[] = [];
  for (const pattern of patternsOf(args, flags, io)) {
    if (/(^|\/)\.\.?\/*$/.test(pattern)) throw wrongCall(`Refusing to delete ${pattern}. Give the folder's name.`);
    const matches = await glob([pattern], io.conf, { literal: flags.literal }).catch((error) => {
      if (flags.force && error.code === 'NOT_FOUND') return [];
      throw error;
    });
    for (const match of matches) entries.push(match);
  }
  for (const { uri, path, type } of entries) {
    if (path === '/') throw wrongCall(`Refusing to delete ${uri}, the root of a store.`);
    if (type === 'directory' && !flags.recursive) {
      throw new HowdahError('CONFLICT', `${uri} is a folder. Add -r to delete it with all that is in it.`);
    }
  }
  const left = entries.values();
  async function lane(): Promise<void> {
    for (const { uri, path } of left)
      await (await openStore(uri, io.conf)).fs.delete(path, { recursive: flags.recursive });
  }
  await Promise.all(Array.from({ length: PARALLEL }, lane));
  tell(flags, `Deleted ${plural(entries.length, 'path')}`);
}
