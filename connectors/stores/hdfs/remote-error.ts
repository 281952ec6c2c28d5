import { asSentence, type ErrorCode, HowdahError, hasCode } from '../../base/errors.js';

const CODES = new Map<string, ErrorCode>([
  ['FileNotFoundException', 'NOT_FOUND'],
  ['ParentNotDirectoryException', 'NOT_FOUND'],
  ['FileAlreadyExistsException', 'ALREADY_EXISTS'],
  ['AlreadyBeingCreatedException', 'ALREADY_EXISTS'],
  ['RecoveryInProgressException', 'ALREADY_EXISTS'],
  ['AccessControlException', 'ACCESS_DENIED'],
  ['SnapshotAccessControlException', 'ACCESS_DENIED'],
  ['AuthorizationException', 'ACCESS_DENIED'],
  ['SecurityException', 'ACCESS_DENIED'],
  ['SaslException', 'ACCESS_DENIED'],
  ['InvalidToken', 'ACCESS_DENIED'],
  ['DSQuotaExceededException', 'DISK_FULL'],
  ['NSQuotaExceededException', 'DISK_FULL'],
  ['QuotaByStorageTypeExceededException', 'DISK_FULL'],
  ['InvalidPathException', 'INVALID_ARGUMENT'],
  ['IllegalArgumentException', 'INVALID_ARGUMENT'],
  ['HadoopIllegalArgumentException', 'INVALID_ARGUMENT'],
  ['UnsupportedOperationException', 'UNSUPPORTED'],
  ['LeaseExpiredException', 'CONFLICT'],
]);

const ADVICE: [RegExp, string][] = [
  [/SIMPLE authentication is not enabled/, 'Set hadoop.security.authentication to kerberos, or set HADOOP_CONF_DIR.'],
  [/Permission denied: user=/, 'On a cluster without Kerberos, HADOOP_USER_NAME sets the user.'],
  [/Invalid (path name|file name|DFS filename)/i, 'HDFS allows no colon in a name.'],
];

/** A Java exception from a namenode or a datanode. */
export class RemoteError extends HowdahError {
  /** The class, without its package. */
  readonly exception: string;

  constructor(className: string, text: string) {
    // Over RPC, a stack trace follows the first line.
    const line = asSentence(text.split('\n', 1)[0].slice(0, 1000));
    // A token cannot be checked by a standby, whose refusal then comes wrapped in a security exception.
    const exception =
      /StandbyException/.test(line) && CODES.get(simpleName(className)) === 'ACCESS_DENIED'
        ? 'StandbyException'
        : simpleName(className);
    // A path that goes through a file is reported as a lack of permission.
    const code =
      exception === 'AccessControlException' && /is not a directory\)/.test(line) ? 'NOT_FOUND' : CODES.get(exception);
    const advice = ADVICE.find(([pattern]) => pattern.test(line))?.[1];
    super(code ?? 'IO_FAILED', `${exception}: ${line}${advice ? ` ${advice}` : ''}`);
    this.exception = exception;
  }
}

const simpleName = (className: string): string => className.split(/[.$]/).at(-1) as string;

export function isRemote(error: unknown, ...exceptions: string[]): error is RemoteError {
  return error instanceof RemoteError && exceptions.includes(error.exception);
}

export function isDisconnected(error: unknown): error is HowdahError {
  return hasCode(error, 'CONNECTION_FAILED');
}
