import { type FileEntry, formatBytes, listFiles } from '../../connectors/index.js';
import type { Flags } from '../flags.js';
import { patternsOf } from '../inputs.js';
import { commandIo } from '../io.js';
import { plural, print, table, tell } from '../terminal.js';

export async function ls(args: string[], flags: Flags): Promise<void> {
  const io = commandIo(flags);
  const { literal, recursive } = flags;
  const paths = patternsOf(args.length > 0 ? args : ['.'], flags, io);
  const entries = await listFiles(paths, io.conf, { literal, recursive, hidden: true, folders: true });
  if (flags.json) {
    const rows = entries.map(({ uri, path, type, size, modified }) => {
      return JSON.stringify({ uri, path, type, size, modified: modified ? new Date(modified) : null });
    });
    return print(rows.length > 0 ? `[\n${rows.join(',\n')}\n]\n` : '[]\n');
  }
  await print(table(entries.map(rowOf), [0]));
  const files = entries.filter(({ type }) => type === 'file');
  const bytes = formatBytes(files.reduce((sum, { size }) => sum + size, 0));
  tell(flags, `${plural(files.length, 'file')}, ${bytes}; ${plural(entries.length - files.length, 'folder')}`);
}

function rowOf({ uri, type, size, modified }: FileEntry): string[] {
  const name = uri.replace(`file://${process.cwd()}/`, '').replace(/^file:\/\//, '');
  const local = new Date(modified - new Date(modified).getTimezoneOffset() * 60_000);
  const time = modified ? local.toISOString().slice(0, 16).replace('T', ' ') : '-';
  return type === 'file' ? [formatBytes(size), time, name] : ['-', time, `${name}/`];
}
