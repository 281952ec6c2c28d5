import { Kernels } from '../../base/bytes/kernels.js';
import type { Encoding } from '../../base/text/encodings.js';
import code from './line-scan.wat';
import { LF } from './terminators.js';

/** Most runs are one piece. It stays in the processor's cache, and V8 allocates a much longer string far more slowly. */
const PIECE = 96 * 1024;
const PADDING = 64;
/** The flags in a word of line-scan.wat. */
const NOT_ASCII = 1;
const CRLF = 2;

function load() {
  const kernels = new Kernels<'scan'>(code);
  const out = PIECE + 2 * PADDING;
  const { buffer } = kernels.reserve(out + 4 * PIECE);
  return { scan: kernels.call.scan, out, text: Buffer.from(buffer, 0, out), words: new Int32Array(buffer, out) };
}

let scanner: ReturnType<typeof load> | false | undefined;

/**
 * The lines of a run whose encoding writes ASCII as ASCII. It takes the run as latin1, which is a plain copy, and
 * decodes again only the lines that are not ASCII. Decoding all of it for one rare character would be several times
 * slower, and could make every line two bytes wide.
 *
 * `undefined` leaves the run to the general way: when such lines are many, or a line does not decode, is longer than a piece or has no end.
 */
export function mostlyAsciiLines(bytes: Buffer, encoding: Encoding): string[] | undefined {
  scanner ??= loadIfPossible();
  if (!scanner) return undefined;
  const { text, words } = scanner;
  const pieces: string[][] = [];
  for (let at = 0; at < bytes.length; ) {
    // A piece never ends in a CR that could be half of a CRLF.
    const length = bytes.copy(text, 0, at, at + (bytes[at + PIECE] === LF ? PIECE + 1 : PIECE));
    text.fill(0, length, length + PADDING);
    const count = scanner.scan(length, scanner.out);
    const lines = count > 0 && cutLines(text, words, count, encoding);
    if (!lines) return undefined;
    pieces.push(lines);
    at += nextStart(words[count - 1]);
  }
  return pieces.length === 1 ? pieces[0] : ([] as string[]).concat(...pieces);
}

function cutLines(bytes: Buffer, words: Int32Array, count: number, encoding: Encoding): string[] | undefined {
  const latin1 = bytes.toString('latin1', 0, words[count - 1] >> 2);
  const lines = new Array<string>(count);
  for (let i = 0, start = 0, decoded = 0; i < count; start = nextStart(words[i++])) {
    const end = words[i] >> 2;
    if ((words[i] & NOT_ASCII) === 0) lines[i] = latin1.slice(start, end);
    else {
      const line = encoding.decode(bytes.subarray(start, end));
      if (line === undefined || ++decoded > 8 + (end >> 9)) return undefined;
      lines[i] = line;
    }
  }
  return lines;
}

function nextStart(word: number): number {
  return (word >> 2) + (word & CRLF ? 2 : 1);
}

/** There is no WebAssembly under `--jitless` or a low `ulimit -v`, and no SIMD on some old processors. */
function loadIfPossible(): ReturnType<typeof load> | false {
  try {
    return load();
  } catch {
    return false;
  }
}
