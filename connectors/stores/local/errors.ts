import { type ErrorCode, errnoOf, HowdahError, messageOf } from '../../base/errors.js';

const KNOWN: Record<string, [ErrorCode, string]> = {
  ENOENT: ['NOT_FOUND', 'it does not exist'],
  EEXIST: ['ALREADY_EXISTS', 'it already exists'],
  ENOTEMPTY: ['IO_FAILED', 'the folder is not empty'],
  ENOTDIR: ['IO_FAILED', 'a part of the path is a file, not a folder'],
  EISDIR: ['IO_FAILED', 'it is a folder'],
  EACCES: ['ACCESS_DENIED', 'permission is denied'],
  EPERM: ['ACCESS_DENIED', 'permission is denied'],
  EROFS: ['ACCESS_DENIED', 'the disk is read-only'],
  ENOSPC: ['DISK_FULL', 'the disk is full. Free some space and run again'],
  EDQUOT: ['DISK_FULL', 'the disk quota is used up. Free some space and run again'],
  EFBIG: ['DISK_FULL', 'the file is as large as this disk or `ulimit -f` allows'],
  EMFILE: ['IO_FAILED', 'too many files are open. Raise `ulimit -n`'],
  ENAMETOOLONG: ['INVALID_ARGUMENT', 'the name is too long'],
  ELOOP: ['IO_FAILED', 'its symbolic links form a loop'],
};

/** Turns the system's failure to `verb` a path into a HowdahError. */
export function localError(error: unknown, verb: string, path: string): HowdahError {
  if (error instanceof HowdahError) return error;
  const [code, reason] = KNOWN[errnoOf(error) ?? ''] ?? ['IO_FAILED', messageOf(error)];
  return refusal(code, verb, path, reason, error);
}

export function refusal(code: ErrorCode, verb: string, path: string, reason: string, cause?: unknown): HowdahError {
  const uri = `file://${path}`;
  return new HowdahError(code, `Cannot ${verb} ${uri}: ${reason}.`, { uri, cause });
}

export function attempt<T>(verb: string, path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw localError(error, verb, path);
  }
}
