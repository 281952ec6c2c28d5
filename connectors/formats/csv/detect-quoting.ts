// Settles what the options leave open about quotes and escapes, by reading the start of the file each way.
import type { Dialect } from './dialect.js';
import { CONTROLS } from './field-scanner.js';
import type { CsvReadOptions } from './options.js';
import { BARE_QUOTE, COMMENT, LITERAL, STRAY, UNCLOSED } from './rows.js';
import { type Head, rowsOf } from './sample.js';

export const BARE_QUOTES = "quotes that cannot be quoting were read as text. If no quote is quoting, set quote to ''.";

export interface Quoting {
  dialect: Dialect;
  notice?: string;
  /** Nothing showed whether escapes work outside quotes. */
  isGuess?: boolean;
}

export function detectQuoting(head: Head, options: CsvReadOptions, dialect: Dialect): Quoting {
  const { quote, escape: mark } = dialect;
  if (quote === '') return { dialect };
  if (mark !== quote) return options.escapeUnquoted === undefined ? detectEscapes(head, dialect) : { dialect };
  const mayEscape = options.escape === undefined && head.bytes.includes(`\\${quote}`);
  if (!mayEscape && !(dialect.bareQuotes && head.bytes.includes(quote))) return { dialect };

  const standard = survey(head, dialect);
  const spark = { ...dialect, escape: '\\' };
  if (mayEscape && survey(head, spark).faults < standard.faults) return { dialect: spark };
  // A tool that leaves bare quotes never quotes, so `"Heroes"` keeps its quotes too, unless such fields are the rule.
  const unquoted = { ...dialect, quote: '', escape: '' };
  const neverQuotes =
    standard.bare > 0 && standard.bare * 2 >= standard.quoted && survey(head, unquoted).uneven <= standard.uneven;
  return neverQuotes
    ? { dialect: unquoted, notice: 'its quotes cannot be quoting, so they were read as text.' }
    : { dialect };
}

/** Redshift and MySQL escape everywhere. Spark does so only inside quotes, and leaves `C:\new` as it is. */
function detectEscapes(head: Head, dialect: Dialect): Quoting {
  const everywhere = { ...dialect, escapeUnquoted: true };
  const inside = survey(head, dialect);
  const { faults } = survey(head, everywhere);
  if (faults !== inside.faults) return { dialect: faults < inside.faults ? everywhere : dialect };
  return inside.quoted > 0 || hasLoneEscape(head, dialect) ? { dialect } : { dialect: everywhere, isGuess: true };
}

function hasLoneEscape({ bytes }: Head, { escape: mark, delimiter }: Dialect): boolean {
  const text = bytes.toString();
  const escapable = `${mark}${delimiter[0]}\r\n"'N${Object.keys(CONTROLS).join('')}`;
  for (let at = text.indexOf(mark); at >= 0 && at + 2 < text.length; at = text.indexOf(mark, at + 2)) {
    if (!escapable.includes(text[at + 1])) return true;
  }
  return false;
}

/** Counts of rows: those not of the commonest width, those with bare quotes or quoted fields, and all that are amiss. */
function survey(head: Head, dialect: Dialect) {
  const widths = new Map<number, number>();
  let [count, commonest, flawed, bare, quoted] = [0, 0, 0, 0, 0];
  const batches = rowsOf(head, dialect);
  let next = batches.next();
  for (; !next.done; next = batches.next()) {
    const rows = next.value;
    for (let row = 0; row < rows.count; row++) {
      const [flags, first, width] = [rows.flags[row], rows.firsts[row], rows.widths[row]];
      if (flags === COMMENT || rows.isBlank(row)) continue;
      count++;
      widths.set(width, (widths.get(width) ?? 0) + 1);
      commonest = Math.max(commonest, widths.get(width) as number);
      if (flags & (STRAY | UNCLOSED)) flawed++;
      if (flags & BARE_QUOTE) bare++;
      else if (rows.kinds.subarray(first, first + width).includes(LITERAL)) quoted++;
    }
  }
  const uneven = count - commonest;
  // A quote that is open where the head ends may be sound, so it only breaks a tie.
  return { uneven, bare, quoted, faults: uneven + flawed + bare + (next.value ? 0.5 : 0) };
}
