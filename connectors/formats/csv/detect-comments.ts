import type { Dialect } from './dialect.js';
import { COMMENT } from './rows.js';
import { type Head, looksLikeData, rowsOf, type SampleRow, sampleRow, sampleRows } from './sample.js';

export interface Comments {
  /** The first row after those at the top. */
  first: SampleRow;
  /** What starts those further down. */
  comment: string;
}

/** Lines that start with `#` and cannot be rows of the table. A header such as `#id,name` and `#ff0000,red` can. */
export function detectComments(head: Head, dialect: Dialect, hasHeader: boolean): Comments | undefined {
  if (head.bytes[0] !== 0x23 && !head.bytes.includes('\n#') && !head.bytes.includes('\r#')) return undefined;
  const hashed = { ...dialect, comment: '#' };
  const [top] = sampleRows(head, hashed, 1);
  if (!top || top.fields.length < 2) return undefined;
  const lines: SampleRow[] = [];
  for (const rows of rowsOf(head, hashed)) {
    for (let row = 0; row < rows.count; row++) if (rows.flags[row] === COMMENT) lines.push(sampleRow(rows, row));
  }
  const isSpaced = ({ raw }: SampleRow) => raw.startsWith('# ');
  const fits = ({ start, end }: SampleRow) =>
    sampleRows({ ...head, bytes: head.bytes.subarray(start, end), whole: true }, dialect)[0].fields.length ===
    top.fields.length;
  const mayBeRow = (line: SampleRow) => !isSpaced(line) && !line.raw.startsWith('##') && fits(line);

  const above = lines.filter(({ start }) => start < top.start);
  const below = lines.slice(above.length);
  if (above.every(fits) && !below.some((line) => isSpaced(line) && !fits(line))) return undefined;
  let first = top;
  while (above.length > 0 && mayBeRow(above[above.length - 1])) first = above.pop() as SampleRow;
  // NumPy writes its header as a comment.
  const last = above.at(-1);
  if (first === top && hasHeader && last && fits(last) && top.fields.some(looksLikeData)) first = last;
  return { first, comment: below.every(isSpaced) || first !== top || below.some(mayBeRow) ? '# ' : '#' };
}
