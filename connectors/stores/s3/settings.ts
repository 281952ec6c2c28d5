import type { S3ClientConfig, ServerSideEncryption } from '@aws-sdk/client-s3';
import { Conf } from '../../base/conf/conf.js';
import { HowdahError } from '../../base/errors.js';
import { invalidOption } from '../../base/options.js';

/** Any region will do until the bucket names its own. */
export const FIRST_REGION = 'us-east-1';

const MiB = 2 ** 20;
const UNITS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 };
const KMS: Record<string, ServerSideEncryption> = { 'SSE-KMS': 'aws:kms', 'DSSE-KMS': 'aws:kms:dsse' };

export type S3Settings = ReturnType<typeof s3Settings>;

/** Hadoop's `fs.s3a.*` keys, each overridden by `fs.s3a.bucket.NAME.*`. */
export function s3Settings(bucket: string, base: Conf) {
  const conf = forBucket(bucket, base);
  const { endpoint, region } = endpointOf(conf);
  const sockets = { keepAlive: true, maxSockets: conf.getNumber('fs.s3a.connection.maximum', 500) };
  // A name with no dot, such as `localhost` or `minio`, has no subdomain for each bucket.
  const host = endpoint ?? process.env.AWS_ENDPOINT_URL_S3 ?? process.env.AWS_ENDPOINT_URL ?? '';
  const client: S3ClientConfig = {
    endpoint,
    // Left to itself, the SDK would ask EC2 for a region, which means nothing to another server.
    region: region ?? (host ? process.env.AWS_REGION || FIRST_REGION : undefined),
    forcePathStyle: conf.getBoolean('fs.s3a.path.style.access', /^\w+:\/\/[^./]+(\/|$)/.test(host)),
    ...credentialsOf(conf),
    maxAttempts: 1,
    // Many servers refuse the newer checksums. The signature covers a SHA-256 of each body all the same.
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
    expectContinueHeader: false,
    requestHandler: {
      // This also bounds the wait for a free socket.
      connectionTimeout: milliseconds(conf, 'fs.s3a.connection.establish.timeout', 30_000),
      socketTimeout: milliseconds(conf, 'fs.s3a.connection.timeout', 60_000),
      httpAgent: sockets,
      httpsAgent: sockets,
    },
  };
  return {
    client,
    ...encryptionOf(conf),
    requesterPays: conf.getBoolean('fs.s3a.requester.pays.enabled', false),
    conditionalWrites: conf.getBoolean('fs.s3a.create.conditional.enabled', true),
    blockSize: conf.getBytes('fs.s3a.block.size', 32 * MiB),
    partSize: Math.max(5 * MiB, conf.getBytes('fs.s3a.multipart.size', 8 * MiB)),
    partLimit: conf.getNumber('fs.s3a.internal.upload.part.count.limit', 10_000),
    activeParts: conf.getNumber('fs.s3a.fast.upload.active.blocks', 4),
    pageSize: conf.getNumber('fs.s3a.paging.maximum', 1000),
    retries: conf.getNumber('fs.s3a.retry.limit', 7),
    throttleRetries: conf.getNumber('fs.s3a.retry.throttle.limit', 20),
    retryMs: milliseconds(conf, 'fs.s3a.retry.interval', 100),
  };
}

function forBucket(bucket: string, conf: Conf): Conf {
  const prefix = `fs.s3a.bucket.${bucket}.`;
  // The older names of the encryption keys are unified first, so that a bucket's own wins under either name.
  const renamed = (key: string) => key.replace(/server-side-encryption[-.](algorithm|key)$/, 'encryption.$1');
  const all = Object.entries(conf.toJSON()).map(([key, value]) => [renamed(key), value.trim()]);
  const own = all
    .filter(([key]) => key.startsWith(prefix))
    .map(([key, value]) => [`fs.s3a.${key.slice(prefix.length)}`, value]);
  const ownKeys = own.some(([key]) => key === 'fs.s3a.access.key') ? [['fs.s3a.session.token', '']] : [];
  return new Conf(Object.fromEntries([...all, ...ownKeys, ...own]));
}

function endpointOf(conf: Conf): { endpoint?: string; region?: string } {
  const region = conf.get('fs.s3a.endpoint.region') || undefined;
  const text = conf.get('fs.s3a.endpoint');
  if (!text) return { region };
  const scheme = conf.getBoolean('fs.s3a.connection.ssl.enabled', true) ? 'https' : 'http';
  const endpoint = text.includes('://') ? text : `${scheme}://${text}`;
  if (!/^https?:\/\/[^@]+$/i.test(endpoint) || !URL.canParse(endpoint)) {
    throw new HowdahError('INVALID_ARGUMENT', 'fs.s3a.endpoint must be a host or an http(s) URL, with no password.');
  }
  // One of AWS's own endpoints only names a region, which a redirect may then change.
  const aws = /^https:\/\/s3(?:[.-]([a-z]{2}(?:-[a-z]+)+-\d))?\.amazonaws\.com\/?$/.exec(endpoint);
  return aws ? { region: region ?? aws[1] } : { endpoint, region };
}

function credentialsOf(conf: Conf): S3ClientConfig {
  const providers = conf.getList('fs.s3a.aws.credentials.provider');
  if (providers[0]?.endsWith('AssumedRoleCredentialProvider')) {
    const advice = 'Put role_arn in an AWS profile, and set AWS_PROFILE.';
    throw new HowdahError('UNSUPPORTED', `Hadoop's AssumedRoleCredentialProvider is not supported. ${advice}`);
  }
  const accessKeyId = conf.get('fs.s3a.access.key') || conf.get('fs.s3n.awsAccessKeyId');
  const secretAccessKey = conf.get('fs.s3a.secret.key') || conf.get('fs.s3n.awsSecretAccessKey');
  const anonymousAt = providers.findIndex((name) => /anonymous/i.test(name));
  if (anonymousAt === 0 || (anonymousAt > 0 && !accessKeyId && !process.env.AWS_ACCESS_KEY_ID)) {
    return { credentials: { accessKeyId: '', secretAccessKey: '' }, signer: { sign: async (request) => request } };
  }
  if (!accessKeyId && !secretAccessKey) return {};
  if (!accessKeyId || !secretAccessKey) {
    throw new HowdahError('INVALID_ARGUMENT', 'Set both fs.s3a.access.key and fs.s3a.secret.key, or neither.');
  }
  return { credentials: { accessKeyId, secretAccessKey, sessionToken: conf.get('fs.s3a.session.token') || undefined } };
}

/** `encryption` goes with each new object; `customerKey` with every request for an object's content. */
function encryptionOf(conf: Conf): {
  encryption?: { ServerSideEncryption: ServerSideEncryption; SSEKMSKeyId?: string };
  customerKey?: { SSECustomerAlgorithm: string; SSECustomerKey: string };
} {
  const algorithm = conf.get('fs.s3a.encryption.algorithm')?.toUpperCase();
  const key = conf.get('fs.s3a.encryption.key') || undefined;
  if (!algorithm) return {};
  if (algorithm === 'AES256' || algorithm === 'SSE-S3') return { encryption: { ServerSideEncryption: 'AES256' } };
  if (KMS[algorithm]) return { encryption: { ServerSideEncryption: KMS[algorithm], SSEKMSKeyId: key } };
  if (algorithm !== 'SSE-C') {
    throw new HowdahError('UNSUPPORTED', 'fs.s3a.encryption.algorithm must be AES256, SSE-KMS, DSSE-KMS or SSE-C.');
  }
  if (!key || !/^[A-Za-z0-9+/]{43}=$/.test(key)) {
    throw new HowdahError('INVALID_ARGUMENT', 'For SSE-C, fs.s3a.encryption.key must be 32 bytes in base64.');
  }
  return { customerKey: { SSECustomerAlgorithm: 'AES256', SSECustomerKey: key } };
}

function milliseconds(conf: Conf, key: string, fallback: number): number {
  const text = conf.get(key);
  if (!text) return fallback;
  const [, count, unit = 'ms'] = /^(\d+)\s*(ms|s|m|h)?$/.exec(text) ?? [];
  if (!count) throw invalidOption(key, 'a time such as 500ms or 30s', text);
  return Number(count) * UNITS[unit];
}
