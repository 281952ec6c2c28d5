import { HowdahError } from '../../base/errors.js';
import { preview } from '../../base/text/preview.js';

/** The error for a value that is not `expected`, such as "a string". */
export function mismatch(value: unknown, expected: string): HowdahError {
  return new HowdahError('TYPE_MISMATCH', `${preview(value)} is not ${expected}.`);
}

/** Keys that differ in Java, such as the int 1 and the double 1, can be one key in a Map. */
export function addEntry(map: Map<unknown, unknown>, key: unknown, value: unknown): void {
  if (map.has(key)) {
    const message = `A map has two keys that are both ${preview(key)} in JavaScript, so one entry would be lost.`;
    throw new HowdahError('BAD_RECORD', message);
  }
  map.set(key, value);
}
