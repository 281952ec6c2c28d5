import { HowdahError } from '../../base/errors.js';
import { type Encoding, encodingNamed, utf8 } from '../../base/text/encodings.js';
import { compressing } from '../../codecs/files.js';
import type { RecordWriter } from '../../datasets/format.js';
import type { ByteSink } from '../../stores/file-system.js';

/** Lines are joined into pieces this long, as one rare character makes a whole string several times slower to encode. */
const PIECE_LENGTH = 4096;
/** Encoding into room that is already there saves a pass to measure the text. It holds nothing between calls. */
const scratch = Buffer.allocUnsafeSlow(512 * 1024);

/**
 * The one place where text becomes bytes: encoding, byte-order mark and codec. It writes the lines that `linesOf` makes
 * of each batch, with `delimiter` after each. A character that the encoding lacks is TYPE_MISMATCH.
 */
export async function lineWriter(
  output: ByteSink,
  options: { encoding?: string; codec?: string },
  linesOf: (batch: unknown[]) => string[],
  delimiter = '\n',
): Promise<RecordWriter<unknown, void>> {
  const encoding = await encodingNamed(options.encoding);
  const sink = await compressing(output, options.codec);
  let isEmpty = true;
  return {
    async write(batch) {
      const lines = linesOf(batch);
      const chunks = encodeLines(lines, delimiter, encoding);
      // A reader drops one mark at the start, so text that begins with U+FEFF needs another in front.
      if (isEmpty && chunks.length > 0 && (encoding.unit > 1 || lines[0].startsWith('\ufeff'))) {
        chunks.unshift(encodeExactly('\ufeff', encoding));
      }
      isEmpty &&= chunks.length === 0;
      for (const chunk of chunks) await sink.write(chunk);
    },
    close: () => sink.close(),
    abort: () => sink.abort(),
  };
}

function encodeLines(lines: string[], delimiter: string, encoding: Encoding): Buffer[] {
  const chunks: Buffer[] = [];
  let used = 0;
  for (let start = 0, end = 0; start < lines.length; start = end) {
    for (let length = 0; end < lines.length && length < PIECE_LENGTH; end++) length += lines[end].length + 1;
    const text = lines.slice(start, end).join(delimiter) + delimiter;
    // No code unit takes more than four bytes.
    const most = text.length * 4;
    if (used > 0 && used + most > scratch.length) {
      chunks.push(Buffer.from(scratch.subarray(0, used)));
      used = 0;
    }
    if (most > scratch.length) chunks.push(encodeExactly(text, encoding));
    else if (encoding === utf8 && text.isWellFormed()) used += scratch.write(text, used);
    else used += encodeExactly(text, encoding).copy(scratch, used);
  }
  if (used > 0) chunks.push(Buffer.from(scratch.subarray(0, used)));
  return chunks;
}

export function encodeExactly(text: string, encoding: Encoding): Buffer {
  const bytes = encoding.encode(text);
  if (bytes) return bytes;
  const character = [...new Set(text)].find((each) => !encoding.encode(each)) ?? text[0];
  const code = `U+${character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0')}`;
  const at = character.isWellFormed() ? text.indexOf(character) : text.search(/\p{Surrogate}/u);
  const near = JSON.stringify(text.slice(Math.max(0, at - 20), at + 20));
  const advice = character.isWellFormed()
    ? "Set the option encoding to one that has it, such as 'utf-8'."
    : 'It is half of a character: cut strings between characters, or call toWellFormed().';
  throw new HowdahError('TYPE_MISMATCH', `${code}, in ${near}, cannot be written as ${encoding.name}. ${advice}`);
}
