import { type ErrorDetails, HowdahError } from '../base/errors.js';
import { textOfType, typeOfText } from './serialize.js';
import type { RecordType } from './types.js';

/**
 * The error for a value that does not fit an inferred type. `wider` is a record type that holds it, and may have only
 * the fields at fault. A save merges that into its schema and writes again. The place of a value in a file needs `uri`.
 */
export function misfit(message: string, wider: RecordType, place?: ErrorDetails): HowdahError {
  return Object.assign(new HowdahError('TYPE_MISMATCH', message, place), { wider: textOfType(wider) });
}

/** The type that a misfit asks for. Undefined for any other error. */
export function widerOf(error: unknown): RecordType | undefined {
  const wider = error instanceof HowdahError && (error as { wider?: string }).wider;
  return wider ? (typeOfText(wider) as RecordType) : undefined;
}
