// A column of values as text. Parsers cut their input into these before any value is converted, and printers join them
// into lines. Working a column at a time keeps each loop small and its branches predictable.
import { viewOf } from '../../base/bytes/chunks.js';
import { HowdahError } from '../../base/errors.js';

/** Text `i` is the UTF-8 in `bytes` from `starts[i]` to `ends[i]`. A start of -1 stands for null. */
export interface Texts {
  bytes: Buffer;
  starts: Int32Array;
  ends: Int32Array;
  /** Whoever joins them puts double quotes around each. */
  quoted?: boolean;
}

export const QUOTE = 0x22;
const LONG_COPY = 160;

export function textBuffer(size: number): Buffer {
  if (size < 2 ** 31) return Buffer.allocUnsafe(size);
  throw new HowdahError('LIMIT_EXCEEDED', `A few records make ${size} bytes of text, which is too much to hold.`);
}

/** Copies bytes and returns where they end. For short ones, words are several times faster than a call to Node. */
export function copyText(from: DataView, start: number, end: number, to: DataView, at: number): number {
  const length = end - start;
  if (length < 4) for (let i = 0; i < length; i++) to.setUint8(at + i, from.getUint8(start + i));
  else if (length > LONG_COPY) copyLong(from, start, length, to, at);
  else {
    for (let i = 0; i < length - 4; i += 4) to.setInt32(at + i, from.getInt32(start + i, true), true);
    to.setInt32(at + length - 4, from.getInt32(end - 4, true), true);
  }
  return at + length;
}

function copyLong(from: DataView, start: number, length: number, to: DataView, at: number): void {
  new Uint8Array(to.buffer, to.byteOffset + at, length).set(
    new Uint8Array(from.buffer, from.byteOffset + start, length),
  );
}

export function textsOfStrings(strings: (string | null)[]): Texts {
  const bytes = textBuffer(strings.reduce((sum, text) => sum + (text ? Buffer.byteLength(text) : 0), 0));
  const starts = new Int32Array(strings.length);
  const ends = new Int32Array(strings.length);
  for (let i = 0, at = 0; i < strings.length; i++) {
    const text = strings[i];
    starts[i] = text === null ? -1 : at;
    if (text) at += bytes.write(text, at);
    ends[i] = at;
  }
  return { bytes, starts, ends };
}

/**
 * Replaces the texts in `rows`. `write` puts the new form of one at `at`, and returns where it ends. Together they may
 * be `growth` bytes longer than they were.
 */
export function rewriteTexts(
  texts: Texts,
  rows: number[],
  growth: number,
  write: (bytes: Buffer, start: number, end: number, at: number) => number,
): Texts {
  if (rows.length === 0) return texts;
  const starts = texts.starts.slice();
  const ends = texts.ends.slice();
  const bytes = textBuffer(2 * texts.bytes.length + growth);
  let at = texts.bytes.copy(bytes);
  for (const row of rows) {
    const end = write(bytes, starts[row], ends[row], at);
    starts[row] = at;
    ends[row] = at = end;
  }
  return { ...texts, bytes: bytes.subarray(0, at), starts, ends };
}

/**
 * For each of `count` rows: the first of `gaps`, that row of the first column, the second gap, and so on to the last
 * gap. The results follow each other in `bytes`.
 */
export function joinColumns(count: number, columns: Texts[], gaps: Buffer[], nullText: Buffer): Texts {
  const starts = new Int32Array(count);
  const ends = new Int32Array(count).fill(gaps.reduce((sum, gap) => sum + gap.length, 0));
  for (const column of columns) addLengths(column, nullText.length, ends);
  const bytes = textBuffer(placeRows(starts, ends));
  const view = viewOf(bytes);
  const nulls = viewOf(nullText);
  gaps.forEach((gap, index) => {
    if (gap.length > 0) appendGap(gap, view, ends);
    if (index < columns.length) appendColumn(columns[index], nulls, view, ends);
  });
  return { bytes, starts, ends };
}

function addLengths({ starts, ends, quoted }: Texts, nullLength: number, lengths: Int32Array): void {
  const quotes = quoted ? 2 : 0;
  for (let i = 0; i < lengths.length; i++) lengths[i] += starts[i] < 0 ? nullLength : ends[i] - starts[i] + quotes;
}

/** Turns the lengths in `ends` into empty rows, each with that much room, and returns their sum. */
function placeRows(starts: Int32Array, ends: Int32Array): number {
  let total = 0;
  for (let i = 0; i < ends.length; i++) {
    const length = ends[i] >>> 0;
    starts[i] = ends[i] = total;
    total += length;
  }
  return total;
}

function appendGap(gap: Buffer, to: DataView, ends: Int32Array): void {
  const { length } = gap;
  const from = viewOf(gap);
  const first = gap[0];
  if (length === 1) for (let i = 0; i < ends.length; i++) to.setUint8(ends[i]++, first);
  else for (let i = 0; i < ends.length; i++) ends[i] = copyText(from, 0, length, to, ends[i]);
}

function appendColumn({ bytes, starts, ends, quoted }: Texts, nulls: DataView, to: DataView, rows: Int32Array): void {
  const from = viewOf(bytes);
  const nullLength = nulls.byteLength;
  for (let i = 0; i < rows.length; i++) {
    let at = rows[i];
    if (starts[i] < 0) at = copyText(nulls, 0, nullLength, to, at);
    else {
      if (quoted) to.setUint8(at++, QUOTE);
      at = copyText(from, starts[i], ends[i], to, at);
      if (quoted) to.setUint8(at++, QUOTE);
    }
    rows[i] = at;
  }
}

/** For each range of `offsets`: those items, with commas between them and the two bytes of `brackets` around them. */
export function joinRanges(items: Texts, offsets: Int32Array, brackets: string, nullText: Buffer): Texts {
  const count = offsets.length - 1;
  // Each item gets a comma after it, and the last comma of a range gives way to the bracket.
  const listed = joinColumns(items.starts.length, [items], [Buffer.alloc(0), Buffer.from(',')], nullText);
  const bytes = textBuffer(listed.bytes.length + 2 * count);
  const [from, to] = [viewOf(listed.bytes), viewOf(bytes)];
  const starts = new Int32Array(count);
  const ends = new Int32Array(count);
  let at = 0;
  for (let i = 0; i < count; i++) {
    starts[i] = at;
    bytes[at++] = brackets.charCodeAt(0);
    const first = offsets[i];
    if (offsets[i + 1] > first) at = copyText(from, listed.starts[first], listed.ends[offsets[i + 1] - 1] - 1, to, at);
    bytes[at++] = brackets.charCodeAt(1);
    ends[i] = at;
  }
  return { bytes: bytes.subarray(0, at), starts, ends };
}
