import { HowdahError } from '../../base/errors.js';
import type { Encoding } from '../../base/text/encodings.js';

export const LF = 10;
const CR = 13;

/** What ends a record, in bytes and in text. Indexes into bytes are multiples of the encoding's unit. */
export interface Terminator {
  /** A split owns the records that start up to this many bytes past its end. */
  reach: number;
  /** Whether it is the default: LF, CR or CRLF. */
  isLineEnd: boolean;
  /** Whether a search finds the same terminators wherever it starts. */
  splittable: boolean;
  /**
   * The end of the first terminator that ends after `beyond`, or -1. No terminator straddles `from`. One that more
   * bytes could still lengthen is not found.
   */
  next(bytes: Buffer, from: number, beyond?: number): number;
  /** How many bytes at the end could be part of a terminator that `next` cannot see yet. */
  undecided(bytes: Buffer): number;
  /** The records of `text`. The last needs no terminator. */
  split(text: string): string[];
  /** The length of one record's bytes without its terminator. */
  contentLength(record: Buffer): number;
}

/** LF, CR or CRLF, unless there is a `delimiter`. */
export function terminatorOf(encoding: Encoding, delimiter?: string): Terminator {
  return delimiter === undefined ? lineEnds(encoding) : custom(encoding, delimiter);
}

const byteAt = (bytes: Buffer, at: number) => (at < 0 ? -1 : bytes[at]);

function lineEnds(encoding: Encoding): Terminator {
  const { unit } = encoding;
  const bigEndian = encoding.encode('\n')?.[0] === 0;
  const lowByte = bigEndian ? unit - 1 : 0;
  const wideCodeAt = (bytes: Buffer, at: number) =>
    at < 0 ? -1 : bigEndian ? bytes.readUIntBE(at, unit) : bytes.readUIntLE(at, unit);
  const codeAt = unit > 1 ? wideCodeAt : byteAt;
  return {
    reach: 0,
    isLineEnd: true,
    splittable: true,
    next(bytes, from, beyond = from) {
      const last = bytes.length - unit;
      for (let at = Math.max(from, beyond - (beyond % unit)); at <= last; at += unit) {
        if (bytes[at + lowByte] > CR) continue;
        const code = codeAt(bytes, at);
        if (code === LF) return at + unit;
        if (code === CR && at + unit <= last && codeAt(bytes, at + unit) !== LF) return at + unit;
      }
      return -1;
    },
    undecided(bytes) {
      const partial = bytes.length % unit;
      return partial + (codeAt(bytes, bytes.length - partial - unit) === CR ? unit : 0);
    },
    split: splitLines,
    contentLength(record) {
      let length = record.length;
      if (codeAt(record, length - unit) === LF) length -= unit;
      return codeAt(record, length - unit) === CR ? length - unit : length;
    },
  };
}

/** V8's own `split` beats any loop of ours, and its slices share the text's memory. */
function splitAt(text: string, delimiter: string): string[] {
  const records = text.split(delimiter);
  if (records[records.length - 1] === '') records.pop();
  return records;
}

function splitLines(text: string): string[] {
  let cr = text.indexOf('\r');
  if (cr < 0) return splitAt(text, '\n');
  // Several times faster than splitting by a pattern.
  const lines: string[] = [];
  let at = 0;
  for (let lf = text.indexOf('\n'); lf >= 0 || cr >= 0; ) {
    if (cr < 0 || (lf >= 0 && lf < cr)) {
      lines.push(text.slice(at, lf));
      at = lf + 1;
    } else {
      lines.push(text.slice(at, cr));
      at = lf === cr + 1 ? lf + 1 : cr + 1;
      cr = text.indexOf('\r', at);
    }
    if (lf >= 0 && lf < at) lf = text.indexOf('\n', at);
  }
  if (at < text.length) lines.push(text.slice(at));
  return lines;
}

export function encodeDelimiter(encoding: Encoding, delimiter: string): Buffer {
  const bytes = typeof delimiter === 'string' ? encoding.encode(delimiter) : undefined;
  if (bytes?.length) return bytes;
  throw new HowdahError('INVALID_ARGUMENT', `The option delimiter must be one or more characters of ${encoding.name}.`);
}

function custom(encoding: Encoding, delimiter: string): Terminator {
  const { unit } = encoding;
  const mark = encodeDelimiter(encoding, delimiter);
  if (encoding.hidesAscii && /^[0-9@-\uffff]/.test(delimiter)) {
    const problem = `In ${encoding.name} the delimiter '${delimiter}' can also be the end of another character.`;
    throw new HowdahError('UNSUPPORTED', `${problem} Read the file with wholeTextFiles and split it there.`);
  }
  // In `a###b`, a search for `##` that starts in the middle finds another end than one from the start.
  const overlaps = mark.some((_, shift) => shift > 0 && mark.subarray(shift).equals(mark.subarray(0, -shift)));
  return {
    reach: mark.length - 1,
    isLineEnd: false,
    splittable: !overlaps,
    next(bytes, from, beyond = from) {
      let at = overlaps ? from : Math.max(from, beyond - mark.length + 1);
      for (at = bytes.indexOf(mark, at); at >= 0; at = bytes.indexOf(mark, at)) {
        if (at % unit !== 0) at++;
        else if (at + mark.length > beyond) return at + mark.length;
        else at += mark.length;
      }
      return -1;
    },
    undecided: (bytes) => mark.length - unit + (bytes.length % unit),
    split: (text) => splitAt(text, delimiter),
    contentLength: (record) => record.length - (mark.equals(record.subarray(-mark.length)) ? mark.length : 0),
  };
}
