import { asSentence, type ErrorCode, HowdahError, hasCode } from '../../base/errors.js';

/** Java's exceptions, by simple name, that trying again will not cure. */
const PERMANENT: Record<string, [code: ErrorCode, advice: string]> = {
  AccessDeniedException: ['ACCESS_DENIED', 'Check hbase.security.authentication, and what the user has been granted.'],
  AccessControlException: ['ACCESS_DENIED', 'Check hbase.security.authentication, and what the user has been granted.'],
  SaslException: ['ACCESS_DENIED', 'Check the Kerberos principals and hbase.rpc.protection.'],
  NoSuchColumnFamilyException: ['NOT_FOUND', 'Use a family that the table has.'],
  TableNotFoundException: ['NOT_FOUND', 'Create the table first.'],
  RowTooBigException: ['LIMIT_EXCEEDED', 'Read fewer columns.'],
  RequestTooBigException: ['LIMIT_EXCEEDED', 'Write smaller rows.'],
  FailedSanityCheckException: ['BAD_RECORD', ''],
  DoNotRetryIOException: ['IO_FAILED', ''],
  UnknownServiceException: ['CONNECTION_FAILED', "Give the port of the master's RPC, which is usually 16000."],
};

/** Flagged "do not retry" because the same call cannot succeed; a new scanner or another server can. */
const RETRIABLE =
  /^(UnknownScanner|OutOfOrderScannerNext|ScannerReset|Lease|RegionServerStopped|RegionServerAborted)Exception$/;

/** A failure that may pass: a region on the move, a busy server, a lost scanner. */
export class TransientError extends HowdahError {
  constructor(message: string) {
    super('IO_FAILED', `${message} Check the health of the cluster, then run the job again.`);
  }
}

export function remoteError(className: string, stackTrace: string, doNotRetry = false): HowdahError {
  const name = className.replace(/^.*[.$]/, '');
  const [firstLine] = stackTrace.replaceAll(`${className}: `, '').split('\n');
  const message = `HBase answered ${name}: ${asSentence(firstLine.slice(0, 300))}`;
  const permanent = Object.hasOwn(PERMANENT, name) ? PERMANENT[name] : undefined;
  if (permanent) return new HowdahError(permanent[0], `${message} ${permanent[1]}`.trim());
  return doNotRetry && !RETRIABLE.test(name) ? new HowdahError('IO_FAILED', message) : new TransientError(message);
}

export function isTransient(error: unknown): boolean {
  return error instanceof TransientError || hasCode(error, 'CONNECTION_FAILED');
}
