import { FIRST_GREGORIAN_DAY, FIRST_MODERN_SECOND } from '../../../schema/calendar.js';
import { formatDecimal } from '../../../schema/decimal.js';
import { compareKeys } from '../../../schema/ordering.js';
import { type ColumnStatistics, Kind } from '../messages.js';
import type { Node } from '../tree.js';

type Bound = number | bigint | Uint8Array;

/** What is known of some values of a column, as plain data. Timestamps are in milliseconds. */
export interface Summary {
  /** Those that are not null. */
  values: number;
  hasNull: boolean;
  /** Of floats, of the lengths of strings, or of booleans as 0 and 1. */
  sum: number;
  min?: Bound;
  max?: Bound;
}

/** A longer string is cut to this in the statistics. */
export const MAX_BOUND_BYTES = 1024;

export const emptySummary = (): Summary => ({ values: 0, hasNull: false, sum: 0 });

/** As in Java and Spark, NaN is the greatest number. */
export function widen(summary: Summary, min: Bound | undefined, max: Bound | undefined): void {
  if (min !== undefined && (summary.min === undefined || compareKeys(min, summary.min) < 0)) summary.min = min;
  if (max === undefined) return;
  if (summary.max === undefined || Number.isNaN(max) || compareKeys(max, summary.max) > 0) summary.max = max;
}

export function merged(summaries: Summary[]): Summary {
  const total = emptySummary();
  for (const { values, hasNull, sum, min, max } of summaries) {
    total.values += values;
    total.hasNull ||= hasNull;
    total.sum += sum;
    widen(total, min, max);
  }
  return total;
}

export function statisticsOf(summary: Summary, node: Node): ColumnStatistics {
  return { values: summary.values, hasNull: summary.hasNull, ...typedStatistics(summary, node) };
}

function typedStatistics(summary: Summary, { kind, scale }: Node): ColumnStatistics {
  const { sum } = summary;
  const { min, max } = summary as { min?: number; max?: number };
  const bounds = <T>(convert: (bound: number) => T) =>
    min === undefined || max === undefined ? {} : { min: convert(min), max: convert(max) };
  switch (kind) {
    case Kind.BOOLEAN:
      return { boolean: { trues: [sum] } };
    case Kind.BYTE:
    case Kind.SHORT:
    case Kind.INT:
    case Kind.LONG:
      return { integer: bounds(BigInt) };
    case Kind.FLOAT:
    case Kind.DOUBLE:
      // Java's filters put -0 below 0, while SQL has them equal.
      return { double: { min: min === 0 ? -0 : min, max: max === 0 ? 0 : max, sum } };
    case Kind.STRING:
      return stringStatistics(summary);
    case Kind.BINARY:
      return { binary: { length: BigInt(sum) } };
    case Kind.DECIMAL:
      return { decimal: bounds((unscaled) => formatDecimal(unscaled, scale)) };
    // Spark compares old days in another calendar than that of the bounds, and would skip rows that match.
    case Kind.DATE:
      return (min ?? 0) < FIRST_GREGORIAN_DAY ? {} : { date: bounds(Number) };
    case Kind.TIMESTAMP:
      return (min ?? 0) < FIRST_MODERN_SECOND * 1000 ? {} : { timestamp: bounds(BigInt) };
    default:
      return {};
  }
}

function stringStatistics({ min, max, sum }: Summary): ColumnStatistics {
  const length = BigInt(sum);
  if (min === undefined || max === undefined) return { string: { length } };
  const [least, greatest] = [min, max].map((bound) => Buffer.from(bound as Uint8Array));
  const [lowerBound, prefix] = [least, greatest].map(safePrefix);
  const lower = lowerBound.length === least.length ? { min: least } : { lowerBound };
  if (prefix.length === greatest.length) return { string: { ...lower, max: greatest, length } };
  const upperBound = successorOf(prefix);
  return upperBound ? { string: { ...lower, upperBound, length } } : {};
}

/**
 * Bounds are in the order of UTF-8, but Java's filters compare in that of UTF-16. The two differ only from U+E000 on,
 * so a bound stops before such a character.
 */
function safePrefix(text: Buffer): Buffer {
  let end = 0;
  while (end < Math.min(text.length, MAX_BOUND_BYTES) && text[end] < 0xee) end++;
  while ((text[end] & 0xc0) === 0x80) end--;
  return text.subarray(0, end);
}

/** A string that is greater than all that start with `prefix`. */
function successorOf(prefix: Buffer): Buffer | undefined {
  const text = prefix.toString().replace(/\ud7ff+$/, '');
  if (text === '') return undefined;
  return Buffer.from(text.slice(0, -1) + String.fromCharCode(text.charCodeAt(text.length - 1) + 1));
}
