import { type ErrorCode, HowdahError } from '../../base/errors.js';

/** What the SDK or the socket throws. */
export interface Failure extends Error {
  code?: string;
  Region?: string;
  /** The SDK's name for the request. */
  command?: string;
  $metadata?: { httpStatusCode?: number; clockSkewCorrected?: boolean };
  $response?: { headers?: Record<string, string> };
}

const TRANSIENT = [
  'RequestTimeout',
  'ConditionalRequestConflict',
  'OperationAborted',
  'IncompleteBody',
  'InternalError',
];
const DENIED = ['ExpiredToken', 'InvalidToken', 'CredentialsProviderError', 'TokenProviderError'];
const UNREACHABLE = ['ECONNREFUSED', 'ENOTFOUND'];

export function statusOf(failure: unknown): number | undefined {
  return (failure as Failure).$metadata?.httpStatusCode;
}

export function isNotImplemented(failure: Failure): boolean {
  return failure.name === 'NotImplemented' || statusOf(failure) === 501;
}

/** How hopeful another try is. */
export function retryClassOf(failure: Failure): 'throttled' | 'transient' | 'unreachable' | 'final' {
  const status = statusOf(failure);
  if (failure instanceof HowdahError || failure instanceof TypeError || DENIED.includes(failure.name)) return 'final';
  if (lostRace(failure)) return 'final';
  if (TRANSIENT.includes(failure.name) || failure.$metadata?.clockSkewCorrected) return 'transient';
  if (status === 503 || status === 429) return 'throttled';
  if (UNREACHABLE.includes(failure.code ?? '')) return 'unreachable';
  if (/CERT|SSL|TLS|SIGNATURE|EPROTO/.test(failure.code ?? '')) return 'final';
  // With no status, or a good one, it was the connection that failed.
  return status === undefined || status < 300 || (status >= 500 && status !== 501) ? 'transient' : 'final';
}

/** After this conflict S3 wants the whole upload again, so repeating the completion cannot help. */
function lostRace({ name, command }: Failure): boolean {
  return name === 'ConditionalRequestConflict' && command === 'CompleteMultipartUploadCommand';
}

/** How a bucket with Object Lock refuses an upload that has no checksum. */
export function wantsChecksum(failure: Failure): boolean {
  return statusOf(failure) === 400 && /content-md5|x-amz-checksum/i.test(failure.message);
}

/** The region that a refusal says the bucket is in. */
export function regionNamedBy(failure: Failure): string | undefined {
  const region = failure.$response?.headers?.['x-amz-bucket-region'] ?? failure.Region;
  return [301, 307, 400].includes(statusOf(failure) ?? 0) && /^[a-z0-9-]+$/.test(region ?? '') ? region : undefined;
}

/** The SDK's error is not kept as the cause: it can quote the signed request, with its token and its keys. */
export function s3Error(failure: Failure, verb: string, uri: string): HowdahError {
  if (failure instanceof HowdahError) return failure;
  const [code, reason] = explain(failure, verb);
  return new HowdahError(code, `Cannot ${verb} ${uri}: ${reason}.`, { uri });
}

function explain(failure: Failure, verb: string): [ErrorCode, string] {
  const { name, code } = failure;
  const status = statusOf(failure);
  const message = (failure.message || code || name).split('\n')[0].replace(/\.$/, '');
  const answer = `the server answered ${status}${name.startsWith('Unknown') ? '' : ` ${name} (${message})`}`;
  if (name.endsWith('ProviderError')) {
    const advice = 'Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, AWS_PROFILE, or fs.s3a.access.key and .secret.key';
    return ['ACCESS_DENIED', `there are no credentials (${message}). ${advice}`];
  }
  if (failure instanceof TypeError) return ['IO_FAILED', message];
  if (status === undefined || status < 300) {
    return [
      'CONNECTION_FAILED',
      `the connection failed (${message}). Check fs.s3a.endpoint, the network and any proxy`,
    ];
  }
  if (name === 'NoSuchBucket') return ['NOT_FOUND', 'the bucket does not exist'];
  if (name === 'NoSuchUpload') return ['NOT_FOUND', 'its upload has been aborted'];
  if (name === 'InvalidObjectState') {
    return [
      'ACCESS_DENIED',
      'it is archived, as in Glacier. Restore the object first, with `aws s3api restore-object`',
    ];
  }
  if (lostRace(failure))
    return ['CONFLICT', 'another program changed it at the same moment. Run again, to upload it afresh'];
  if (status === 407) return ['ACCESS_DENIED', 'the proxy wants a login. Check fs.s3a.proxy.username, or HTTP_PROXY'];
  if (status === 404) return ['NOT_FOUND', 'it does not exist'];
  if (status === 401 || status === 403 || DENIED.includes(name)) {
    return ['ACCESS_DENIED', `${answer}. Check the credentials and the bucket's policy`];
  }
  if (status === 412 && verb === 'write') return ['ALREADY_EXISTS', 'it already exists'];
  if (status === 412) return ['CONFLICT', 'it has changed since it was listed. Run again'];
  if (status === 507 || /Quota|StorageFull|NoSpace/.test(name)) return ['DISK_FULL', answer];
  if (status === 301 || status === 307) return ['IO_FAILED', `${answer}. Check fs.s3a.endpoint.region`];
  return ['IO_FAILED', answer];
}
