import type { S3ClientConfig } from '@aws-sdk/client-s3';
import { Conf } from '../../base/conf/conf.js';
import { type Refusal, refuseSettings } from '../../base/conf/refusals.js';
import { HowdahError } from '../../base/errors.js';
import { createAgent, type ProxyChoice, parseProxy, proxyFromEnvironment } from '../../net/proxy.js';
import { credentialsOf } from './credentials.js';
import { objectSettingsOf } from './object-settings.js';

/** Any region will do until the bucket names its own. */
export const FIRST_REGION = 'us-east-1';

const MIN_PART_SIZE = 5 * 2 ** 20;

/** The names that older Hadoop and EMR have for keys. The present name wins over each. */
const OTHER_NAMES = {
  'fs.s3.awsAccessKeyId': 'fs.s3a.access.key',
  'fs.s3.awsSecretAccessKey': 'fs.s3a.secret.key',
  'fs.s3n.awsAccessKeyId': 'fs.s3a.access.key',
  'fs.s3n.awsSecretAccessKey': 'fs.s3a.secret.key',
  'fs.s3n.server-side-encryption-algorithm': 'fs.s3a.encryption.algorithm',
  'fs.s3.serverSideEncryption.kms.keyId': 'fs.s3a.encryption.key',
  'fs.s3.canned.acl': 'fs.s3a.acl.default',
};

const VERSION_4 = /^(AWS4SignerType|AWSS3V4SignerType|S3V4SignerType)$/;
const USE_ALIAS = "Give the access point's alias as the bucket, and set the key to ''.";
const REFUSALS: Refusal[] = [
  { key: 'fs.s3a.accesspoint.arn', feature: 'an access point by its ARN', advice: USE_ALIAS },
  { key: 'fs.s3a.access.grants.enabled', feature: 'S3 Access Grants' },
  { key: 'fs.s3a.delegation.token.binding', feature: 'delegation tokens' },
  { key: 'fs.s3a.signing-algorithm', feature: 'another signer than version 4', allowed: VERSION_4 },
  { key: 'fs.s3a.s3.signing-algorithm', feature: 'another signer than version 4', allowed: VERSION_4 },
  { key: 'fs.s3a.http.signer.enabled', feature: 'a custom signer' },
  { key: 'fs.s3a.s3.client.factory.impl', feature: 'a custom client', allowed: /\.DefaultS3ClientFactory$/ },
  { key: 'fs.s3a.client.s3.custom.headers', feature: 'custom headers' },
  { key: 'fs.s3a.metadatastore.impl', feature: 'S3Guard', allowed: /\.(Null|Local)MetadataStore$/ },
  { key: 'fs.s3a.proxy.domain', feature: 'an NTLM login to the proxy' },
  { key: 'fs.s3.cse.enabled', feature: 'client-side encryption' },
  { key: 'fs.s3.customAWSCredentialsProvider', feature: 'a credential provider in Java' },
];

export type S3Settings = ReturnType<typeof s3Settings>;

/** Hadoop's `fs.s3a.*` keys, each overridden by `fs.s3a.bucket.NAME.*`. */
export function s3Settings(bucket: string, base: Conf) {
  const conf = forBucket(bucket, base);
  refuseSettings(conf, REFUSALS);
  if (conf.setting('fs.s3a.accesspoint.required') && !bucket.endsWith('-s3alias')) {
    const advice = "Give an access point's alias as the bucket.";
    throw new HowdahError('ACCESS_DENIED', `fs.s3a.accesspoint.required forbids the bucket ${bucket}. ${advice}`);
  }
  const client = clientConfigOf(conf);
  return {
    client,
    login: credentialsOf(conf, client),
    ...objectSettingsOf(conf),
    /** S3 Express takes only prefixes that end in a slash. */
    isDirectoryBucket: /--xa?-s3$/.test(bucket),
    followsRegion: conf.setting('fs.s3a.cross.region.access.enabled'),
    requesterPays: conf.setting('fs.s3a.requester.pays.enabled'),
    conditionalWrites: conf.setting('fs.s3a.create.conditional.enabled'),
    bulkDeletes: conf.setting('fs.s3a.multiobjectdelete.enable'),
    sendsMd5: !/^(none)?$/i.test(conf.setting('fs.s3a.create.checksum.algorithm') ?? ''),
    blockSize: conf.setting('fs.s3a.block.size'),
    partSize: Math.max(MIN_PART_SIZE, conf.setting('fs.s3a.multipart.size')),
    partsGrow: conf.setting('howdah.s3.parts.grow'),
    partLimit: conf.setting('fs.s3a.internal.upload.part.count.limit'),
    activeParts: conf.setting('fs.s3a.fast.upload.active.blocks'),
    pageSize: conf.setting('fs.s3a.paging.maximum'),
    retries: conf.setting('fs.s3a.retry.limit'),
    throttleRetries: conf.setting('fs.s3a.retry.throttle.limit'),
    retryMs: conf.setting('fs.s3a.retry.interval'),
  };
}

function forBucket(bucket: string, conf: Conf): Conf {
  const prefix = `fs.s3a.bucket.${bucket}.`;
  // The older names of the encryption keys are unified first, so that a bucket's own wins under either name.
  const renamed = (key: string) =>
    key.replace(/^(fs\.s3a\..*)server-side-encryption[-.](algorithm|key)$/, '$1encryption.$2');
  const all = Object.entries(conf.toJSON()).map(([key, value]) => [renamed(key), value.trim()]);
  const others = Object.entries(OTHER_NAMES).flatMap(([other, key]) => {
    const value = conf.get(other)?.trim();
    return value && !all.some(([name, given]) => name === key && given) ? [[key, value]] : [];
  });
  const own = all
    .filter(([key]) => key.startsWith(prefix))
    .map(([key, value]) => [`fs.s3a.${key.slice(prefix.length)}`, value]);
  const ownKeys = own.some(([key]) => key === 'fs.s3a.access.key') ? [['fs.s3a.session.token', '']] : [];
  return new Conf(Object.fromEntries([...all, ...others, ...ownKeys, ...own]));
}

function clientConfigOf(conf: Conf): S3ClientConfig {
  const { endpoint, region } = endpointOf(conf);
  const sockets = { keepAlive: true, maxSockets: conf.setting('fs.s3a.connection.maximum') };
  const proxy = proxyOf(conf);
  const host = endpoint ?? process.env.AWS_ENDPOINT_URL_S3 ?? process.env.AWS_ENDPOINT_URL ?? '';
  return {
    endpoint,
    // Left to itself, the SDK would ask EC2 for a region, which means nothing to another server.
    region: region ?? (host ? process.env.AWS_REGION || FIRST_REGION : undefined),
    useFipsEndpoint: conf.setting('fs.s3a.endpoint.fips'),
    // A name with no dot, such as `localhost` or `minio`, has no subdomain for each bucket.
    forcePathStyle: conf.setting('fs.s3a.path.style.access') ?? /^\w+:\/\/[^./]+(\/|$)/.test(host),
    maxAttempts: 1,
    // Many servers refuse the newer checksums. The signature covers a SHA-256 of each body all the same.
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: conf.setting('fs.s3a.checksum.validation') ? 'WHEN_SUPPORTED' : 'WHEN_REQUIRED',
    expectContinueHeader: false,
    requestHandler: {
      // This also bounds the wait for a free socket.
      connectionTimeout: conf.setting('fs.s3a.connection.establish.timeout'),
      socketTimeout: conf.setting('fs.s3a.connection.timeout'),
      httpAgent: createAgent('http', sockets, proxy),
      httpsAgent: createAgent('https', sockets, proxy),
    },
  };
}

function endpointOf(conf: Conf): { endpoint?: string; region?: string } {
  const region = conf.setting('fs.s3a.endpoint.region') || undefined;
  const text = conf.setting('fs.s3a.endpoint');
  if (!text) return { region };
  const scheme = conf.setting('fs.s3a.connection.ssl.enabled') ? 'https' : 'http';
  const endpoint = text.includes('://') ? text : `${scheme}://${text}`;
  if (!/^https?:\/\/[^@]+$/i.test(endpoint) || !URL.canParse(endpoint)) {
    throw new HowdahError('INVALID_ARGUMENT', 'fs.s3a.endpoint must be a host or an http(s) URL, with no password.');
  }
  // One of AWS's own endpoints only names a region, which a redirect may then change.
  const aws = /^https:\/\/s3(?:[.-]([a-z]{2}(?:-[a-z]+)+-\d))?\.amazonaws\.com\/?$/.exec(endpoint);
  return aws ? { region: region ?? aws[1] } : { endpoint, region };
}

function proxyOf(conf: Conf): ProxyChoice {
  const host = conf.setting('fs.s3a.proxy.host');
  if (!host) return proxyFromEnvironment;
  const [user, password] = [conf.setting('fs.s3a.proxy.username'), conf.setting('fs.s3a.proxy.password')];
  if (!user !== !password) {
    throw new HowdahError('INVALID_ARGUMENT', 'Set both fs.s3a.proxy.username and fs.s3a.proxy.password, or neither.');
  }
  const scheme = conf.setting('fs.s3a.proxy.ssl.enabled') ? 'https' : 'http';
  const proxy = parseProxy(host.includes('://') ? host : `${scheme}://${host}`, 'fs.s3a.proxy.host');
  const port = conf.setting('fs.s3a.proxy.port') ?? 0;
  if (port > 0) proxy.port = port;
  if (user) proxy.login = `${user}:${password}`;
  return () => proxy;
}
