// WebAssembly for the two loops that run for every field. Records and columns share it. The tokenizer in
// JavaScript must stay, for other dialects, huge rows and `--jitless`. With that one alone, a conversion to Parquet took
// 1.2 times the CPU time, and 1.1 times with its plain fields cut inline.
import { type Arena, inArena } from '../../containers/text/arena.js';
import type { Texts } from '../../containers/text/texts.js';
import type { Dialect } from './dialect.js';
import type { Rows } from './rows.js';
import code from './usual-rows.wat';

const NONE = 0xff;
/** No row in so few bytes has too many fields. */
export const USUAL_LENGTH = 1 << 20;

const kernels = (arena: Arena) => arena.kernels<'cut' | 'transpose'>(code);

/** Fills `rows` with the usual ones among the first `length` of its bytes, up to the first other. Returns their lines. */
export type UsualRowCutter = (rows: Rows, length: number, line: number) => number;

/** Undefined for a dialect in which no row is usual. */
export function usualRowCutter({
  delimiter,
  quote,
  escape: mark,
  comment,
  trim,
  escapeUnquoted,
}: Dialect): UsualRowCutter | undefined {
  if (trim || escapeUnquoted || [delimiter, quote, mark].some((text) => Buffer.byteLength(text) > 1)) return undefined;
  const marks = [delimiter, quote, mark, comment].map((text) => Buffer.from(text)[0] ?? NONE);

  function cut(arena: Arena, rows: Rows, length: number, line: number): number {
    const text = arena.take(2 * length + 2);
    rows.bytes.copy(arena.bytes, text, 0, length + 1);
    const addresses = rows.arrays().map((array) => arena.take((length + 1) * array.BYTES_PER_ELEMENT));
    const result = arena.words(5);
    kernels(arena).cut(text, length, line, result.byteOffset, ...marks, ...addresses);
    const [count, fields, end, lines, spareEnd] = result;
    rows.reserve(count, fields);
    for (const [index, array] of rows.arrays().entries()) {
      const size = (index < 3 ? fields : count) * array.BYTES_PER_ELEMENT;
      arena.bytes.copy(new Uint8Array(array.buffer), 0, addresses[index], addresses[index] + size);
    }
    arena.bytes.copy(rows.bytes, rows.spareStart, text + rows.spareStart, text + spareEnd);
    Object.assign(rows, { count, fieldCount: fields, end, spareEnd });
    return lines;
  }

  return (rows, length, line) => (length < USUAL_LENGTH && inArena((arena) => cut(arena, rows, length, line))) || 0;
}

/** `rows.columns`, in the arena. There must be a row. */
export function columnsInArena(arena: Arena, rows: Rows, emptyIsNull: Uint8Array): Texts[] {
  const { count, fieldCount } = rows;
  const bytes = arena.copyOf(rows.bytes.subarray(0, rows.spareEnd));
  const [starts, ends, kinds, firsts, widths] = rows
    .arrays()
    .slice(0, 5)
    .map((array, index) => arena.put(array.subarray(0, index < 3 ? fieldCount : count)));
  const room = arena.words(2 * count * emptyIsNull.length);
  const flags = arena.put(emptyIsNull);
  if (room.length > 0)
    kernels(arena).transpose(starts, ends, kinds, firsts, widths, count, flags, emptyIsNull.length, room.byteOffset);
  const part = (index: number) => room.subarray(index * count, (index + 1) * count);
  return Array.from(emptyIsNull, (_, column) => ({ bytes, starts: part(2 * column), ends: part(2 * column + 1) }));
}
