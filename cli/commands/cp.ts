import { type CopyProgress, copy, formatBytes } from '../../connectors/index.js';
import type { Flags } from '../flags.js';
import { patternsOf } from '../inputs.js';
import { interruptible } from '../interrupt.js';
import { commandIo } from '../io.js';
import { plural, tell } from '../terminal.js';

export async function cp(args: string[], flags: Flags): Promise<void> {
  const io = commandIo(flags);
  const existing = flags.overwrite ? 'overwrite' : flags.skipExisting ? 'skip' : 'error';
  const watched = !flags.quiet && process.stderr.isTTY;
  const started = Date.now();
  let drawn = started;
  const rate = (bytes: number) => `${formatBytes((1000 * bytes) / Math.max(1, Date.now() - started))}/s`;
  function onProgress({ files, totalFiles, bytes, totalBytes }: CopyProgress): void {
    if (!watched || Date.now() - drawn < 100) return;
    drawn = Date.now();
    const line = `${files}/${totalFiles} files  ${formatBytes(bytes)} of ${formatBytes(totalBytes)}  ${rate(bytes)}`;
    process.stderr.write(`\r${line.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
  }
  const { files, bytes, skipped } = await interruptible((signal) => {
    const options = { existing, literal: flags.literal, parallel: flags.parallel, signal, onProgress } as const;
    return copy(patternsOf(args.slice(0, -1), flags, io), args.at(-1) as string, io.conf, options);
  }).finally(() => drawn > started && process.stderr.write('\r\x1b[K'));
  const rest = skipped > 0 ? `; ${skipped} already there` : '';
  tell(flags, `Copied ${plural(files, 'file')}, ${formatBytes(bytes)} at ${rate(bytes)}${rest}`);
}
