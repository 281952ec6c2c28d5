import type { SettingDeclarations } from './declaration.js';

const MiB = 1024 * 1024;

/** `fs.s3a.bucket.NAME.KEY` overrides `fs.s3a.KEY` for one bucket. */
export const S3_SETTINGS = {
  'fs.s3a.endpoint': { type: 'string', summary: 'A host or a URL. The default is `AWS_ENDPOINT_URL`, or AWS.' },
  'fs.s3a.endpoint.region': { type: 'string', summary: "The region. The default is that of AWS's own settings." },
  'fs.s3a.endpoint.fips': { type: 'boolean', summary: "Whether to use AWS's FIPS endpoints." },
  'fs.s3a.cross.region.access.enabled': {
    type: 'boolean',
    default: true,
    summary: 'Whether to follow a bucket to another region.',
  },
  'fs.s3a.path.style.access': {
    type: 'boolean',
    summary: 'Whether the bucket goes in the path. It does for an IP address or a host with no dot.',
  },
  'fs.s3a.connection.ssl.enabled': {
    type: 'boolean',
    default: true,
    summary: 'Whether an endpoint with no scheme uses HTTPS.',
  },
  'fs.s3a.proxy.host': { type: 'string', summary: 'An HTTP proxy. The default is `HTTPS_PROXY` or `HTTP_PROXY`.' },
  'fs.s3a.proxy.port': { type: 'number', summary: 'The port of the proxy.' },
  'fs.s3a.proxy.ssl.enabled': {
    type: 'boolean',
    default: false,
    summary: 'Whether the proxy itself is reached by HTTPS.',
  },
  'fs.s3a.proxy.username': { type: 'string', summary: 'The user to log in to the proxy as.' },
  'fs.s3a.proxy.password': { type: 'string', summary: "That user's password." },

  // Who signs.
  'fs.s3a.access.key': { type: 'string', summary: 'The id of the access key.' },
  'fs.s3a.secret.key': { type: 'string', summary: 'Its secret.' },
  'fs.s3a.session.token': { type: 'string', summary: 'The token of a temporary key.' },
  'fs.s3a.aws.credentials.provider': {
    type: 'list',
    summary: 'The classes of the credential providers to try, in order.',
  },
  'fs.s3a.aws.credentials.provider.mapping': {
    type: 'list',
    summary: 'Pairs `class=class` that replace providers in that list.',
  },
  'fs.s3a.auth.profile.name': {
    type: 'string',
    summary: 'The profile of a profile provider. The default is `AWS_PROFILE`.',
  },
  'fs.s3a.auth.profile.file': { type: 'string', summary: 'The credentials file of a profile provider.' },
  'fs.s3a.requester.pays.enabled': {
    type: 'boolean',
    default: false,
    summary: 'Whether to accept the charges of a requester-pays bucket.',
  },

  // New objects.
  'fs.s3a.encryption.algorithm': { type: 'string', summary: '`AES256`, `SSE-KMS`, `DSSE-KMS` or `SSE-C`.' },
  'fs.s3a.encryption.key': { type: 'string', summary: 'The id of a KMS key, or for `SSE-C` 32 bytes in base64.' },
  'fs.s3a.encryption.context': { type: 'list', summary: 'The KMS encryption context, as pairs `name=value`.' },
  'fs.s3.enableServerSideEncryption': {
    type: 'boolean',
    default: false,
    summary: "EMR's way to ask for `AES256`, or for `SSE-KMS` if there is a key.",
  },
  'fs.s3a.acl.default': { type: 'string', summary: 'The canned ACL of new objects, such as `BucketOwnerFullControl`.' },
  'fs.s3a.create.storage.class': {
    type: 'string',
    summary: 'The storage class of new objects, such as `intelligent_tiering`.',
  },
  'fs.s3a.object.content.encoding': { type: 'string', summary: 'The `Content-Encoding` of new objects.' },
  'fs.s3a.create.checksum.algorithm': {
    type: 'string',
    summary: 'With any algorithm, each upload carries a `Content-MD5`.',
  },
  'fs.s3a.checksum.validation': {
    type: 'boolean',
    default: false,
    summary: 'Whether a download of a whole object is checked against its stored checksum.',
  },
  'fs.s3a.create.conditional.enabled': {
    type: 'boolean',
    default: true,
    summary: 'Whether the server takes `If-None-Match`.',
  },
  'fs.s3a.multiobjectdelete.enable': {
    type: 'boolean',
    default: true,
    summary: 'Whether to delete many keys in one request.',
  },

  // Sizes, timeouts and retries.
  'fs.s3a.block.size': { type: 'size', default: 32 * MiB, summary: 'The split size.' },
  'fs.s3a.multipart.size': {
    type: 'size',
    default: 8 * MiB,
    summary: 'The size of the parts of an upload, at least `5m`.',
  },
  'howdah.s3.parts.grow': {
    type: 'boolean',
    summary: 'Whether parts grow after the first 1,000. They do on servers that are known to allow it.',
  },
  'fs.s3a.internal.upload.part.count.limit': {
    type: 'number',
    default: 10_000,
    summary: 'The most parts in one upload.',
  },
  'fs.s3a.fast.upload.active.blocks': { type: 'number', default: 4, summary: 'The parts in flight for each file.' },
  'fs.s3a.paging.maximum': { type: 'number', default: 1000, summary: 'The keys in a page of a listing.' },
  'fs.s3a.connection.maximum': { type: 'number', default: 500, summary: 'The sockets of each thread.' },
  'fs.s3a.connection.establish.timeout': {
    type: 'duration',
    default: 30_000,
    summary: 'How long it may take to get a socket and connect.',
  },
  'fs.s3a.connection.timeout': { type: 'duration', default: 60_000, summary: 'How long the server may be silent.' },
  'fs.s3a.retry.limit': { type: 'number', default: 7, summary: 'The retries after a failure.' },
  'fs.s3a.retry.throttle.limit': { type: 'number', default: 20, summary: 'The retries after a 503.' },
  'fs.s3a.retry.interval': { type: 'duration', default: 100, summary: 'The first pause before a retry.' },

  // Read only to be refused.
  'fs.s3a.accesspoint.arn': { type: 'string', summary: 'Refused. Use the alias of the access point as the bucket.' },
  'fs.s3a.accesspoint.required': {
    type: 'boolean',
    default: false,
    summary: 'Refuses each bucket that is not the alias of an access point.',
  },
  'fs.s3a.access.grants.enabled': { type: 'boolean', default: false, summary: 'S3 Access Grants are refused.' },
  'fs.s3a.delegation.token.binding': { type: 'string', summary: 'Delegation tokens for S3 are refused.' },
  'fs.s3a.security.credential.provider.path': { type: 'string', summary: 'Refused where it may hold the keys.' },
  'fs.s3a.signing-algorithm': { type: 'string', summary: 'A signer other than version 4 is refused.' },
  'fs.s3a.s3.signing-algorithm': { type: 'string', summary: 'The same, for S3 alone.' },
  'fs.s3a.http.signer.enabled': { type: 'boolean', default: false, summary: 'A custom signer is refused.' },
  'fs.s3a.s3.client.factory.impl': { type: 'string', summary: 'A custom client factory is refused.' },
  'fs.s3a.client.s3.custom.headers': { type: 'string', summary: 'Custom headers are refused.' },
  'fs.s3a.metadatastore.impl': { type: 'string', summary: 'S3Guard is refused.' },
  'fs.s3a.proxy.domain': { type: 'string', summary: 'A proxy that needs NTLM is refused.' },
  'fs.s3.cse.enabled': { type: 'boolean', default: false, summary: "EMR's client-side encryption is refused." },
  'fs.s3.customAWSCredentialsProvider': { type: 'string', summary: "EMR's custom credential providers are refused." },
} as const satisfies SettingDeclarations;
