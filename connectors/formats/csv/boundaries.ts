// A line break ends a row only outside quotes, which the bytes near it do not show. So a task looks back, and reads
// from a line there under both guesses. Once they agree on the start of a row, it is proved. Where they never do (a
// file with no quotes), it takes the likelier, and the task before it, which knows the truth, checks that choice.
import type { InputFile } from '../../stores/input-file.js';
import { CR, LF } from './field-scanner.js';
import type { Layout } from './layout.js';
import { STRAY } from './rows.js';
import { rowsOf } from './sample.js';
import { Tokenizer } from './tokenizer.js';

export const LOOK_BACK = 4 << 20;
const FIRST_LOOK = 16 << 10;

/** The start of the first row that starts after `offset`, or the end of the file. */
export async function nextRowStart(file: InputFile, offset: number, layout: Layout): Promise<number> {
  if (offset < layout.data.offset) return layout.data.offset;
  // A task inside a very long line owns no row, and need not find where that line ends.
  const owned = offset < file.end ? file.end : Infinity;
  const lineStart = await nextLineStart(file, offset, owned);
  if (layout.dialect.quote === '' || lineStart === file.size || lineStart > owned) return lineStart;
  const known = await earlierRowStart(file, lineStart, layout);
  if (known === undefined || known === lineStart) return lineStart;
  const tokenizer = new Tokenizer(layout.dialect, layout.sample.limits, { offset: known, line: NaN }, FIRST_LOOK);
  async function* batches() {
    for await (const chunk of file.read(known)) yield* tokenizer.push(chunk);
    yield* tokenizer.flush(true);
  }
  for await (const { rowStarts, count, position } of batches()) {
    const start = rowStarts.subarray(0, count).find((start) => position + start > offset);
    if (start !== undefined) return position + start;
    if (tokenizer.next.offset > offset) break;
  }
  return tokenizer.next.offset;
}

/** Just past the first line break that ends after `offset`. */
async function nextLineStart(file: InputFile, offset: number, giveUpAt: number): Promise<number> {
  let position = offset;
  for await (const chunk of file.read(offset)) {
    const at = lineBreakIn(chunk);
    if (at >= 0) {
      const after = position + at + 1;
      return chunk[at] === CR && (chunk[at + 1] ?? (await file.bytes(after, after + 1))[0]) === LF ? after + 1 : after;
    }
    position += chunk.length;
    if (position > giveUpAt) return position;
  }
  return file.size;
}

function lineBreakIn(bytes: Buffer): number {
  const lf = bytes.indexOf(LF);
  const cr = (lf < 0 ? bytes : bytes.subarray(0, lf)).indexOf(CR);
  return cr < 0 ? lf : cr;
}

async function earlierRowStart(file: InputFile, offset: number, layout: Layout): Promise<number | undefined> {
  const quote = Buffer.from(layout.dialect.quote);
  for (const distance of [FIRST_LOOK, LOOK_BACK]) {
    const from = Math.max(offset - distance, layout.data.offset);
    if (!(await hasByte(file, from, offset, quote[0]))) continue;
    if (from === layout.data.offset) return from;
    const window = await file.bytes(from, offset);
    const line = lineBreakIn(window) + 1;
    if (line === 0) continue;
    const outside = follow(window.subarray(line), from + line, layout);
    const inside = follow(Buffer.concat([quote, window.subarray(line)]), from + line - quote.length, layout);
    if (outside.last === inside.last) return outside.last;
    if (distance === LOOK_BACK && outside.isSound !== inside.isSound) {
      const { last } = outside.isSound ? outside : inside;
      if (last >= from + line) return last;
    }
  }
  return undefined;
}

async function hasByte(file: InputFile, start: number, end: number, byte: number): Promise<boolean> {
  for await (const chunk of file.read(start, end, { transient: true })) if (chunk.includes(byte)) return true;
  return false;
}

/** Reads `bytes` as rows: where the last of them starts, and whether the quotes of all the others pair up. */
function follow(bytes: Buffer, offset: number, { dialect, sample }: Layout) {
  let last = offset;
  let isSound = true;
  for (const rows of rowsOf({ bytes, whole: false, limits: sample.limits }, { ...dialect, bareQuotes: false })) {
    last = offset + rows.position + rows.end;
    isSound &&= rows.flags.subarray(0, rows.count).every((flags) => (flags & STRAY) === 0);
  }
  return { last, isSound };
}
