import { invalidOption } from '../../base/options.js';
import { parseTimestamp } from '../../schema/temporal.js';

/** The option `asOf`, in milliseconds since 1970. */
export function timeOf(asOf: unknown): number {
  const text = asOf instanceof Date ? asOf.toJSON() : asOf;
  const nanos = typeof text === 'string' ? parseTimestamp(text, 'nanos', true) : undefined;
  if (nanos === undefined) throw invalidOption('asOf', "a Date, or a time such as '2026-01-31T12:00Z'", asOf);
  return Number(nanos / 1_000_000n);
}
