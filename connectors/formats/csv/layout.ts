import { RecordSpool } from '../../base/bytes/record-spool.js';
import { type Limits, limitExceeded } from '../../base/conf/limits.js';
import { HowdahError } from '../../base/errors.js';
import { wholeOption } from '../../base/options.js';
import { type ColumnType, inferType, regionalNumber } from './column-types.js';
import {
  dialectOf,
  findDelimiter,
  type Head,
  hasHeader,
  looksNumeric,
  type SampleRow,
  sampleRows,
  titleRows,
  USUAL_DELIMITERS,
} from './dialect.js';
import type { CsvReadOptions } from './options.js';
import type { Dialect, Row } from './parser.js';

/** Every task of a file judges it by exactly this many characters, so they all agree. */
const HEAD_LENGTH = 1 << 17;

/** What the start of a file says about all of it. */
export interface Layout {
  dialect: Dialect;
  columns: string[];
  /** With `inferTypes`. */
  types?: ColumnType[];
  /** The first row, when it is a header. */
  header?: Row;
  /** Where the first row starts: in characters, and as a line number. */
  start: number;
  line: number;
  /** Guesses that the user should hear of. */
  notices: string[];
}

/** Reads as much of `pieces` as it needs, and returns that text too. A file with no rows has no layout. */
export async function readLayout(
  pieces: AsyncIterator<string>,
  options: CsvReadOptions,
  preferred: string,
  limits: Limits,
): Promise<{ layout?: Layout; text: string }> {
  let text = '';
  let ended = false;
  let hasLineEnd = false;
  for (let length = HEAD_LENGTH; ; length *= 8) {
    const more = new RecordSpool<string>();
    while ((text.length + more.length <= length || !hasLineEnd) && !ended) {
      const next = await pieces.next();
      ended = next.done === true;
      if (!ended) more.add(next.value);
      hasLineEnd ||= !ended && /[\r\n]/.test(next.value);
      if (text.length + more.length > limits.record + HEAD_LENGTH * 8)
        throw limitExceeded(limits, 'record', 'The first CSV row');
    }
    text += more.take().join('');
    const whole = text.length <= length;
    const layout = layoutOf({ text: text.slice(0, length), whole, limits }, options, preferred);
    if (layout || whole) return { layout, text };
  }
}

function layoutOf(file: Head, options: CsvReadOptions, preferred: string): Layout | undefined {
  const { skipped, lines, declared } = preambleOf(file.text, options);
  const head = { ...file, text: file.text.slice(skipped) };
  const chosen = options.delimiter ?? declared;
  const looking = dialectOf(options, chosen ?? findDelimiter(head, options, preferred));
  const sample = sampleRows(head, looking);
  const title = hasHeader(options) && options.skipLines === undefined ? titleRows(sample) : 0;
  const [first, ...others] = sample.slice(title);
  if (!first) return undefined;

  const line = lines + first.line + 1;
  const notices = title > 0 ? [`what stands above line ${line} was taken for a title and skipped. See skipLines.`] : [];
  const dialect = { ...looking, trim: looking.trim && (options.trim ?? isPadded(first, looking.delimiter)) };
  const header = hasHeader(options) ? first.fields : undefined;
  const columns = header ? headerNames(first, others, line, notices) : givenNames(options, sample);
  if (columns.length === 1 && chosen === undefined) {
    const other = USUAL_DELIMITERS.find((mark) => others.length > 0 && others.every(({ raw }) => isCut(raw, mark)));
    if (other) notices.push(`read as one column, though ${JSON.stringify(other)} is in each row. See delimiter.`);
  }
  let types: ColumnType[] | undefined;
  if (options.inferTypes) {
    const rows = sampleRows({ ...head, text: head.text.slice(first.start) }, dialect, Infinity).slice(header ? 1 : 0);
    types = columns.map((name, at) => {
      const values = rows.flatMap(({ fields }) => fields[at] || []);
      const regional = regionalNumber(values, dialect.delimiter);
      if (regional === undefined) return inferType(values);
      notices.push(`column '${name}' stays text, because what ${regional} means depends on the country.`);
      return 'string';
    });
  }
  return { dialect, columns, types, header, start: skipped + first.start, line, notices };
}

const isCut = (raw: string, mark: string) => raw.includes(mark) && !raw.startsWith('"');

/** The lines that `skipLines` names, and Excel's `sep=;` line. */
function preambleOf(text: string, { skipLines = 0 }: CsvReadOptions) {
  wholeOption('skipLines', skipLines, 0);
  const declared = /^("?)sep=([^\r\n])\1[,;\t]*(?:[\r\n]|$)/i.exec(text)?.[2];
  const lines = Math.max(skipLines, declared ? 1 : 0);
  const lineEnd = /\r\n?|\n/g;
  for (let line = 0; line < lines; line++) if (!lineEnd.test(text)) return { skipped: text.length, lines, declared };
  return { skipped: lineEnd.lastIndex, lines, declared };
}

/** Whether the row is typed as `a, b, c`. */
function isPadded({ fields, raw }: SampleRow, delimiter: string): boolean {
  const parts = raw.split(delimiter).slice(1);
  return fields.length > 1 && parts.every((part) => part.startsWith(' '));
}

function givenNames({ header }: CsvReadOptions, sample: SampleRow[]): string[] {
  if (header === false) return sample[0].fields.map((_, at) => `_c${at}`);
  const names = Array.isArray(header) && header.every((name) => typeof name === 'string');
  if (names && header.length > 0 && new Set(header).size === header.length) return header;
  throw new HowdahError('INVALID_ARGUMENT', 'header must be true, false or an array of different names.');
}

/** Whether the first row has words where the rest have numbers, and no number of its own. */
function isSecondHeader([first, ...rest]: SampleRow[]): boolean {
  if (rest.length < 3 || first.fields.some(looksNumeric)) return false;
  return first.fields.some((field, at) => field !== null && rest.every(({ fields }) => looksNumeric(fields[at])));
}

function headerNames(header: SampleRow, rows: SampleRow[], line: number, notices: string[]): string[] {
  if (header.flawed) {
    throw new HowdahError(
      'BAD_RECORD',
      `The quotes of the header, on line ${line}, do not pair up. Set quote or delimiter.`,
    );
  }
  const names = [...header.fields];
  // A delimiter that ends every line does not make a column.
  while (names.at(-1) === null && rows.every(({ fields }) => !fields[names.length - 1])) names.pop();
  if (names.length > 2 && names.slice(1).every((name) => name === null)) {
    const advice = 'Set skipLines to the number of lines above the header, or header to false.';
    throw new HowdahError('BAD_RECORD', `Line ${line} looks like a title, not a header. ${advice}`);
  }
  if (names.some(looksNumeric)) notices.push('the header has a number in it. If it is data, set header to false.');
  if (names.includes(null, 1)) notices.push('some columns have no name in the header, and are called _c1 and so on.');
  if (isSecondHeader(rows))
    notices.push('the row below the header looks like units or a second header; it was read as data.');

  const written = new Set(names);
  const lastSuffix = new Map<string, number>();
  return names.map((name, at) => {
    const base = name ?? `_c${at}`;
    let suffix = lastSuffix.get(base) ?? (name === null && written.has(base) ? 1 : 0);
    do suffix++;
    while (suffix > 1 && written.has(`${base}_${suffix}`));
    lastSuffix.set(base, suffix);
    if (suffix === 1) return base;
    if (suffix < 10) notices.push(`the column name '${base}' is repeated; column ${at + 1} is '${base}_${suffix}'.`);
    return `${base}_${suffix}`;
  });
}
