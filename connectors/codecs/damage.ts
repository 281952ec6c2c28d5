import { type Limits, limitExceeded } from '../base/conf/limits.js';
import { HowdahError, isBug, located, messageOf } from '../base/errors.js';

export function damaged(codec: string, reason: string, cause?: unknown): HowdahError {
  return new HowdahError('CORRUPT_DATA', `The ${codec} data is damaged or cut short: ${reason}.`, { cause });
}

export function verifyChecksum(codec: string, stored: number, computed: number): void {
  if (stored !== computed) throw damaged(codec, 'a checksum does not match');
}

/** A library's failure as one of ours. */
export function asDamage(codec: string, error: unknown): HowdahError {
  if (isBug(error)) return located(error, {});
  return error instanceof HowdahError ? error : damaged(codec, messageOf(error), error);
}

/** Kept beside the errors, as an offset in a codec's input is one in a file only when the input is the whole file. */
const offsets = new WeakMap<object, number>();

/** Notes where in its input a parser failed, unless one nearer to the fault has. */
export function failedAt(offset: number, error: unknown): unknown {
  if (error instanceof HowdahError && !offsets.has(error)) offsets.set(error, offset);
  return error;
}

/** Gives a failure its file, and the offset that `failedAt` noted or else `offset`. */
export function placed(error: unknown, uri: string, offset?: number): HowdahError {
  return located(error, { uri, offset: offsets.get(error as object) ?? offset });
}

/** Call it before allocating `size` bytes on a file's word. */
export function checkBlockSize(size: number, limits: Limits): void {
  if (size > limits.block) throw limitExceeded(limits, 'block', `A block of ${size} bytes`);
}

export const blockTooLarge = (limits: Limits) => limitExceeded(limits, 'block', 'The decompressed size of a block');
