import { ByteWriter } from '../../base/bytes/byte-writer.js';
import { HowdahError } from '../../base/errors.js';
import { type Encoding, encodingNamed, utf8 } from '../../base/text/encodings.js';
import { compressing } from '../../codecs/files.js';
import type { RecordWriter } from '../../datasets/format.js';
import type { OutputPart } from '../../datasets/output/file-output-format.js';
import type { ColumnBatch } from '../../schema/columns/column.js';
import { recordsOf } from '../../schema/columns/records.js';
import { sliceBatch } from '../../schema/columns/select.js';
import { byteLengthOf } from '../../schema/columns/size.js';
import { inFieldOrder } from '../../schema/field-order.js';
import { inArena } from './arena.js';

/** Lines are joined into pieces this long, as one rare character makes a whole string several times slower to encode. */
const PIECE_LENGTH = 4096;
/** Encoding into room that is already there saves a pass to measure the text. It holds nothing between calls. */
const scratch = Buffer.allocUnsafeSlow(512 * 1024);

/** A batch is printed in slices of about this much text, and of no more values than fit the arena with room to spare. */
const SLICE_SIZE = 1 << 20;
const MAX_SLICE_VALUES = 8 << 20;
const MAX_SLICE_ROWS = 4096;

/** How a format turns records into lines. */
export interface LinePrinter {
  linesOf(batch: unknown[]): string[];
  /**
   * The same lines for a column batch, as UTF-8 with the delimiter after each. It runs inside `inArena`. Where it gives
   * nothing or does not fit there, records are made.
   */
  bytesOf?(batch: ColumnBatch): Buffer | undefined;
  /** What follows each line. The default is LF. */
  delimiter?: string;
}

export interface TextOptions {
  encoding?: string;
  codec?: string;
}

/** Whether the pieces of such a file can simply follow each other: gzip and zstd allow several streams in a file. */
export function joinsAsText({ encoding = 'utf-8', codec = 'none' }: TextOptions): boolean {
  return /^utf-?8$/i.test(encoding) && ['none', 'gzip', 'zstd'].includes(codec);
}

/**
 * The one place where text becomes bytes: encoding, byte-order mark and codec. A character that the encoding lacks is
 * TYPE_MISMATCH.
 */
export async function lineWriter(
  part: OutputPart,
  options: TextOptions,
  { linesOf, bytesOf, delimiter = '\n' }: LinePrinter,
): Promise<Required<RecordWriter<unknown, void>>> {
  const encoding = await encodingNamed(options.encoding);
  const sink = await compressing(await part.create(), options.codec);
  let atStart = !part.piece?.index;
  let rowLength = 1024;
  // New memory for each slice would be tens of megabytes of garbage between two collections.
  const reused = sink.keepsNothing ? new ByteWriter(0) : undefined;

  function outOfArena(bytes: Buffer | undefined): Buffer | undefined {
    if (!bytes || !reused) return bytes && Buffer.from(bytes);
    reused.length = 0;
    reused.bytes(bytes);
    return reused.peek();
  }

  async function write(batch: unknown[]): Promise<void> {
    const lines = linesOf(batch);
    const chunks = encodeLines(lines, delimiter, encoding);
    // A reader drops one mark at the start, so text that begins with U+FEFF needs another in front.
    if (atStart && chunks.length > 0 && (encoding.unit > 1 || lines[0].startsWith('\ufeff'))) {
      chunks.unshift(encodeExactly('\ufeff', encoding));
    }
    atStart &&= chunks.length === 0;
    for (const chunk of chunks) await sink.write(chunk);
  }

  async function writeColumns(batch: ColumnBatch): Promise<void> {
    const size = batch.columns.reduce((sum, column) => sum + byteLengthOf(column), 1);
    const most = Math.min(Math.ceil((MAX_SLICE_VALUES * batch.length) / size), MAX_SLICE_ROWS);
    for (let from = 0, step = 0; from < batch.length; from += step) {
      step = Math.min(Math.ceil(SLICE_SIZE / rowLength), most);
      const slice = sliceBatch(batch, from, from + step);
      const bytes = encoding === utf8 && bytesOf && inArena(() => outOfArena(bytesOf(slice)));
      if (bytes) rowLength = bytes.length / slice.length;
      await (bytes ? sink.write(bytes) : write(inFieldOrder(slice.type, recordsOf(slice))));
      atStart = false;
    }
  }

  return { write, writeColumns, close: () => sink.close(), abort: () => sink.abort() };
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
