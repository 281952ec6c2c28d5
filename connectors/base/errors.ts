/** What went wrong, in a form that programs can rely on. docs/errors.md explains each. */
export type ErrorCode =
  | 'INVALID_ARGUMENT'
  | 'NOT_FOUND'
  | 'ALREADY_EXISTS'
  | 'ACCESS_DENIED'
  | 'CONNECTION_FAILED'
  | 'IO_FAILED'
  | 'DISK_FULL'
  | 'CONFLICT'
  | 'CORRUPT_DATA'
  | 'BAD_RECORD'
  | 'TYPE_MISMATCH'
  | 'LIMIT_EXCEEDED'
  | 'UNSUPPORTED'
  | 'MISSING_DEPENDENCY'
  | 'NOT_SERIALIZABLE'
  | 'USER_CODE'
  | 'READER_BUG'
  | 'EMPTY_COLLECTION'
  | 'WORKER_LOST'
  | 'CANCELLED';

export interface ErrorDetails {
  /** The file or table at fault. */
  uri?: string;
  /** The byte at fault, counted from the start of the file. */
  offset?: number;
  line?: number;
  /** The partition whose task failed. */
  partition?: number;
  cause?: unknown;
}

/**
 * The one error family. The message says what failed and what to do next; the place is appended to it.
 *
 * @example
 * throw new HowdahError('CORRUPT_DATA', 'The last record is cut short.', { uri: 'file:///a.bin', offset: 812 });
 */
export class HowdahError extends Error {
  override readonly name = 'HowdahError';
  readonly code: ErrorCode;
  declare uri?: string;
  declare offset?: number;
  declare line?: number;
  declare partition?: number;

  constructor(code: ErrorCode, message: string, { cause, ...place }: ErrorDetails = {}) {
    super(message + describePlace(message, place), cause === undefined ? undefined : { cause });
    this.code = code;
    Object.assign(this, place);
  }
}

function describePlace(message: string, { uri, offset, line }: ErrorDetails): string {
  const parts = [
    uri !== undefined && !message.includes(uri) && `in ${uri}`,
    line !== undefined && `line ${line}`,
    offset !== undefined && `at byte ${offset}`,
  ].filter(Boolean);
  return parts.length > 0 ? ` (${parts.join(', ')})` : '';
}

/** The engine's own errors say that code went wrong. A parser that finds damage throws another on purpose. */
export function isBug(error: unknown): boolean {
  return /^(Type|Range|Reference|Eval|Runtime)Error$/.test((error as Error | undefined)?.name ?? '');
}

/** Gives a place to a failure from code that only saw bytes. An error that has one already passes through. */
export function located(error: unknown, place: ErrorDetails): HowdahError {
  if (isBug(error)) {
    const message = `A reader crashed, which is a bug in Howdah or in a plug-in: ${(error as Error).stack}`;
    return new HowdahError('READER_BUG', message, { ...place, cause: error });
  }
  if (!(error instanceof HowdahError)) {
    return new HowdahError('CORRUPT_DATA', `The data is damaged: ${messageOf(error)}`, { ...place, cause: error });
  }
  if (error.uri !== undefined) return error;
  const { code, message, cause, offset, line } = error;
  // What the error says of its own place is the more exact, and is in its message already.
  if (offset === undefined && line === undefined) return new HowdahError(code, message, { ...place, cause });
  return Object.assign(new HowdahError(code, message, { uri: place.uri, cause }), { offset, line });
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function hasCode(error: unknown, code: ErrorCode): boolean {
  return error instanceof HowdahError && error.code === code;
}

/** The system's code for a failure, such as `ENOENT`. */
export function errnoOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

export function corrupt(message: string): HowdahError {
  return new HowdahError('CORRUPT_DATA', message);
}

export function cancelled(): HowdahError {
  return new HowdahError('CANCELLED', 'The job was cancelled.');
}

/** Another program's message, ending in a full stop so that advice can follow it. */
export function asSentence(text: string): string {
  return text.replace(/\.?\s*$/, '.');
}
