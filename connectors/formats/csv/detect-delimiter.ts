import { HowdahError } from '../../base/errors.js';
import { type Dialect, dialectOf, hasHeader, isControl } from './dialect.js';
import type { CsvReadOptions } from './options.js';
import { type Head, sampleRows, titleRows } from './sample.js';

export const USUAL_DELIMITERS = [',', ';', '\t', '|', '\x01'];

/** The usual delimiter that cuts the rows most evenly, or `preferred` where none does better. */
export function detectDelimiter(head: Head, options: CsvReadOptions, preferred: string): string {
  const present = USUAL_DELIMITERS.filter((candidate) => candidate !== preferred && head.bytes.includes(candidate));
  if (present.length === 0) return preferred;
  const fits = [preferred, ...present].map((delimiter) => ({ delimiter, fit: bestFit(head, options, delimiter) }));
  const top = Math.max(...fits.map(({ fit }) => fit));
  if (top < 0.5 || (preferred === '\t' && fits[0].fit > 0)) return preferred;
  const best = fits.filter(({ fit }) => fit === top).map(({ delimiter }) => delimiter);
  if (best.length === 1 || best.some(isControl)) return best.findLast(isControl) ?? best[0];
  const both = best.map((delimiter) => `'${delimiter}'`).join(' and ');
  throw new HowdahError('BAD_RECORD', `Both ${both} cut this file into even columns. Say which with delimiter.`);
}

/** Comments and escapes are settled after the delimiter, so each is tried here. A fit that needs them counts for less. */
function bestFit(head: Head, options: CsvReadOptions, delimiter: string): number {
  const plain = dialectOf(options, delimiter);
  const dialects = [plain];
  const alsoWith = (change: Partial<Dialect>) => dialects.push(...dialects.map((each) => ({ ...each, ...change })));
  if (options.comment === undefined && head.bytes[0] === 0x23) alsoWith({ comment: '#' });
  if (options.escape === undefined && plain.quote && head.bytes.includes(`\\${plain.quote}`))
    alsoWith({ escape: '\\' });
  if (plain.escape !== plain.quote && options.escapeUnquoted === undefined) alsoWith({ escapeUnquoted: true });
  return Math.max(...dialects.map((each) => fitOf(head, options, each) * (each === plain ? 1 : 0.99)));
}

/** The share of rows that are as wide as the first; none for a single column. */
function fitOf(head: Head, options: CsvReadOptions, dialect: Dialect): number {
  const all = sampleRows(head, dialect);
  const rows = all.slice(hasHeader(options) ? titleRows(all) : 0);
  const width = rows[0]?.fields.length ?? 0;
  if (width < 2 || rows[0].flawed) return 0;
  // Under the wrong delimiter a quote seems to open nothing, and what it encloses comes to light.
  if (options.quote === undefined && !rows[0].raw.replace(/"[^"]*("|$)/g, '').includes(dialect.delimiter)) return 0;
  return rows.filter(({ fields, flawed }) => !flawed && fields.length === width).length / rows.length;
}
