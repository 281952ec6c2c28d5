import { HowdahError } from '../../base/errors.js';
import { zipEntries } from '../../codecs/zip/entries.js';
import type { InputFile } from '../../stores/input-file.js';
import { isHidden } from '../../stores/paths/entry.js';
import type { FileJob } from '../options.js';
import { isPartitionFolder } from '../partition-folders.js';
import { layoutMarkedBy } from './table-folders.js';

/** The entries of a ZIP archive that are read in its place: the files that would be, if it were a folder. */
export function archiveEntries(archive: InputFile, job: FileJob): AsyncIterable<InputFile> {
  return zipEntries(archive, job, (names) => {
    const visible = names.filter((name) => !isHidden(name));
    const folders = [...new Set(visible.map(folderOf))].map((path) => ({ path, names: namesIn(path) }));
    // The folder that was zipped may have any name, like one that a path names.
    const depth = sharedDepth(folders.map(({ names }) => names));
    const read = new Set<string>();
    for (const { path, names } of folders) if (isRead(names.slice(depth), archive, job)) read.add(path);
    return visible.filter((name) => read.has(folderOf(name)));
  });
}

const folderOf = (name: string) => name.slice(0, name.lastIndexOf('/') + 1);
const namesIn = (path: string) => path.split('/').filter((name) => name !== '' && name !== '.');

function sharedDepth([first = [], ...others]: string[][]): number {
  const differs = first.findIndex((name, depth) => others.some((other) => other[depth] !== name));
  return differs < 0 ? first.length : differs;
}

/** Whether the files below these nested folders are read. */
function isRead(names: string[], { uri }: InputFile, job: FileJob): boolean {
  const { looseFiles, partitionFields = true } = job.options;
  for (const name of names) {
    const table = looseFiles ? undefined : layoutMarkedBy(name);
    if (table) {
      const message = `${uri} holds ${table.kind}, as \`${name}\` shows, so its files are not its rows. Unpack it first.`;
      throw new HowdahError('UNSUPPORTED', message, { uri });
    }
    if (isPartitionFolder(name)) {
      if (partitionFields) job.warn(`The partition folders in ${uri} add no fields. Unpack it to get them.`);
    } else if (isHidden(name)) {
      job.warn(`${uri} has the hidden folder ${name}, whose files are left out.`);
      return false;
    }
  }
  return true;
}
