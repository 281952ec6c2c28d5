import { HowdahError } from '../../base/errors.js';
import { nameOf } from '../../stores/uri.js';
import type { CsvReadOptions } from './options.js';
import type { Row } from './rows.js';
import { looksLikeData, looksNumeric, type SampleRow } from './sample.js';

export function givenNames({ header }: CsvReadOptions, first: SampleRow): string[] {
  if (header === false) return first.fields.map((_, at) => `_c${at}`);
  const names = Array.isArray(header) && header.every((name) => typeof name === 'string');
  if (names && header.length > 0 && new Set(header).size === header.length) return header;
  throw new HowdahError('INVALID_ARGUMENT', 'header must be true, false or an array of different names.');
}

/** Whether the first row has words where the rest have numbers, and no number of its own. */
function isSecondHeader([first, ...rest]: SampleRow[], { nullValue = [] }: CsvReadOptions): boolean {
  if (rest.length < 3 || first.fields.some(looksNumeric)) return false;
  const isWord = (field: string | null) => field !== null && ![nullValue].flat().includes(field);
  return first.fields.some((field, at) => isWord(field) && rest.every(({ fields }) => looksNumeric(fields[at])));
}

export function headerNames(
  header: SampleRow,
  rows: SampleRow[],
  line: number,
  options: CsvReadOptions,
  notices: string[],
): string[] {
  if (header.flawed) {
    const problem = `The quotes of the header, on line ${line}, do not pair up.`;
    throw new HowdahError('BAD_RECORD', `${problem} Set quote or delimiter.`);
  }
  const names = [...header.fields];
  // A delimiter that ends every line does not make a column.
  while (names.at(-1) === null && rows.every(({ fields }) => !fields[names.length - 1])) names.pop();
  if (names.length > 2 && names.slice(1).every((name) => name === null)) {
    const advice = 'Set skipLines to the number of lines above the header, or header to false.';
    throw new HowdahError('BAD_RECORD', `Line ${line} looks like a title, not a header. ${advice}`);
  }
  const recurs = (name: string | null, at: number) =>
    name !== null && rows.some(({ fields, raw }) => fields[at] === name && raw !== header.raw);
  if (options.header === undefined && (names.some(looksLikeData) || names.some(recurs))) {
    notices.push('the header has what looks like a value in it. If the first row is data, set header to false.');
  }
  if (names.includes(null, 1)) notices.push('some columns have no name in the header, and are called _c1 and so on.');
  if (isSecondHeader(rows, options)) {
    notices.push('the row below the header looks like units or a second header; it was read as data.');
  }
  return distinctNames(names, notices);
}

function distinctNames(names: Row, notices: string[]): string[] {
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

/** The names that Spark, Hadoop, Hive, Redshift, Snowflake, BigQuery and `split` give the parts of one export. */
const PART = /^part-|^\d+_\d+|_part_\d+|^data_\d+_\d+_\d+|(?:^|\D)0{9}\d{3}(?:\.|$)|^x[a-z]{2}(?:\.|$)/;

export interface FirstRow {
  uri: string;
  header: Row;
}

/** Two parts of one export start alike if they have headers. Other files may be of different tables. */
export function compareHeaders(a: FirstRow, b: FirstRow, warn: (message: string) => void): void {
  const shared = a.header.filter((name) => name !== null && b.header.includes(name));
  const areValues = (row: Row) => row.some((name) => !shared.includes(name) && looksLikeData(name));
  const differInValues = a.header.length === b.header.length && areValues(a.header) && areValues(b.header);
  if (shared.length > 0 && !differInValues) return;
  const problem = `The first rows of ${a.uri} and ${b.uri} differ too much to be the header of one table.`;
  const message = `${problem} If the files have no header, set header to false; if each has its own, to true.`;
  if (PART.test(nameOf(a.uri)) && PART.test(nameOf(b.uri))) throw new HowdahError('INVALID_ARGUMENT', message);
  warn(message);
}
