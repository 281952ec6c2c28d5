import { tableFormatOf } from '../../connectors/datasets/conversion/index.js';
import { type FileEntry, formatBytes, listFiles } from '../../connectors/index.js';
import { wrongCall } from '../failure.js';
import type { Flags } from '../flags.js';
import { patternsOf } from '../inputs.js';
import { commandIo } from '../io.js';
import { plural, print, table, tell } from '../terminal.js';

export async function ls(args: string[], flags: Flags): Promise<void> {
  if (args.some((arg) => tableFormatOf(arg)?.list)) return lsCatalogs(args, flags);
  const io = commandIo(flags);
  const { literal, recursive } = flags;
  const paths = patternsOf(args.length > 0 ? args : ['.'], flags, io);
  const entries = await listFiles(paths, io.conf, { literal, recursive, hidden: true, folders: true });
  if (flags.json) {
    return printJson(
      entries.map(({ uri, path, type, size, modified }) => {
        return { uri, path, type, size, modified: modified ? new Date(modified) : null };
      }),
    );
  }
  await print(table(entries.map(rowOf), [0]));
  const files = entries.filter(({ type }) => type === 'file');
  const bytes = formatBytes(files.reduce((sum, { size }) => sum + size, 0));
  tell(flags, `${plural(files.length, 'file')}, ${bytes}; ${plural(entries.length - files.length, 'folder')}`);
}

/** Databases, tables or partitions. */
async function lsCatalogs(uris: string[], flags: Flags): Promise<void> {
  const io = commandIo(flags);
  if (flags.recursive) throw wrongCall('--recursive is for folders. Name a database or a table to see what is in it.');
  let entries: { uri: string; type: string }[] = [];
  for (const uri of uris) {
    const list = tableFormatOf(uri)?.list;
    if (!list) throw wrongCall('List tables and files in separate commands.');
    entries = entries.concat(await list(uri, io));
  }
  await (flags.json ? printJson(entries) : print(entries.map(({ type, uri }) => `${type}  ${uri}\n`).join('')));
}

function printJson(entries: object[]): Promise<void> {
  return print(entries.length > 0 ? `[\n${entries.map((entry) => JSON.stringify(entry)).join(',\n')}\n]\n` : '[]\n');
}

function rowOf({ uri, type, size, modified }: FileEntry): string[] {
  const name = uri.replace(`file://${process.cwd()}/`, '').replace(/^file:\/\//, '');
  const local = new Date(modified - new Date(modified).getTimezoneOffset() * 60_000);
  const time = modified ? local.toISOString().slice(0, 16).replace('T', ' ') : '-';
  return type === 'file' ? [formatBytes(size), time, name] : ['-', time, `${name}/`];
}
