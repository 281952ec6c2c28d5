import type { Texts } from '../../containers/text/texts.js';
import { grown } from '../../schema/columns/flat-builders.js';

/** The parts of text `i` are those of `parts` from `offsets[i]` to `offsets[i + 1]`. A null has none. */
export interface Split {
  parts: Texts;
  offsets: Int32Array;
}

/** Whether `mark` is at `at`, whose first byte is known to match. */
function continues(bytes: Buffer, at: number, mark: Buffer): boolean {
  for (let i = 1; i < mark.length; i++) if (bytes[at + i] !== mark[i]) return false;
  return true;
}

/** Cuts texts at each separator that no escape comes before. With `dropsEmpty`, an empty text has no parts. */
export function split(texts: Texts, separator: Buffer, escaper: Buffer | undefined, dropsEmpty: boolean): Split {
  const { bytes } = texts;
  const { length } = texts.starts;
  const offsets = new Int32Array(length + 1);
  const [first, escapeByte] = [separator[0], escaper?.[0] ?? -1];
  let starts = new Int32Array(2 * length + 1);
  let ends = new Int32Array(starts.length);
  let count = 0;
  for (let i = 0; i < length; i++) {
    const end = texts.ends[i];
    const hasParts = texts.starts[i] >= 0 && !(dropsEmpty && texts.starts[i] === end);
    for (let start = texts.starts[i], at = start; hasParts && start <= end; start = at += separator.length) {
      for (; at < end; at++) {
        const byte = bytes[at];
        if (byte === first && continues(bytes, at, separator)) break;
        if (byte === escapeByte && continues(bytes, at, escaper as Buffer)) at += (escaper as Buffer).length;
      }
      if (count === starts.length) [starts, ends] = [grown(starts, count + 1), grown(ends, count + 1)];
      at = Math.min(at, end);
      starts[count] = start;
      ends[count++] = at;
    }
    offsets[i + 1] = count;
  }
  return { offsets, parts: { bytes, starts: starts.subarray(0, count), ends: ends.subarray(0, count) } };
}

/** For one line or more. */
export function textsOfLines(lines: string[]): Texts {
  const bytes = Buffer.from(lines.join('\n'));
  const whole = { bytes, starts: Int32Array.of(0), ends: Int32Array.of(bytes.length) };
  return split(whole, Buffer.from('\n'), undefined, false).parts;
}

/** Part number `index` of each text, or null where it has fewer. */
export function partAt({ parts, offsets }: Split, index: number): Texts {
  const starts = new Int32Array(offsets.length - 1).fill(-1);
  const ends = new Int32Array(starts.length);
  for (let i = 0; i < starts.length; i++) {
    if (offsets[i] + index >= offsets[i + 1]) continue;
    starts[i] = parts.starts[offsets[i] + index];
    ends[i] = parts.ends[offsets[i] + index];
  }
  return { bytes: parts.bytes, starts, ends };
}

/** Makes null of each text that is `nullValue`. */
export function markNulls({ bytes, starts, ends }: Texts, nullValue: Buffer): void {
  for (let i = 0; i < starts.length; i++) {
    const start = starts[i];
    if (start < 0 || ends[i] - start !== nullValue.length) continue;
    if (nullValue.length === 0 || (bytes[start] === nullValue[0] && continues(bytes, start, nullValue))) starts[i] = -1;
  }
}

const LINE_BREAKS: Record<number, number> = { 110: 10, 114: 13 };

/** Drops each escape, and keeps what follows it. After one, `n` and `r` are line breaks. */
export function unescaped({ bytes, starts, ends }: Texts, escaper: Buffer): Texts {
  const room = starts.reduce((sum, start, i) => (start < 0 ? sum : sum + ends[i] - start), 0);
  const plain = { bytes: Buffer.allocUnsafe(room + 8), starts: starts.slice(), ends: ends.slice() };
  for (let i = 0, to = 0; i < starts.length; i++) {
    if (starts[i] < 0) continue;
    plain.starts[i] = to;
    for (let at = starts[i]; at < ends[i]; at++) {
      const isEscape = bytes[at] === escaper[0] && at + escaper.length < ends[i] && continues(bytes, at, escaper);
      if (isEscape) at += escaper.length;
      plain.bytes[to++] = isEscape ? (LINE_BREAKS[bytes[at]] ?? bytes[at]) : bytes[at];
    }
    plain.ends[i] = to;
  }
  return plain;
}
