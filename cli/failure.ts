import type { ErrorCode } from '../connectors/index.js';

/** An error that `reportFailure` treats as one of the library's, made without loading the library. */
export function failure(code: ErrorCode, message: string): Error {
  return Object.assign(new Error(message), { code });
}

/** A mistake in the command line. */
export function wrongCall(message: string): Error {
  return failure('INVALID_ARGUMENT', message);
}
