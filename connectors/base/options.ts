import { HowdahError } from './errors.js';
import { preview } from './text/preview.js';

export function invalidOption(name: string, expected: string, value: unknown): HowdahError {
  return new HowdahError('INVALID_ARGUMENT', `${name} must be ${expected}, not ${preview(value)}.`);
}

export function wholeOption(name: string, value: unknown, least: number): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= least) return value;
  throw invalidOption(name, `a whole number of ${least} or more`, value);
}

export function checkLongsOption(longs: unknown = 'bigint'): void {
  if (longs !== 'bigint' && longs !== 'number') throw invalidOption('longs', "'bigint' or 'number'", longs);
}
