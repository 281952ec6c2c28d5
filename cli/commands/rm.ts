import { mapConcurrently } from '../../connectors/base/index.js';
import { isPartOfMountTable } from '../../connectors/datasets/index.js';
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
    if (await isPartOfMountTable(uri, io.conf))
      throw wrongCall(`Refusing to delete ${uri}, a part of the mount table.`);
    if (type === 'directory' && !flags.recursive) {
      throw new HowdahError('CONFLICT', `${uri} is a folder. Add -r to delete it with all that is in it.`);
    }
  }
  // A path within another goes with that one. Moved first, it would take its folder's name in the trash.
  const uris = new Set(entries.map(({ uri }) => uri));
  const outermost = [...uris].filter(
    (uri) => ![...uri.matchAll(/\//g)].some(({ index }) => uris.has(uri.slice(0, index))),
  );
  const places = await mapConcurrently(outermost, PARALLEL, async (uri) => {
    const { fs, path } = await openStore(uri, io.conf);
    const place = flags.skipTrash ? undefined : await fs.moveToTrash?.(path).catch(explainTrash);
    if (!place) await fs.delete(path, { recursive: flags.recursive });
    return place;
  });
  const moved = places.filter((place) => place !== undefined);
  const deleted = places.length - moved.length;
  if (moved.length > 0) {
    tell(
      flags,
      `Moved ${plural(moved.length, 'path')} to the trash, ${moved.length > 1 ? 'the first ' : ''}at ${moved[0]}`,
    );
  }
  if (deleted > 0 || moved.length === 0) tell(flags, `Deleted ${plural(deleted, 'path')}`);
}

function explainTrash(error: HowdahError): never {
  throw new HowdahError(error.code, `${error.message} To delete it for good, add --skip-trash.`);
}
