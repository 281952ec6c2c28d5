import type { ObjectCannedACL, PutObjectRequest, ServerSideEncryption, StorageClass } from '@aws-sdk/client-s3';
import type { Conf } from '../../base/conf/conf.js';
import { HowdahError } from '../../base/errors.js';
import { invalidOption } from '../../base/options.js';
import { refuseKeyStores } from './credentials.js';

const KMS: Record<string, ServerSideEncryption> = { 'SSE-KMS': 'aws:kms', 'DSSE-KMS': 'aws:kms:dsse' };
const ACLS = [
  'private',
  'public-read',
  'public-read-write',
  'authenticated-read',
  'aws-exec-read',
  'log-delivery-write',
  'bucket-owner-read',
  'bucket-owner-full-control',
];

interface Encryption {
  /** Goes with each new object. */
  encryption?: Pick<PutObjectRequest, 'ServerSideEncryption' | 'SSEKMSKeyId' | 'SSEKMSEncryptionContext'>;
  /** Goes with every request for an object's content. */
  customerKey?: { SSECustomerAlgorithm: string; SSECustomerKey: string };
}

/** How new objects are to be stored. */
export function objectSettingsOf(conf: Conf) {
  return {
    ...encryptionOf(conf),
    acl: aclOf(conf),
    // Other servers have classes of their own, so it is the server that checks the name.
    storageClass: (conf.setting('fs.s3a.create.storage.class')?.toUpperCase() || undefined) as StorageClass | undefined,
    contentEncoding: conf.setting('fs.s3a.object.content.encoding') || undefined,
  };
}

/** Hadoop writes `PublicRead` or `PUBLIC_READ` for S3's `public-read`. */
function aclOf(conf: Conf): ObjectCannedACL | undefined {
  const given = conf.setting('fs.s3a.acl.default');
  if (!given) return undefined;
  const letters = (name: string) => name.toLowerCase().replace(/[-_]/g, '');
  const acl = ACLS.find((name) => letters(name) === letters(given));
  if (!acl) throw invalidOption('fs.s3a.acl.default', 'a canned ACL such as Private or BucketOwnerFullControl', given);
  return acl as ObjectCannedACL;
}

function encryptionOf(conf: Conf): Encryption {
  const key = conf.setting('fs.s3a.encryption.key') || undefined;
  const onEmr = conf.setting('fs.s3.enableServerSideEncryption') && (key ? 'SSE-KMS' : 'AES256');
  const algorithm = conf.setting('fs.s3a.encryption.algorithm')?.toUpperCase() || onEmr;
  if (!algorithm) return {};
  if (algorithm === 'AES256' || algorithm === 'SSE-S3') return { encryption: { ServerSideEncryption: 'AES256' } };
  if (KMS[algorithm]) {
    if (!key) refuseKeyStores(conf, 'fs.s3a.encryption.key');
    return {
      encryption: { ServerSideEncryption: KMS[algorithm], SSEKMSKeyId: key, SSEKMSEncryptionContext: contextOf(conf) },
    };
  }
  if (algorithm !== 'SSE-C') {
    throw new HowdahError('UNSUPPORTED', 'fs.s3a.encryption.algorithm must be AES256, SSE-KMS, DSSE-KMS or SSE-C.');
  }
  if (!key || !/^[A-Za-z0-9+/]{43}=$/.test(key)) {
    throw new HowdahError('INVALID_ARGUMENT', 'For SSE-C, fs.s3a.encryption.key must be 32 bytes in base64.');
  }
  return { customerKey: { SSECustomerAlgorithm: 'AES256', SSECustomerKey: key } };
}

function contextOf(conf: Conf): string | undefined {
  const pairs = conf.setting('fs.s3a.encryption.context').map((pair) => {
    const [, name, value] = /^(.+?)\s*=\s*(.+)$/.exec(pair) ?? [];
    if (!name) throw invalidOption('fs.s3a.encryption.context', 'a list of name=value', pair);
    return [name, value];
  });
  return pairs.length > 0 ? Buffer.from(JSON.stringify(Object.fromEntries(pairs))).toString('base64') : undefined;
}
