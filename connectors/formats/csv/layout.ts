import { isUtf8 } from 'node:buffer';
import { RecordSpool } from '../../base/bytes/record-spool.js';
import { type Limits, limitExceeded } from '../../base/conf/limits.js';
import { wholeOption } from '../../base/options.js';
import { undecodable, utf8 } from '../../base/text/encodings.js';
import { BYTE_ORDER_MARK } from '../../containers/text/utf8.js';
import { detectComments } from './detect-comments.js';
import { detectDelimiter, USUAL_DELIMITERS } from './detect-delimiter.js';
import { detectQuoting } from './detect-quoting.js';
import { type Dialect, dialectOf, hasHeader } from './dialect.js';
import { CR, LF } from './field-scanner.js';
import { givenNames, headerNames } from './header.js';
import type { CsvReadOptions } from './options.js';
import type { Row } from './rows.js';
import { type Head, type SampleRow, sampleRows, titleRows } from './sample.js';
import type { Place } from './tokenizer.js';

/** Every task of a file judges it by exactly this many bytes, so they all agree. */
const HEAD_LENGTH = 1 << 17;

/** What the start of a file says about all of it. */
export interface Layout {
  dialect: Dialect;
  columns: string[];
  /** The first row, when it is a header. */
  header?: Row;
  /** Where the first row after any header starts. */
  data: Place;
  /** The part of the head that starts there. */
  sample: Head;
  /** Guesses that the user should hear of. */
  notices: string[];
  /** Nothing in the head showed whether escapes work outside quotes. */
  guessesEscapes: boolean;
}

export interface LayoutJob {
  uri: string;
  options: CsvReadOptions;
  /** The delimiter that the format's name suggests. */
  preferred: string;
  limits: Limits;
}

/** Reads as much of `chunks` as it needs, and returns those bytes too. A file with no rows has no layout. */
export async function readLayout(
  chunks: AsyncIterator<Buffer>,
  job: LayoutJob,
): Promise<{ layout?: Layout; bytes: Buffer }> {
  const { limits } = job;
  let bytes = Buffer.alloc(0);
  let ended = false;
  let hasLineEnd = false;
  for (let length = HEAD_LENGTH; ; ) {
    const more = new RecordSpool<Buffer>();
    // A pipe that has gone quiet gives an empty chunk. Its rows should not wait for a head that may take hours.
    let isQuiet = false;
    while ((bytes.length + more.length <= length || !hasLineEnd) && !ended && !isQuiet) {
      const next = await chunks.next();
      ended = next.done === true;
      if (ended) break;
      more.add(Buffer.from(next.value));
      hasLineEnd ||= next.value.includes(LF) || next.value.includes(CR);
      isQuiet = hasLineEnd && next.value.length === 0;
      if (bytes.length + more.length > limits.record + HEAD_LENGTH * 8) {
        throw limitExceeded(limits, 'record', 'The first CSV row');
      }
    }
    bytes = Buffer.concat([bytes, ...more.take()]);
    const whole = ended && bytes.length <= length;
    const layout = layoutOf({ bytes: bytes.subarray(0, length), whole, limits }, job);
    if (whole || (layout && (!isQuiet || layout.sample.bytes.includes(LF)))) return { layout, bytes };
    if (!isQuiet) length *= 8;
  }
}

function layoutOf(file: Head, { options, preferred, uri }: LayoutJob): Layout | undefined {
  const notices: string[] = [];
  const { place, declared } = preambleOf(file.bytes, options);
  const rest = (): Head => ({ ...file, bytes: file.bytes.subarray(place.offset) });
  const skip = (bytes: number, lines: number) => {
    place.offset += bytes;
    place.line += lines;
  };
  const chosen = options.delimiter ?? declared;
  let looking = dialectOf(options, chosen ?? detectDelimiter(rest(), options, preferred));

  const comments = options.comment === undefined ? detectComments(rest(), looking, hasHeader(options)) : undefined;
  if (comments) {
    notices.push(
      "lines that start with # were taken for comments and skipped. Set comment to '#', or to '' to keep them.",
    );
    skip(comments.first.start, comments.first.line);
    // The header itself may be written as a comment.
    if (!comments.first.raw.startsWith('# ')) looking = { ...looking, comment: comments.comment };
  }
  const quoting = detectQuoting(rest(), options, looking);
  if (quoting.notice) notices.push(quoting.notice);

  const sample = sampleRows(rest(), quoting.dialect);
  const title = hasHeader(options) && options.skipLines === undefined ? titleRows(sample) : 0;
  const [first, ...others] = sample.slice(title);
  if (!first) return undefined;
  const line = place.line + first.line;
  if (title > 0) notices.push(`what stands above line ${line} was taken for a title and skipped. See skipLines.`);
  const dialect = { ...quoting.dialect, trim: looking.trim && (options.trim ?? isPadded(first, looking.delimiter)) };

  const header = hasHeader(options) ? first.fields : undefined;
  if (header) {
    const written = rest().bytes.subarray(first.start, first.end);
    if (!isUtf8(written)) throw undecodable(written, utf8, uri, (at) => place.offset + first.start + at);
    skip(nextLine(rest().bytes, first.end), first.line + first.raw.split(/\r\n?|\n/).length);
  } else if (!options.keepEmptyRows) skip(first.start, first.line);
  const columns = header ? headerNames(first, others, line, options, notices) : givenNames(options, first);
  if (columns.length === 1 && chosen === undefined) {
    const other = USUAL_DELIMITERS.find((mark) => others.length > 0 && others.every(({ raw }) => isCut(raw, mark)));
    if (other) notices.push(`read as one column, though ${JSON.stringify(other)} is in each row. See delimiter.`);
  }
  if (options.nullValue === undefined && sample.some(({ fields }) => fields.includes('\\N'))) {
    notices.push('\\N was read as text. If it stands for null, as in Hive and MySQL, set nullValue to it.');
  }
  return { dialect, columns, header, data: place, sample: rest(), notices, guessesEscapes: quoting.isGuess === true };
}

const isCut = (raw: string, mark: string) => raw.includes(mark) && !raw.startsWith('"');

/** Just past the first line break from `from` on, or the end. */
function nextLine(bytes: Buffer, from: number): number {
  let at = from;
  while (at < bytes.length && bytes[at] !== LF && bytes[at] !== CR) at++;
  return Math.min(bytes.length, at + (bytes[at] === CR && bytes[at + 1] === LF ? 2 : 1));
}

/** Passes over the byte-order mark, the lines that `skipLines` names, and Excel's `sep=;` line. */
function preambleOf(bytes: Buffer, { skipLines = 0 }: CsvReadOptions) {
  wholeOption('skipLines', skipLines, 0);
  let offset = BYTE_ORDER_MARK.equals(bytes.subarray(0, 3)) ? 3 : 0;
  const opening = bytes.toString(undefined, offset, Math.min(nextLine(bytes, offset), HEAD_LENGTH));
  const declared = /^("?)sep=([^\r\n])\1[,;\t]*(?:[\r\n]|$)/i.exec(opening)?.[2];
  const lines = Math.max(skipLines, declared ? 1 : 0);
  for (let line = 0; line < lines && offset < bytes.length; line++) offset = nextLine(bytes, offset);
  return { place: { offset, line: lines + 1 }, declared };
}

/** Whether the row is typed as `a, b, c`. */
function isPadded({ fields, raw }: SampleRow, delimiter: string): boolean {
  const parts = raw.split(delimiter).slice(1);
  return fields.length > 1 && parts.every((part) => part.startsWith(' '));
}
