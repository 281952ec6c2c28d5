// A line break ends a row only outside quotes, which the bytes near it do not show. So a task looks back, and follows
// both guesses about the start of what it reads. Once they agree, the boundary is proved. Where they never do (a file
// with no quotes), it takes the next line break, and the task before it, which knows the truth, checks that choice.
import type { InputFile } from '../../stores/input-file.js';
import type { Dialect } from './parser.js';

const LOOK_BACK = [64 << 10, 4 << 20];
const LF = 0x0a;
const CR = 0x0d;

/** Whether the rules below are those of the parser. */
export function hasPlainQuoting({ delimiter, quote, escape: mark, comment, trim }: Dialect): boolean {
  return /^[\t!-~]$/.test(delimiter) && /^[!-~]?$/.test(quote) && mark === quote && comment === '' && !trim;
}

/** Just past the first line break at or after `offset`. A CRLF may be cut in two, which adds only a blank row. */
export async function nextLineStart(file: InputFile, offset: number, giveUpAt = Infinity): Promise<number> {
  let position = offset;
  for await (const chunk of file.read(offset)) {
    const lf = chunk.indexOf(LF);
    const cr = (lf < 0 ? chunk : chunk.subarray(0, lf)).indexOf(CR);
    const at = cr < 0 ? lf : cr;
    if (at >= 0) return position + at + 1;
    position += chunk.length;
    if (position > giveUpAt) return position;
  }
  return file.size;
}

/** Just past the first line break at or after `offset` that ends a row. */
export async function nextRowStart(file: InputFile, offset: number, dialect: Dialect): Promise<number> {
  // A task inside a very long line owns no row, and need not find where that line ends.
  const owned = offset < file.end ? file.end : Infinity;
  const lineStart = await nextLineStart(file, offset, owned);
  if (dialect.quote === '' || lineStart === file.size || lineStart > owned) return lineStart;
  const state = await provedState(file, offset, dialect);
  if (!state) return lineStart;
  let position = offset;
  for await (const chunk of file.read(offset)) {
    const at = state.follow(chunk, true);
    if (at >= 0) return position + at + 1;
    position += chunk.length;
  }
  return file.size;
}

async function provedState(file: InputFile, offset: number, dialect: Dialect): Promise<QuoteState | undefined> {
  for (const distance of LOOK_BACK) {
    const start = Math.max(0, offset - distance);
    const guesses = (start === 0 ? [FIELD_START] : [FIELD_START, UNQUOTED, QUOTED]).map(
      (at) => new QuoteState(at, dialect),
    );
    let bytes = await file.bytes(start, Math.max(offset, 3));
    if (start === 0) bytes = bytes.subarray(bytes.toString('latin1', 0, 3) === '\xef\xbb\xbf' ? 3 : 0, offset);
    if (start > 0 && !bytes.includes(dialect.quote)) continue;
    for (const guess of guesses) guess.follow(bytes, false);
    if (guesses.every(({ place }) => place === guesses[0].place)) return guesses[0];
  }
  return undefined;
}

/** Also the place just after a closing quote: in both, a quote leads into QUOTED. */
const FIELD_START = 0;
const UNQUOTED = 1;
const QUOTED = 2;

class QuoteState {
  place: number;
  readonly #quote: number;
  readonly #delimiter: number;

  constructor(place: number, dialect: Dialect) {
    this.place = place;
    this.#quote = dialect.quote.charCodeAt(0);
    this.#delimiter = dialect.delimiter.charCodeAt(0);
  }

  /** Moves through `bytes`, or with `untilRowEnd` up to the line break that ends a row, whose index it returns. */
  follow(bytes: Buffer, untilRowEnd: boolean): number {
    let { place } = this;
    for (let at = 0; at < bytes.length; at++) {
      const byte = bytes[at];
      if (byte === this.#quote) place = place === FIELD_START ? QUOTED : place === QUOTED ? FIELD_START : UNQUOTED;
      else if (place !== QUOTED) {
        const lineBreak = byte === LF || byte === CR;
        if (lineBreak && untilRowEnd) return at;
        place = lineBreak || byte === this.#delimiter ? FIELD_START : UNQUOTED;
      }
    }
    this.place = place;
    return -1;
  }
}
