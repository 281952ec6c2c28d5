// A column of values as text. Parsers cut their input into these before any value is converted, and printers join them
// into lines. Working a column at a time keeps each loop small and its branches predictable.
import { currentArena, giveUp } from './arena.js';
import code from './join.wat';

/** Text `i` is the UTF-8 in `bytes` from `starts[i]` to `ends[i]`. A negative start stands for null. */
export interface Texts {
  bytes: Buffer;
  starts: Int32Array;
  ends: Int32Array;
  /** How each is written when it is joined: as a JSON string, or in quotes where CSV needs them. By default as it is. */
  style?: 'json' | 'csv';
}

const STYLES = { plain: 0, json: 1, csv: 2 };
const kernels = () => currentArena().kernels<'join' | 'bracket'>(code);

// What follows must run inside `inArena`, and its results last only as long as that.

/**
 * Texts that `write` puts one after another from `out` on, in at most `size` bytes. It writes where each ends to the
 * address `ends`, and returns the length of them all.
 */
export function writtenTexts(
  count: number,
  size: number | undefined,
  write: (out: number, ends: number) => number,
): Texts {
  const arena = currentArena();
  const bounds = arena.words(count + 1);
  const starts = arena.words(count);
  if (size !== undefined && size > arena.room) giveUp();
  bounds[0] = 0;
  const length = write(arena.top, bounds.byteOffset + 4);
  if (length < 0) giveUp();
  starts.set(bounds.subarray(0, count));
  return { bytes: arena.view(arena.take(length), length), starts, ends: bounds.subarray(1) };
}

export function textsOfStrings(strings: (string | null)[]): Texts {
  const arena = currentArena();
  const starts = arena.words(strings.length);
  const ends = arena.words(strings.length);
  const size = strings.reduce((sum, text) => sum + (text ? Buffer.byteLength(text) : 0), 0);
  const bytes = arena.view(arena.take(size), size);
  for (let i = 0, at = 0; i < strings.length; i++) {
    const text = strings[i];
    starts[i] = text === null ? -1 : at;
    if (text) at += bytes.write(text, at);
    ends[i] = at;
  }
  return { bytes, starts, ends };
}

/**
 * For each of `count` rows: the first of `gaps`, that row of the first column, the second gap, and so on to the last
 * gap. The results follow each other in `bytes`. With a `delimiter` they are rows of CSV, so one that would be blank
 * starts with `""`.
 */
export function joinColumns(
  count: number,
  columns: Texts[],
  gaps: Buffer[],
  nullText: Buffer,
  delimiter?: number,
): Texts {
  const arena = currentArena();
  const parts = arena.words(6 * gaps.length);
  let gapAt = arena.put(Buffer.concat(gaps));
  const gapsLength = gaps.reduce((sum, gap) => sum + gap.length, 0);
  gaps.forEach(({ length }, index) => {
    const { bytes, starts, ends, style = 'plain' } = columns[index] ?? {};
    parts.set([gapAt, length, arena.put(bytes), arena.put(starts), arena.put(ends), STYLES[style]], 6 * index);
    gapAt += length;
  });
  const [nulls, scratch] = [arena.put(nullText), arena.take(64)];
  const [first, last] = [parts.byteOffset, parts.byteOffset + 24 * columns.length];
  const blank = delimiter === undefined ? -1 : gapsLength;
  return writtenTexts(count, undefined, (out, ends) => {
    const limit = out + arena.room - gapsLength - nullText.length;
    return kernels().join(first, last, count, out, limit, ends, nulls, nullText.length, delimiter ?? 0, blank, scratch);
  });
}

const ITEM_GAPS = [Buffer.alloc(0), Buffer.from(',')];

/** For each range of `offsets`: those items, with commas between them and the two bytes of `brackets` around them. */
export function joinRanges(items: Texts, offsets: Int32Array, brackets: string, nullText: Buffer): Texts {
  const count = offsets.length - 1;
  const { bytes, ends: itemEnds } = joinColumns(items.starts.length, [items], ITEM_GAPS, nullText);
  const ranges = currentArena().put(offsets);
  const [open, close] = Buffer.from(brackets);
  return writtenTexts(count, bytes.length + 2 * count, (out, ends) =>
    kernels().bracket(bytes.byteOffset, itemEnds.byteOffset - 4, ranges, count, open, close, out, ends),
  );
}
