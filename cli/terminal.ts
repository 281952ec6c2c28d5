import type { ByteSink } from '../connectors/index.js';
import type { Flags } from './flags.js';
import { printable } from './report-failure.js';

/** Waits for a slow reader. Fails with EPIPE once the reader has gone. */
export function print(data: string | Uint8Array): Promise<void> {
  return new Promise((resolve, reject) => process.stdout.write(data, (error) => (error ? reject(error) : resolve())));
}

export const standardOutput: ByteSink = { write: print, close: async () => {}, abort: async () => {} };

/** A line for a person who is watching. */
export function tell(flags: Flags, message: string): void {
  if (!flags.quiet && process.stderr.isTTY) process.stderr.write(`${printable(message)}\n`);
}

// `toLocaleString` would load ICU's data, which takes 30 ms.
export const plural = (count: number, noun: string) =>
  `${String(count).replace(/\B(?=(\d{3})+$)/g, ',')} ${noun}${count === 1 ? '' : 's'}`;

/** Lines up rows of cells. The columns in `rightAligned` hold numbers. */
export function table(rows: string[][], rightAligned: number[] = []): string {
  const cells = rows.map((row) => row.map((cell) => printable(cell).replaceAll('\n', '\\n').replaceAll('\t', '\\t')));
  const widths: number[] = [];
  for (const row of cells) for (const [at, cell] of row.entries()) widths[at] = Math.max(widths[at] ?? 0, cell.length);
  const pad = (cell: string, at: number, row: string[]) =>
    rightAligned.includes(at) ? cell.padStart(widths[at]) : at < row.length - 1 ? cell.padEnd(widths[at]) : cell;
  return cells.map((row) => `${row.map(pad).join('  ')}\n`).join('');
}
