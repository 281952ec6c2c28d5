import { viewOf } from '../../base/bytes/chunks.js';
import { Marks, nextMark } from '../../containers/text/marks.js';
import { NOT_A_NUMBER, parseNumber } from '../../containers/text/parse-number.js';
import { copyText, QUOTE } from '../../containers/text/texts.js';

/** What a method gives in place of a position, for text that it does not take. */
export const REFUSED = -1;

export const [LF, CR, COMMA, COLON] = [0x0a, 0x0d, 0x2c, 0x3a];
export const [OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = [0x5b, 0x5d, 0x7b, 0x7d];
const BACKSLASH = 0x5c;
const PADDING = 8;

const ESCAPED = new Uint8Array(256);
for (const letter of '"\\/bfnrt') ESCAPED[letter.charCodeAt(0)] = JSON.parse(`"\\${letter}"`).charCodeAt(0);
const HEX = Int8Array.from({ length: 256 }, (_, byte) =>
  '0123456789abcdef'.indexOf(String.fromCharCode(byte).toLowerCase()),
);
/** The bytes of numbers and of words such as `true`. */
const IN_WORD = Uint8Array.from({ length: 256 }, (_, byte) => +/[\w.+-]/.test(String.fromCharCode(byte)));
const WORDS = ['true', 'false', 'null'].map((word) => Buffer.from(word));
const number = new Float64Array(1);

/** The text of some JSON lines, and the steps over its tokens. Each takes a position and returns the next. */
export class Tokens {
  /** The lines, an LF, and then the content of the strings that had escapes. */
  bytes = Buffer.alloc(0);
  view = viewOf(this.bytes);
  length = 0;
  /** The content of the last string. */
  start = 0;
  end = 0;
  #spare = 0;
  readonly #marks = new Marks([QUOTE, BACKSLASH], 0x20);

  load(pieces: Buffer[]): void {
    this.length = pieces.reduce((sum, piece) => sum + piece.length, 0);
    const size = 2 * (this.length + PADDING);
    if (this.bytes.length < size) {
      this.bytes = Buffer.allocUnsafeSlow(size + (size >> 3));
      this.view = viewOf(this.bytes);
    }
    let at = 0;
    for (const piece of pieces) at += piece.copy(this.bytes, at);
    this.#spare = at + PADDING;
    this.bytes.fill(LF, at, this.#spare);
    this.#marks.find(this.bytes, at);
  }

  /** Passes over spaces and tabs. A line break is never inside a record. */
  space(from: number): number {
    let at = from;
    while (this.bytes[at] === 0x20 || this.bytes[at] === 0x09) at++;
    return at;
  }

  /** From an opening quote. */
  string(from: number): number {
    const at = nextMark(this.#marks.bits, from + 1);
    if (this.bytes[at] !== QUOTE) return this.#escapedString(from + 1, at);
    this.start = from + 1;
    this.end = at;
    return at + 1;
  }

  /** Over a number or a word, which is not checked. */
  word(from: number): number {
    const { bytes } = this;
    let at = from;
    while (IN_WORD[bytes[at]] === 1) at++;
    return at > from ? at : REFUSED;
  }

  /** Over any valid value that is nested at most `depth` deep. */
  value(from: number, depth: number): number {
    const { bytes } = this;
    const open = bytes[from];
    if (open === QUOTE) return this.string(from);
    if (open !== OPEN_LIST && open !== OPEN_OBJECT) return this.#scalar(from);
    if (depth <= 0) return REFUSED;
    let at = this.space(from + 1);
    // Each closing bracket is two past its opening one.
    if (bytes[at] === open + 2) return at + 1;
    for (; ; at = this.space(at + 1)) {
      if (open === OPEN_OBJECT) at = this.key(at);
      if (at !== REFUSED) at = this.value(at, depth - 1);
      if (at === REFUSED) return at;
      at = this.space(at);
      if (bytes[at] !== COMMA) return bytes[at] === open + 2 ? at + 1 : REFUSED;
    }
  }

  /** Over a key and its colon, to its value. */
  key(from: number): number {
    let at = this.bytes[from] === QUOTE ? this.string(from) : REFUSED;
    if (at === REFUSED) return at;
    if (this.bytes[at] !== COLON) at = this.space(at);
    return this.bytes[at] === COLON ? this.space(at + 1) : REFUSED;
  }

  #scalar(from: number): number {
    const { bytes } = this;
    const end = this.word(from);
    if (end === REFUSED) return end;
    if (bytes[from] <= 0x39) return parseNumber(bytes, from, end, number, 0) === NOT_A_NUMBER ? REFUSED : end;
    const word = WORDS[bytes[from] === 0x74 ? 0 : bytes[from] === 0x66 ? 1 : 2];
    for (let i = 0; i < word.length; i++) if (bytes[from + i] !== word[i]) return REFUSED;
    return end - from === word.length ? end : REFUSED;
  }

  #escapedString(start: number, firstMark: number): number {
    const { bytes, view } = this;
    let to = this.#spare;
    for (let from = start, at = firstMark; ; at = nextMark(this.#marks.bits, from)) {
      to = copyText(view, from, at, view, to);
      if (bytes[at] === QUOTE) {
        this.start = this.#spare;
        this.end = this.#spare = to;
        return at + 1;
      }
      if (bytes[at] !== BACKSLASH) return REFUSED;
      from = at + 2;
      if (ESCAPED[bytes[at + 1]] !== 0) {
        bytes[to++] = ESCAPED[bytes[at + 1]];
        continue;
      }
      let code = this.#unitAt(at);
      from = at + 6;
      if (code >> 11 === 0x1b) {
        const low = this.#unitAt(from);
        code = code < 0xdc00 && low >> 10 === 0x37 ? 0x10000 + ((code & 0x3ff) << 10) + (low & 0x3ff) : -1;
        from += 6;
      }
      if (code < 0) return REFUSED;
      to = putCharacter(bytes, to, code);
    }
  }

  /** The code of `\u00e9`, or a negative number. */
  #unitAt(at: number): number {
    const { bytes } = this;
    if (bytes[at] !== BACKSLASH || bytes[at + 1] !== 0x75) return -1;
    return (HEX[bytes[at + 2]] << 12) | (HEX[bytes[at + 3]] << 8) | (HEX[bytes[at + 4]] << 4) | HEX[bytes[at + 5]];
  }
}

function putCharacter(bytes: Buffer, start: number, code: number): number {
  const more = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  bytes[start] = more === 0 ? code : (0xff80 >> more) | (code >> (6 * more));
  for (let i = 1; i <= more; i++) bytes[start + i] = 0x80 | ((code >> (6 * (more - i))) & 0x3f);
  return start + more + 1;
}
