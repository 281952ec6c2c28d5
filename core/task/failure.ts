import { type ErrorCode, type ErrorDetails, HowdahError, preview } from '../../connectors/base/index.js';

/** A HowdahError as plain data, on its way from a task to the driver. */
export interface Failure {
  code: ErrorCode;
  message: string;
  place: Omit<ErrorDetails, 'cause'>;
  cause?: { name: string; message: string; stack?: string; code?: string };
}

/** Another attempt can succeed after these. Any other error would only come again. */
const TRANSIENT: ErrorCode[] = ['USER_CODE', 'WORKER_LOST', 'CONNECTION_FAILED', 'IO_FAILED'];

const BIGINT_ADVICE = "\nA 64-bit integer is read as a bigint, unless the reader has the option `longs: 'number'`.";

export function isTransient({ code }: { code: ErrorCode }): boolean {
  return TRANSIENT.includes(code);
}

/** Whatever is thrown that is not a HowdahError comes from the user's code, or from something that it called. */
export function asHowdahError(thrown: unknown, partition?: number): HowdahError {
  if (thrown instanceof HowdahError) return thrown;
  const where = partition === undefined ? 'in the driver' : `in partition ${partition}`;
  const what = thrown instanceof Error ? usersStack(thrown) : preview(thrown);
  const advice = what.includes('Cannot mix BigInt') ? BIGINT_ADVICE : '';
  return new HowdahError('USER_CODE', `A function threw ${where}: ${what}${advice}`, { partition, cause: thrown });
}

export function toFailure(thrown: unknown, partition: number): Failure {
  const error: HowdahError & { wider?: string } = asHowdahError(thrown, partition);
  const { code, message, uri, offset, line, cause, wider } = error;
  const place = Object.fromEntries(
    Object.entries({ uri, offset, line, partition, wider }).filter(([, v]) => v !== undefined),
  );
  if (!(cause instanceof Error)) return { code, message, place };
  const causeCode = 'code' in cause && typeof cause.code === 'string' ? { code: cause.code } : {};
  return {
    code,
    message,
    place,
    cause: { name: cause.name, message: cause.message, stack: cause.stack, ...causeCode },
  };
}

const OWN_FOLDER = new URL('.', import.meta.url).href;

/** The error with its stack, less the frames of Howdah and of Node, which say nothing of the fault. */
function usersStack(error: Error): string {
  const frames = (error.stack ?? '').split('\n').filter((line) => /^\s+at /.test(line));
  const isUsers = (frame: string): boolean =>
    !frame.includes(OWN_FOLDER) && !/node:internal|\.next \(<anonymous>\)/.test(frame);
  return [`${error.name}: ${error.message}`, ...frames.filter(isUsers)].join('\n');
}
